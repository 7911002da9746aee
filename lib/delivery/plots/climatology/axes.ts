import type * as Plot from "@observablehq/plot";
import type { SporadicECell } from "../../../queries/answers.ts";
import { type BinnedDimension, DIMENSIONS, type Dimension, isBinned } from "../../../queries/dimensions.ts";
import { SEASONS } from "../../../queries/sounding.ts";
import { capital, clock, exact, latitude, longitude } from "../words.ts";

export type Interval = [low: number, high: number];
export type Keyed = Partial<Record<Dimension, number | string | null> & Pick<SporadicECell, "bounds" | "cut">>;

/** What an axis needs of an answer. */
export interface Grouped {
  bins: Partial<Record<Dimension, number>>;
  cells: Keyed[];
}

/** One dimension of an answer as a chart axis. Categories, such as missions, lie one unit apart. */
export interface Axis {
  dimension: Dimension;
  /** The size of a bin, as in "2.5°". Absent for categories. */
  size?: string;
  /** For a title, as in "by local time". */
  noun: string;
  /** The range shown. On an axis that wraps it may run past the end, as 150 to 210 does. */
  domain: Interval;
  step: number;
  /** Neighbouring bins follow each other, so a line may join them. False for missions and the like. */
  ordered: boolean;
  scale: Plot.ScaleOptions;
  /** The lower edge of a cell's bin; null when the cell lacks the value. */
  edgeOf(cell: Keyed): number | null;
  /** The lower edges of all the bins that are shown. */
  edges(): number[];
  /** The parts of a bin that are shown: two if both ends of a wrapped range cut it. */
  spans(edge: number): Interval[];
  /** Names the shown parts of a bin. */
  describe(edge: number): string;
}

interface Measure {
  noun: string;
  label: string;
  words(value: number): string;
  tickSteps?: number[];
}

const DAY_MS = 86_400_000;
const DEGREE_STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 45, 90];
const degrees = (value: number) => `${exact(value)}°`;
const angle = (noun: string, label: string, words = degrees) => ({ noun, label, words, tickSteps: DEGREE_STEPS });
const hours = (noun: string, label: string) => ({ noun, label, words: clock, tickSteps: [0.25, 0.5, 1, 2, 3, 6] });

const MEASURES: Record<BinnedDimension, Measure> = {
  latitude: angle("latitude", "Latitude", latitude),
  magneticLatitude: angle("magnetic latitude", "Magnetic latitude (centred dipole)"),
  dipLatitude: angle("dip latitude", "Dip latitude"),
  longitude: angle("longitude", "Longitude", longitude),
  localTime: hours("local time", "Local solar time"),
  universalTime: hours("universal time", "Universal time"),
  dayOfYear: { noun: "day of year", label: "Day of year", words: exact },
  driftRatio: { noun: "drift ratio", label: "Drift ratio", words: exact },
  absDriftRatio: { noun: "absolute drift ratio", label: "Absolute drift ratio", words: exact },
  height: { noun: "height", label: "Height (km)", words: (km) => `${exact(km)} km` },
  inclination: { noun: "inclination", label: "Inclination along the ray (°)", words: degrees },
};

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

const from = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const tidy = (value: number) => Number(value.toFixed(6));

export function extentOf(values: number[]): Interval {
  return values.reduce<Interval>(([low, high], x) => [Math.min(low, x), Math.max(high, x)], [Infinity, -Infinity]);
}

/** `shown` is the range of the dimension that the answer's filters allow, from `shownSpan`. */
export function axisOf(dimension: Dimension, answer: Grouped, shown?: Interval): Axis {
  return isBinned(dimension) ? measuredAxis(dimension, answer, shown) : categoryAxis(dimension, answer);
}

function domainOf(dimension: Dimension, step: number, edges: number[], shown?: Interval): Interval {
  const { extent, wraps } = DIMENSIONS[dimension];
  const [first, last] = extentOf(edges.length > 0 ? edges : [0]);
  const whole: Interval = extent ? [extent[0], extent[1]] : [first, tidy(last + step)];
  if (!shown) return whole;
  if (!wraps) {
    const [low, high] = [Math.max(shown[0], whole[0]), Math.min(shown[1], whole[1])];
    // A range that ends on a bin's lower edge includes that edge, so that bin may hold profiles and must stay visible.
    return low < high ? [low, last === high ? Math.min(whole[1], tidy(high + step)) : high] : whole;
  }
  const period = whole[1] - whole[0];
  const [low, high] = shown;
  const end = high < low ? high + period * Math.ceil((low - high) / period) : high;
  return end > low && end - low < period ? [low, end] : whole;
}

