import type * as Plot from "@observablehq/plot";
import { DIMENSIONS, type Dimension } from "../../../queries/dimensions.ts";
import { SEASONS } from "../../../queries/sounding.ts";
import { parseNumber } from "../../../queries/typed-values.ts";
import type { Asked } from "../filter-words.ts";
import { capital, clock, exact, latitude, longitude } from "../words.ts";

export type Span = [low: number, high: number];
export type Keyed = Partial<Record<Dimension, number | string | null>>;

/** What an axis needs of an answer. */
export interface Grouped {
  bins: Partial<Record<Dimension, number>>;
  cells: Keyed[];
}

/** One dimension of an answer, laid along a line. Names lie one unit apart. */
export interface Axis {
  dimension: Dimension;
  /** As in "2.5°". Absent for names. */
  size?: string;
  /** For a title, as in "by local time". */
  noun: string;
  /** What is shown. On an axis that wraps it may run past the end, as 150 to 210 does. */
  domain: Span;
  step: number;
  scale: Plot.ScaleOptions;
  /** Where a cell begins; null when it lacks the value. */
  edgeOf(cell: Keyed): number | null;
  /** The parts of the cell beginning at `edge` that are shown. */
  spans(edge: number): Span[];
  /** Words for the cell that begins at `edge`. */
  describe(edge: number): string;
}

interface Measure {
  noun: string;
  label: string;
  words(value: number): string;
  tickSteps?: number[];
}

const KM_PER_DEGREE = 111.19;
const RADIANS = Math.PI / 180;
const DEGREE_STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 45, 90];
const degrees = (value: number) => `${exact(value)}°`;
const angle = (noun: string, label: string, words = degrees) => ({ noun, label, words, tickSteps: DEGREE_STEPS });

const MEASURES: Partial<Record<Dimension, Measure>> = {
  latitude: angle("latitude", "Latitude", latitude),
  magneticLatitude: angle("magnetic latitude", "Magnetic latitude (centred dipole)"),
  dipLatitude: angle("dip latitude", "Dip latitude"),
  longitude: angle("longitude", "Longitude", longitude),
  localTime: { noun: "local time", label: "Local solar time", words: clock, tickSteps: [0.25, 0.5, 1, 2, 3, 6] },
  height: { noun: "height", label: "Height (km)", words: (km) => `${exact(km)} km` },
  inclination: { noun: "inclination", label: "Inclination along the ray (°)", words: degrees },
};

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

const from = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const tidy = (value: number) => Number(value.toFixed(6));

export function extentOf(values: number[]): Span {
  return values.reduce<Span>(([low, high], x) => [Math.min(low, x), Math.max(high, x)], [Infinity, -Infinity]);
}

/** `shown` is the range that the answer was filtered by, with its ends as they were asked for. */
export function axisOf(dimension: Dimension, answer: Grouped, shown?: Span): Axis {
  const measure = MEASURES[dimension];
  return measure ? measuredAxis(dimension, measure, answer, shown) : namedAxis(dimension, answer);
}

/** The range of a dimension that the filters of an accepted query leave, if they narrow it. */
export function shownSpan(dimension: Dimension, query: Asked): Span | undefined {
  const numbers = (name: string) =>
    String(query[name])
      .split(",")
      .map((text) => (text.trim() === "" ? undefined : parseNumber(text)));
  const { extent, wraps } = DIMENSIONS[dimension];
  if (extent && query[dimension] !== undefined) {
    const [low = extent[0], high = extent[1]] = numbers(dimension);
    const turn = wraps && low >= extent[1] ? extent[1] - extent[0] : 0;
    return [low - turn, high - turn];
  }
  if (query.near === undefined) return undefined;
  const [northDeg = 0, eastDeg = 0, km = 0] = numbers("near");
  const reachDeg = km / KM_PER_DEGREE;
  if (dimension === "latitude") return [northDeg - reachDeg, northDeg + reachDeg];
  if (dimension !== "longitude" || Math.abs(northDeg) + reachDeg >= 90) return undefined;
  const wideDeg = Math.asin(Math.sin(reachDeg * RADIANS) / Math.cos(northDeg * RADIANS)) / RADIANS;
  return [eastDeg - wideDeg, eastDeg + wideDeg];
}

function domainOf(dimension: Dimension, step: number, edges: number[], shown?: Span): Span {
  const { extent, wraps } = DIMENSIONS[dimension];
  if (!extent) {
    const [low, high] = extentOf(edges.length > 0 ? edges : [0]);
    return [low, tidy(high + step)];
  }
  if (!shown) return [extent[0], extent[1]];
  const period = extent[1] - extent[0];
  const [low, high] = wraps ? shown : [Math.max(shown[0], extent[0]), Math.min(shown[1], extent[1])];
  const end = high < low ? high + period * Math.ceil((low - high) / period) : high;
  return end > low && end - low < period ? [low, end] : [extent[0], extent[1]];
}

