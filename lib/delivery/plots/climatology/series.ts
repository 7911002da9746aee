import * as Plot from "@observablehq/plot";
import { COLOUR, type Key } from "../panel.ts";
import { type Axis, type Keyed, splitBy } from "./axes.ts";
import { WELL_FILLED } from "./grid.ts";

/** More lines than these cannot be told apart. */
const SERIES_COLOURS = [COLOUR.blue, COLOUR.vermilion, COLOUR.green, COLOUR.orange, COLOUR.purple, COLOUR.sky];

export const fitsAsLines = (cells: Keyed[], others: Axis[]) => splitBy(cells, others).length <= SERIES_COLOURS.length;

export interface Measured {
  value: number;
  /** The ends of its bar. */
  low: number | null;
  high: number | null;
  count: number;
}

interface Point extends Measured {
  at: number;
  /** Points with no empty bin between them share it. */
  run: number;
}

export interface Series {
  key: Key;
  points: Point[];
}

/** One series for each group, with a point in the middle of each bin that has a value. */
export function seriesOf<Cell extends Keyed>(
  groups: { name: string; cells: Cell[] }[],
  axis: Axis,
  measure: (cell: Cell) => Measured | null,
): Series[] {
  return groups.map(({ name, cells }, index) => {
    const bins = cells
      .flatMap((cell) => {
        const [edge, measured] = [axis.edgeOf(cell), measure(cell)];
        return edge === null || !measured ? [] : axis.spans(edge).map((span) => ({ span, measured }));
      })
      .sort((a, b) => a.span[0] - b.span[0]);
    let run = 0;
    const points = bins.map(({ span: [low, high], measured }, i) => {
      if (axis.dimension === "mission" || (i > 0 && low - bins[i - 1].span[1] > 1e-4)) run++;
      return { ...measured, at: (low + high) / 2, run };
    });
    return { key: { label: name, colour: SERIES_COLOURS[index], shape: "dot" }, points };
  });
}

const isSparse = ({ count }: Measured) => count < WELL_FILLED;

/** The bars of sparse points may run off the chart, so that they do not flatten the rest. */
export function reachOf(series: Series[]): number[] {
  const points = series.flatMap((each) => each.points);
  const allSparse = points.every(isSparse);
  return points.flatMap((point) =>
    allSparse || !isSparse(point) ? [point.low ?? point.value, point.high ?? point.value] : [point.value],
  );
}

/** Names the series, or with a single one says what it `shows`. */
export function seriesLegend(series: Series[], shows: string): Key[] {
  const single = series.length === 1;
  const keys = series.map(({ key }) => ({ ...key, label: key.label || shows }));
  if (!series.some(({ points }) => points.some(isSparse))) return keys;
  const colour = single ? keys[0].colour : COLOUR.grey;
  return [...keys, { label: `Fewer than ${WELL_FILLED} profiles`, colour, shape: "ring" }];
}

/** Points with bars, joined where their bins touch. The bins lie `along` one direction of the chart. */
export function seriesMarks(series: Series[], along: "x" | "y"): Plot.Markish {
  const dense = series.some(({ points }) => points.length > 60);
  return series.map(({ key: { colour }, points }, index) => {
    // Set a little apart, so that one series' bar does not hide another's.
    const shift = { [`d${along}`]: 1.5 * (index - (series.length - 1) / 2) };
    const place = along === "x" ? { x: "at", y: "value", ...shift } : { y: "at", x: "value", ...shift };
    const bar = { stroke: colour, strokeWidth: 1, strokeOpacity: 0.6, clip: true, ariaDescription: "bars", ...shift };
    const dot = { ...place, r: dense ? 1.3 : 2.4, stroke: colour, strokeWidth: 1 };
    return [
      along === "x"
        ? Plot.ruleX(points, { x: "at", y1: "low", y2: "high", ...bar })
        : Plot.ruleY(points, { y: "at", x1: "low", x2: "high", ...bar }),
      Plot.line(points, { ...place, z: "run", stroke: colour, strokeWidth: 1.1 }),
      Plot.dot(points, { ...dot, filter: isSparse, fill: "white" }),
      Plot.dot(points, { ...dot, filter: (point) => !isSparse(point), fill: colour }),
    ];
  });
}
