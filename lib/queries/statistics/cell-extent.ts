import type { Judgement, SporadicEAnswer, SporadicECell } from "../answers.ts";
import { monthSpanMs } from "../calendar.ts";
import type { Conditions } from "../conditions.ts";
import { parsePeriod } from "../dates.ts";
import { DIMENSIONS, type Dimension, isBinned, isOfLayer, upperEdge } from "../dimensions.ts";
import { seasonOf } from "../sounding.ts";
import type { Range } from "../typed-values.ts";

type Question = Judgement & Pick<SporadicEAnswer, "run" | "heightKind" | "filters" | "groupBy" | "bins">;
type Keys = Partial<Record<Dimension, number | string | null>>;
type Interval = [number, number];

const LAYER_FILTERS = ["layerHeight", "perigeeHeight", "inclination"];

/** Commas and colons are safe in a query string, and easier to read unescaped. */
function queryString(parameters: Record<string, string | number | undefined>): string {
  const escaped = (value: string | number) => encodeURIComponent(value).replaceAll("%2C", ",").replaceAll("%3A", ":");
  const given = Object.entries(parameters).filter(
    (entry): entry is [string, string | number] => entry[1] !== undefined,
  );
  return given.map(([name, value]) => `${name}=${escaped(value)}`).join("&");
}

/** The intersection of a bin with a range. A range that wraps can give two intervals, one at each end of the bin. */
function overlap([low, high]: Interval, { min, max }: Range): Interval[] {
  const pieces =
    min <= max
      ? [{ min, max }]
      : [
          { min: low, max },
          { min, max: high },
        ];
  const spans = pieces.map((piece): Interval => [Math.max(low, piece.min), Math.min(high, piece.max)]);
  // A range includes its ends, so the intersection can be the single value at the bin's lower edge.
  const wide = spans.filter(([from, to]) => from < to);
  return wide.length > 0 ? wide : spans.filter(([from, to]) => from === to).slice(0, 1);
}

/** Whether the date and month filters exclude a part of the period of a calendar key, such as a year or a season. */
function cutsCalendar(name: Dimension, key: number | string, { startMs, endMs, months }: Conditions): boolean {
  if (name === "year" || name === "day") {
    const period = parsePeriod(String(key));
    return startMs > period.startMs || endMs < period.endMs || (name === "year" && months.length < 12);
  }
  if (name !== "month" && name !== "season") return false;
  const holds = (month: number) => (name === "month" ? month : seasonOf(month)) === key;
  const splits = (ms: number) => {
    const month = new Date(ms).toISOString().slice(0, 7);
    if (!holds(Number(month.slice(5)))) return false;
    return ms > monthSpanMs(month)[0] || (name === "season" && holds(((Number(month.slice(5)) + 10) % 12) + 1));
  };
  return (
    (name === "season" && months.filter(holds).length < 3) || [startMs, endMs].filter(Number.isFinite).some(splits)
  );
}

/**
 * Returns a function that describes a cell: the bounds of its bins after filtering, and the search queries that list
 * its records. `neededKm` is the height that the `topKm` of the cell's records must reach.
 */
export function cellDescriber(question: Question, conditions: Conditions) {
  const { run, criterion, threshold, position, fRegion, heightKind, filters, groupBy, bins } = question;
  const { covers: _, ...others } = filters;
  const ofProfiles = Object.entries(others).filter(([name]) => !LAYER_FILTERS.includes(name));
  const ofLayers = Object.entries(others).filter(([name]) => LAYER_FILTERS.includes(name));
  const judged = { run, criterion, threshold, position, ...(fRegion === "include" && { fRegion }) };
  const eligible = queryString({ ...judged, ...Object.fromEntries(ofProfiles), eligible: "true", duplicate: "false" });
  const detected = `${eligible}&${queryString({ detected: "true", layer: "main", ...Object.fromEntries(ofLayers) })}`;

  const ranges = new Map([
    ...conditions.ranges,
    ...conditions.layer.map(([name, range]) => [`layer.${name}`, range] as const),
  ]);
  const searchName = (name: Dimension) =>
    name !== "height" ? name : heightKind === "corrected" ? "layerHeight" : "perigeeHeight";

  function describeKey(name: Dimension, key: Keys[Dimension]): { text: string; spans?: Interval[]; cut: boolean } {
    if (key === null || key === undefined) return { text: `${searchName(name)}:none`, cut: false };
    if (!isBinned(name)) return { text: `${name}:${key}`, cut: cutsCalendar(name, key, conditions) };
    const { column, extent } = DIMENSIONS[name];
    const bin: Interval = [Number(key), upperEdge(name, Number(key), bins[name] ?? 0)];
    const range = ranges.get(column(position, heightKind));
    const spans = range ? overlap(bin, range) : [bin];
    const holdsPole = bin[1] === extent?.[1] && /latitude/i.test(name);
    const cut = spans.length !== 1 || spans[0][0] !== bin[0] || spans[0][1] !== bin[1];
    return { text: `${searchName(name)}:${bin[0]}:${holdsPole ? "" : bin[1]}`, spans, cut };
  }

  return (keys: Keys, neededKm: number | null): Pick<SporadicECell, "bounds" | "cut" | "search" | "detectedSearch"> => {
    const described = groupBy.map((name) => ({ name, ...describeKey(name, keys[name]) }));
    const tops = [neededKm, conditions.coversKm].filter((km) => typeof km === "number");
    const covers = tops.length > 0 ? Math.max(...tops) : undefined;
    const narrowed = (common: string, parts: typeof described) => {
      const within = parts.map(({ text }) => text).join() || undefined;
      return [common, queryString({ covers, within })].filter(Boolean).join("&");
    };
    return {
      bounds: Object.fromEntries(described.flatMap(({ name, spans }) => (spans ? [[name, spans]] : []))),
      cut: described.filter(({ cut }) => cut).map(({ name }) => name),
      search: narrowed(
        eligible,
        described.filter(({ name }) => !isOfLayer(name)),
      ),
      detectedSearch: narrowed(detected, described),
    };
  };
}