function measuredAxis(dimension: Dimension, measure: Measure, { bins, cells }: Grouped, shown?: Span): Axis {
  const { noun, label, words, tickSteps } = measure;
  const { extent: [start, end] = [-Infinity, Infinity], wraps, unit } = DIMENSIONS[dimension];
  const step = bins[dimension] ?? 1;
  const edgeOf = (cell: Keyed) => (cell[dimension] ?? null) as number | null;
  const domain = domainOf(
    dimension,
    step,
    cells.flatMap((cell) => edgeOf(cell) ?? []),
    shown,
  );
  const [low, high] = domain;
  const period = end - start;
  const tickStep = tickSteps?.find((size) => high - low <= (wraps ? 5 : 6) * size);
  const ticks = tickStep && {
    ticks: from(Math.ceil(low / tickStep), Math.floor(high / tickStep)).map((i) => tidy(i * tickStep)),
    tickFormat: (at: number) =>
      words(at > end || (at === end && at < high) ? at - period : at < start ? at + period : at),
  };
  const upper = (edge: number) => Math.min(tidy(edge + step), end);
  return {
    ...{ dimension, noun, domain, step, edgeOf },
    size: exact(step) + (unit === "°" ? unit : ` ${unit}`),
    scale: { label, domain, ...ticks },
    spans: (edge) =>
      (wraps ? [-period, 0, period] : [0])
        .map((shift): Span => [Math.max(edge + shift, low), Math.min(upper(edge) + shift, high)])
        .filter(([left, right]) => left < right),
    describe: (edge) => `${words(edge)} to ${words(upper(edge))}`,
  };
}

function keysOf(dimension: Dimension, cells: Keyed[]): (number | string)[] {
  if (dimension === "month") return from(1, 12);
  if (dimension === "season") return [...SEASONS];
  const present = [...new Set(cells.flatMap((cell) => cell[dimension] ?? []))].sort();
  return dimension === "year" && present.length > 0 ? from(...extentOf(present.map(Number))) : present;
}

function namedAxis(dimension: Dimension, { cells }: Grouped): Axis {
  const keys = keysOf(dimension, cells);
  const names = dimension === "month" ? MONTHS : keys.map(String);
  // A month lies at its own number.
  const first = 1;
  const domain: Span = [first, first + Math.max(1, keys.length)];
  const every = dimension === "year" ? Math.ceil(keys.length / 6) : 1;
  const slanted = dimension === "mission" && keys.length > 4;
  return {
    ...{ dimension, noun: dimension, domain, step: 1 },
    scale: {
      label: slanted ? null : capital(dimension),
      domain,
      ticks: keys.map((_, i) => first + i + 0.5).filter((_, i) => i % every === 0),
      tickSize: every > 1 ? 4 : 0,
      tickPadding: every > 1 ? 3 : 7,
      ...(slanted && { tickRotate: -30 }),
      tickFormat: (at: number) => names[at - first - 0.5].slice(0, dimension === "month" ? 1 : 12),
    },
    edgeOf: (cell) => first + keys.indexOf(cell[dimension] ?? ""),
    spans: (edge) => [[edge, edge + 1]],
    describe: (edge) => names[edge - first],
  };
}

/** The cells by their place on each of `axes`, in order, with words for each group. */
export function splitBy<Cell extends Keyed>(cells: Cell[], axes: Axis[]): { name: string; cells: Cell[] }[] {
  if (axes.length === 0) return [{ name: "", cells }];
  const [axis, ...others] = axes;
  const groups = new Map<number | null, Cell[]>();
  for (const cell of cells) {
    const edge = axis.edgeOf(cell);
    if (groups.get(edge)?.push(cell) === undefined) groups.set(edge, [cell]);
  }
  const place = (edge: number) => axis.spans(edge)[0]?.[0] ?? edge;
  const wordsOf = (edge: number) =>
    // Bare degrees would not say what they measure.
    (/Latitude|inclination/.test(axis.dimension) ? `${capital(axis.noun)} ` : "") + axis.describe(edge);
  return [...groups.keys()]
    .filter((edge) => edge !== null)
    .sort((a, b) => place(a) - place(b))
    .flatMap((edge) =>
      splitBy(groups.get(edge) ?? [], others).map((group) => ({
        name: [wordsOf(edge), group.name].filter(Boolean).join(", "),
        cells: group.cells,
      })),
    );
}
