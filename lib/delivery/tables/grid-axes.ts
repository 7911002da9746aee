import type { Netcdf4Attributes, Netcdf4Variable } from "../../formats/write/netcdf4.ts";
import { DAY_MS } from "../../queries/calendar.ts";
import { BIN_UNITS, DIMENSIONS, type Dimension, upperEdge } from "../../queries/dimensions.ts";
import { SEASONS } from "../../queries/sounding.ts";
import type { Answer } from "./statistics.ts";

/** One key of the cells as a dimension of a CF grid. */
export interface GridAxis {
  name: Dimension;
  length: number;
  indexOf(key: unknown): number;
  /** The coordinate, and its bounds if it has any. */
  variables: Netcdf4Variable[];
}

const CF_ATTRIBUTES: Partial<Record<Dimension, Netcdf4Attributes>> = {
  latitude: { standard_name: "latitude", units: "degrees_north", axis: "Y" },
  longitude: { standard_name: "longitude", units: "degrees_east", axis: "X" },
  height: { positive: "up", axis: "Z" },
  day: { standard_name: "time", units: "days since 1970-01-01", calendar: "standard", axis: "T" },
};

function attributesOf(name: Dimension): Netcdf4Attributes {
  const { label, unit = "1" } = DIMENSIONS[name];
  return { long_name: label, units: unit === "°" ? "degree" : unit, ...CF_ATTRIBUTES[name] };
}

function extremes(values: readonly number[]): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** Lower edges from `first` to `last`, computed as the engine computes them. */
function edgesBetween([first, last]: readonly number[], size: number): number[] {
  const [start, step] = [first, size].map((value) => Math.round(value * BIN_UNITS));
  const length = Math.floor((Math.round(last * BIN_UNITS) - start) / step) + 1;
  return Array.from({ length }, (_, i) => (start + i * step) / BIN_UNITS);
}

/**
 * An axis of bins. The coordinate is the start of a day, or the centre of any other bin. `edgeOf` gives the lower edge
 * of a key's bin.
 */
function binnedAxis(name: Dimension, edges: number[], size: number, edgeOf: (key: unknown) => number): GridAxis {
  const bounds = edges.map((edge) => [edge, upperEdge(name, edge, size)]);
  const isDay = name === "day" || name === "dayOfYear";
  const data = Float64Array.from(bounds, ([low, high]) => (isDay ? low : Number(((low + high) / 2).toFixed(7))));
  const boundsName = `${name}Bounds`;
  return {
    name,
    length: edges.length,
    indexOf: (key) => Math.round((edgeOf(key) - edges[0]) / size),
    variables: [
      { name, dimensions: [name], data, attributes: { ...attributesOf(name), bounds: boundsName } },
      { name: boundsName, dimensions: [name, "edge"], data: Float64Array.from(bounds.flat()), attributes: {} },
    ],
  };
}

function listedAxis(name: Dimension, labels: readonly unknown[]): GridAxis {
  const isText = typeof labels[0] === "string";
  const data = isText ? labels.map(String) : Int32Array.from(labels, Number);
  const attributes = isText ? { long_name: DIMENSIONS[name].label } : attributesOf(name);
  const variables = [{ name, dimensions: [name], data, attributes }];
  return { name, length: labels.length, indexOf: (key) => labels.indexOf(key), variables };
}

/**
 * The axis of one grouping key, regular and without gaps. It spans the dimension's full extent. If the dimension has no
 * fixed extent or a filter narrows it, the axis spans only the cells present.
 */
export function gridAxis(name: Dimension, { bins, filters = {} }: Answer, cells: Record<string, unknown>[]): GridAxis {
  const keys = [...new Set(cells.map((cell) => cell[name]))];
  const size = bins[name];
  if (size !== undefined) {
    const { extent } = DIMENSIONS[name];
    const narrowed = name in filters || ("near" in filters && /itude$/.test(name));
    const span = extent && !narrowed ? [extent[0], extent[1] - 1 / BIN_UNITS] : extremes(keys.map(Number));
    return binnedAxis(name, edgesBetween(span, size), size, Number);
  }
  if (name === "day" || name === "height") {
    // Absorption names a band of 1 km by its centre.
    const edgeOf = (key: unknown) => (name === "day" ? Date.parse(String(key)) / DAY_MS : Number(key) - 0.5);
    return binnedAxis(name, edgesBetween(extremes(keys.map(edgeOf)), 1), 1, edgeOf);
  }
  if (name === "month") return listedAxis(name, edgesBetween([1, 12], 1));
  if (name === "year") return listedAxis(name, edgesBetween(extremes(keys.map(Number)), 1));
  return listedAxis(name, name === "season" ? SEASONS : keys.sort());
}
