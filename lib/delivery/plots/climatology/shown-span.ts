import type { Dimension } from "../../../queries/dimensions.ts";
import { FILTERS, type Filter } from "../../../queries/filters.ts";
import type { HeightKind } from "../../../queries/sounding.ts";
import { parseCircle, type Range } from "../../../queries/typed-values.ts";
import type { Interval } from "./axes.ts";

const KM_PER_DEGREE = 111.19;
const RADIANS = Math.PI / 180;

const isRange = (value: unknown): value is Range => typeof value === "object" && value !== null && "min" in value;

/**
 * The range of a dimension that an answer's filters allow; undefined if they do not restrict it. An open end is
 * infinite, and a range that wraps has its first end above its second.
 */
export function shownSpan(
  dimension: Dimension,
  filters: Record<string, string | undefined> = {},
  heightKind?: HeightKind,
): Interval | undefined {
  const name = dimension !== "height" ? dimension : heightKind === "corrected" ? "layerHeight" : "perigeeHeight";
  const [definitions, text]: [Record<string, Filter | undefined>, string | undefined] = [FILTERS, filters[name]];
  const value = text === undefined ? undefined : definitions[name]?.parse(text);
  if (isRange(value)) return [value.min, value.max];
  return filters.near === undefined ? undefined : aroundCircle(dimension, filters.near);
}

/** The latitudes or longitudes that enclose the circle of a `near` filter. */
function aroundCircle(dimension: Dimension, near: string): Interval | undefined {
  const { latitudeDeg, longitudeDeg, radiusKm } = parseCircle(near);
  const reachDeg = radiusKm / KM_PER_DEGREE;
  const around = (centreDeg: number, halfDeg: number): Interval => [
    Math.floor(10 * (centreDeg - halfDeg)) / 10,
    Math.ceil(10 * (centreDeg + halfDeg)) / 10,
  ];
  if (dimension === "latitude") return around(latitudeDeg, reachDeg);
  if (dimension !== "longitude" || Math.abs(latitudeDeg) + reachDeg >= 90) return undefined;
  return around(longitudeDeg, Math.asin(Math.sin(reachDeg * RADIANS) / Math.cos(latitudeDeg * RADIANS)) / RADIANS);
}