function measuredAxis(dimension: BinnedDimension, { bins, cells }: Grouped, shown?: Interval): Axis {
  const { noun, label, words, tickSteps } = MEASURES[dimension];
  const { extent, wraps, unit = "" } = DIMENSIONS[dimension];
  const [start, end] = extent ?? [-Infinity, Infinity];
  const step = bins[dimension] ?? 1;
  const edgeOf = (cell: Keyed) => (cell[dimension] ?? null) as number | null;
  const present = cells.flatMap((cell) => edgeOf(cell) ?? []);
  const domain = domainOf(dimension, step, present, shown);
  const [low, high] = domain;
  const period = end - start;
  const unwrapped = (at: number, isUpperEnd: boolean) =>
    tidy(at > end || (at === end && !isUpperEnd) ? at - period : at < start ? at + period : at);
  const tickStep = tickSteps?.find((size) => high - low <= (wraps ? 5 : 6) * size);
  const ticks = tickStep && {
    ticks: from(Math.ceil(low / tickStep), Math.floor(high / tickStep)).map((i) => tidy(i * tickStep)),
    tickFormat: (at: number) => words(unwrapped(at, at >= high)),
  };
  const spans = (edge: number) =>
    (wraps ? [-period, 0, period] : [0])
      .map((shift): Interval => [Math.max(edge + shift, low), Math.min(Math.min(tidy(edge + step), end) + shift, high)])
      .filter(([left, right]) => left < right);
  const [origin, last] = extent ?? [present[0] ?? 0, high];
  const firstBin = extent ? 0 : Math.floor((low - origin) / step);
  const nameOf = ([left, right]: number[]) => {
    if (left === right) return words(left);
    const [first, second] = [unwrapped(left, false), unwrapped(right, true)];
    if (dimension !== "dayOfYear") return `${words(first)} to ${words(second)}`;
    return second - first > 1 ? `days ${first} to ${second - 1}` : `day ${first}`;
  };
  return {
    ...{ dimension, noun, domain, step, edgeOf, spans, ordered: true },
    size: exact(step) + (dimension === "dayOfYear" ? " d" : unit === "°" || unit === "" ? unit : ` ${unit}`),
    scale: { label, domain, ...ticks },
    edges: () =>
      from(firstBin, Math.ceil((last - origin) / step))
        .map((bin) => tidy(origin + bin * step))
        .filter((edge) => spans(edge).length > 0),
    describe(edge) {
      const bounds = cells.find((cell) => edgeOf(cell) === edge)?.bounds?.[dimension];
      return (bounds ?? spans(edge)).map(nameOf).join(" and ") || words(edge);
    },
  };
}

/**
 * The values of a categorical dimension. Calendar dimensions include empty periods, so that a gap in time is visible.
 */
function categoriesOf(dimension: Dimension, cells: Keyed[]): (number | string)[] {
  if (dimension === "month") return from(1, 12);
  if (dimension === "season") return [...SEASONS];
  const present = [...new Set(cells.flatMap((cell) => cell[dimension] ?? []))].sort();
  if (present.length === 0) return present;
  if (dimension === "year") return from(...extentOf(present.map(Number)));
  if (dimension !== "day") return present;
  const days = from(...extentOf(present.map((day) => Date.parse(String(day)) / DAY_MS)));
  return days.map((day) => new Date(day * DAY_MS).toISOString().slice(0, 10));
}

const CALENDAR: Dimension[] = ["day", "month", "season", "year"];
const LONGEST_NAME = 16;

function categoryAxis(dimension: Dimension, { cells }: Grouped): Axis {
  const keys = categoriesOf(dimension, cells);
  const names = dimension === "month" ? MONTHS : keys.map(String);
  // Counting from 1 puts each month at its own number.
  const edges = keys.map((_, i) => i + 1);
  const edgeByKey = new Map(keys.map((key, i) => [key, edges[i]]));
  const domain: Interval = [1, 1 + Math.max(1, keys.length)];
  const cut = new Set(cells.flatMap((cell) => (cell.cut?.includes(dimension) ? [cell[dimension]] : [])));
  const isTime = CALENDAR.includes(dimension);
  const every = isTime && dimension !== "month" ? Math.ceil(keys.length / 6) : 1;
  const shortened = (name: string) => (name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name);
  return {
    ...{ dimension, noun: dimension, domain, step: 1, ordered: isTime },
    scale: {
      label: capital(dimension),
      domain,
      ticks: edges.filter((_, i) => i % every === 0).map((edge) => edge + 0.5),
      tickSize: every > 1 ? 4 : 0,
      tickPadding: every > 1 ? 3 : 7,
      tickFormat: (at: number) => (dimension === "month" ? names[at - 1.5][0] : shortened(names[at - 1.5])),
    },
    edgeOf: (cell) => edgeByKey.get(cell[dimension] ?? "") ?? null,
    edges: () => edges,
    spans: (edge) => [[edge, edge + 1]],
    describe: (edge) => (cut.has(keys[edge - 1]) ? `part of ${names[edge - 1]}` : names[edge - 1]),
  };
}

/** Names a bin, with the dimension in front where bare numbers would not say what they measure. */
export function binName(axis: Axis, edge: number): string {
  const ambiguous = /Latitude|inclination|riftRatio|universalTime/.test(axis.dimension);
  return (ambiguous ? `${capital(axis.noun)} ` : "") + axis.describe(edge);
}

/** The cells in groups by their bin on each of `axes`, in order, with a name for each group. */
export function splitBy<Cell extends Keyed>(cells: Cell[], axes: Axis[]): { name: string; cells: Cell[] }[] {
  if (axes.length === 0) return [{ name: "", cells }];
  const [axis, ...others] = axes;
  const groups = new Map<number | null, Cell[]>();
  for (const cell of cells) {
    const edge = axis.edgeOf(cell);
    if (groups.get(edge)?.push(cell) === undefined) groups.set(edge, [cell]);
  }
  const place = (edge: number) => axis.spans(edge)[0]?.[0] ?? edge;
  return [...groups.keys()]
    .filter((edge) => edge !== null)
    .sort((a, b) => place(a) - place(b))
    .flatMap((edge) =>
      splitBy(groups.get(edge) ?? [], others).map((group) => ({
        name: [binName(axis, edge), group.name].filter(Boolean).join(", "),
        cells: group.cells,
      })),
    );
}
