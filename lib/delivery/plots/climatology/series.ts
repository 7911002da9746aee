import * as Plot from "@observablehq/plot";
import { COLOUR, type Key, SERIES_STYLES, symbolOf } from "../panel.ts";
import { type Axis, type Keyed, splitBy } from "./axes.ts";
import { WELL_FILLED } from "./grid.ts";
import type { Measured } from "./quantities.ts";

export const fitsAsLines = (cells: Keyed[], others: Axis[]) => splitBy(cells, others).length <= SERIES_STYLES.length;

interface Point extends Measured {
  at: number;
  /** A line joins the points that share this number: those with no empty bin between them. */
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
      if (!axis.ordered || (i > 0 && low - bins[i - 1].span[1] > 1e-4)) run++;
      return { ...measured, at: (low + high) / 2, run };
    });
    const style = groups.length > 1 ? SERIES_STYLES[index] : ({ colour: COLOUR.blue, shape: "dot" } as const);
    return { key: { label: name, ...style }, points };
  });
}

const isSparse = ({ count }: Measured) => count < WELL_FILLED;
const PALE = 0.45;

/**
 * The values that the axis must include. Error bars of points with few profiles may be clipped, so that they do not
 * compress the other points.
 */
export function reachOf(series: Series[]): number[] {
  const points = series.flatMap((each) => each.points);
  const allSparse = points.every(isSparse);
  return points.flatMap((point) =>
    allSparse || !isSparse(point) ? [point.low ?? point.value, point.high ?? point.value] : [point.value],
  );
}

/**
 * The legend: the name of each series, or `shows` for a single one. `counts` names what a point counts, such as
 * "profile".
 */
export function seriesLegend(series: Series[], shows: string, counts = "profile"): Key[] {
  const keys = series.map(({ key }) => ({ ...key, label: key.label || shows }));
  if (!series.some(({ points }) => points.some(isSparse))) return keys;
  const few = `than ${WELL_FILLED} ${counts}s`;
  return series.length === 1
    ? [...keys, { label: `Fewer ${few}`, colour: keys[0].colour, shape: "ring" }]
    : [...keys, { label: `Pale: fewer ${few}`, colour: "#b8bfc8", shape: "ring" }];
}

/** The channels of a point whose bins lie along this direction. */
export const placeAlong = (along: "x" | "y") => (along === "x" ? { x: "at", y: "value" } : { y: "at", x: "value" });

/**
 * Points with error bars, joined where their bins touch. The bins lie `along` one direction of the chart. Every point
 * is drawn at its own place. Several series stay distinct by open symbols of different shapes, and by caps on the bars.
 */
export function seriesMarks(series: Series[], along: "x" | "y"): Plot.Markish {
  const dense = series.some(({ points }) => points.length > 60);
  const several = series.length > 1;
  const place = placeAlong(along);
  const lines = series.map(({ key: { colour }, points }) => {
    const bar = { stroke: colour, strokeWidth: 1, strokeOpacity: 0.6, clip: true, ariaDescription: "bars" };
    const cap = {
      stroke: colour,
      strokeWidth: 1,
      strokeOpacity: 0.6,
      clip: true,
      length: 5,
      shape: "spike",
      r: 0,
    } as const;
    const capAt = (end: string) =>
      Plot.vector(points, {
        ...cap,
        ...place,
        [along === "x" ? "y" : "x"]: end,
        rotate: along === "x" ? 90 : 0,
        anchor: "middle",
      });
    return [
      along === "x"
        ? Plot.ruleX(points, { x: "at", y1: "low", y2: "high", ...bar })
        : Plot.ruleY(points, { y: "at", x1: "low", x2: "high", ...bar }),
      several && !dense ? [capAt("low"), capAt("high")] : null,
      Plot.line(points, { ...place, z: "run", stroke: colour, strokeWidth: 1.1, clip: true }),
    ];
  });
  const symbols = series.map(({ key, points }) => {
    const { colour } = key;
    const dot = { ...place, r: dense ? 1.3 : several ? 3 : 2.4, stroke: colour, ariaDescription: "points" };
    if (several) {
      const open = { ...dot, symbol: symbolOf(key), strokeWidth: 1.2 };
      return [
        Plot.dot(points, { ...open, filter: isSparse, strokeOpacity: PALE }),
        Plot.dot(points, { ...open, filter: (point) => !isSparse(point) }),
      ];
    }
    return [
      Plot.dot(points, { ...dot, strokeWidth: 1, filter: isSparse, fill: "white" }),
      Plot.dot(points, { ...dot, strokeWidth: 1, filter: (point) => !isSparse(point), fill: colour }),
    ];
  });
  return [lines, symbols];
}
