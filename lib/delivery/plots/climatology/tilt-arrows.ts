import * as Plot from "@observablehq/plot";
import type { SporadicECell } from "../../../queries/answers.ts";
import { COLOUR, type Key } from "../panel.ts";
import { exact } from "../words.ts";
import type { Axis } from "./axes.ts";
import { boxesOf, type Overlay } from "./grid.ts";

export interface Tilt {
  eastDeg: number;
  northDeg: number;
  sizeDeg: number;
  /** Whether the slope differs from zero at the 95% level. */
  significant: boolean;
}

/** A cell's mean slope, and its significance by a joint F test of the east and north components. */
export function tiltOf(cell: SporadicECell): Tilt | null {
  const { tiltEastDeg: eastDeg, tiltNorthDeg: northDeg, tiltCorrelation, tiltCount } = cell;
  // A deployment of an earlier release gives none of these.
  if (typeof eastDeg !== "number" || typeof northDeg !== "number") return null;
  const east = eastDeg / (cell.tiltEastStandardErrorDeg || 1e-9);
  const north = northDeg / (cell.tiltNorthStandardErrorDeg || 1e-9);
  const [correlation, freedom] = [tiltCorrelation ?? 0, tiltCount - 2];
  const distance = (east ** 2 - 2 * correlation * east * north + north ** 2) / (1 - correlation ** 2);
  const significant = distance > freedom * (0.05 ** (-2 / freedom) - 1);
  return { eastDeg, northDeg, sizeDeg: Math.hypot(eastDeg, northDeg), significant };
}

const FULL_SLOPES_DEG = [0.1, 0.2, 0.5, 1, 1.5, 2, 3, 4, 5, 7.5, 10, 15, 20];
const LEVEL: Key = { label: "Tilt not significant", colour: COLOUR.ink, shape: "speck" };
const NOTE =
  "Arrows point up the mean slope of the located layers where it differs from zero at 95%, " +
  "as 1 cell in 20 does by chance. Only slopes that some ray touches are seen.";

/** Tilt arrows on a map, with one scale for all of `cells`. No arrow is longer than a cell. */
export function tiltArrows(cells: SporadicECell[], [x, y]: Axis[]): Overlay<SporadicECell> {
  const tilts = cells.flatMap((cell) => tiltOf(cell) ?? []);
  const steepestDeg = tilts.reduce((top, { significant, sizeDeg }) => Math.max(top, significant ? sizeDeg : 0), 0);
  const fullDeg = FULL_SLOPES_DEG.find((slope) => slope >= steepestDeg) ?? Math.ceil(steepestDeg);
  const sideDeg = Math.min(...[x, y].map(({ step, domain }) => Math.min(step, domain[1] - domain[0])));
  const span = x.step === y.step && sideDeg === x.step ? "one cell" : `${exact(sideDeg)}° of the map`;
  const arrow: Key = { label: `Uphill; ${exact(fullDeg)}° of tilt spans ${span}`, colour: COLOUR.ink, shape: "arrow" };
  // In small cells a dot would hide the colour.
  const fine = (x.domain[1] - x.domain[0]) / x.step > 40;
  const marks = (group: SporadicECell[]) => {
    const placed = group.flatMap((cell) => {
      const tilt = tiltOf(cell);
      if (!tilt) return [];
      const [dx, dy] = [tilt.eastDeg, tilt.northDeg].map((slope) => (sideDeg * slope) / fullDeg / 2);
      return boxesOf(cell, x, y).map((box) => {
        const [east, north] = box.map(([low, high]) => (low + high) / 2);
        return {
          significant: tilt.significant,
          east,
          north,
          x1: east - dx,
          x2: east + dx,
          y1: north - dy,
          y2: north + dy,
        };
      });
    });
    const shaft = { filter: "significant", x1: "x1", x2: "x2", y1: "y1", y2: "y2", clip: true };
    const headPx = fine ? 3 : 5;
    // Plot scales an arrow's head with its stroke, from a width of 1.5.
    const stroke = (colour: string, strokeWidth: number) => ({
      ...{ ...shaft, stroke: colour, strokeWidth },
      headLength: (headPx * 1.5) / strokeWidth,
    });
    const speck = { x: "east", y: "north", r: 1.7, fill: LEVEL.colour, stroke: "white", strokeWidth: 0.7 };
    return [
      Plot.dot(placed, { ...speck, filter: ({ significant }) => !significant && !fine }),
      Plot.arrow(placed, stroke("white", 3.2)),
      Plot.arrow(placed, { ...stroke(arrow.colour, 1.4), ariaDescription: "tilts" }),
    ];
  };
  const legend = [
    ...(steepestDeg > 0 ? [arrow] : []),
    ...(!fine && tilts.some(({ significant }) => !significant) ? [LEVEL] : []),
  ];
  return { legend, marks, note: steepestDeg > 0 ? NOTE : "" };
}
