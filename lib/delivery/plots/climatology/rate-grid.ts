import * as Plot from "@observablehq/plot";
import type { SporadicECell } from "../../../statistics/answers.ts";
import { frame } from "../panel.ts";
import { clock, latitude, longitude } from "../words.ts";

export const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** One direction of a grid of cells. */
export interface GridAxis {
  dimension: "latitude" | "longitude" | "localTime" | "month";
  domain: [number, number];
  step: number;
  scale: Plot.ScaleOptions;
  /** Words for the cell that begins at `edge`. */
  describe(edge: number): string;
}

function binned(
  dimension: GridAxis["dimension"],
  domain: [number, number],
  label: string,
  ticks: number[],
  words: (value: number) => string,
) {
  return (step: number): GridAxis => ({
    dimension,
    domain,
    step,
    scale: { label, ticks, tickFormat: (value: number) => words(value) },
    describe: (edge) => `${words(edge)} to ${words(Math.min(edge + step, domain[1]))}`,
  });
}

export const latitudeAxis = binned("latitude", [-90, 90], "Latitude", [-90, -60, -30, 0, 30, 60, 90], latitude);
export const longitudeAxis = binned("longitude", [-180, 180], "Longitude", [-180, -90, 0, 90, 180], longitude);
export const localTimeAxis = binned("localTime", [0, 24], "Local solar time", [0, 6, 12, 18, 24], clock);
export const MONTH_AXIS: GridAxis = {
  dimension: "month",
  domain: [1, 13],
  step: 1,
  scale: {
    label: "Month",
    ticks: MONTHS.map((_, i) => i + 1.5),
    tickSize: 0,
    tickPadding: 7,
    tickFormat: (at: number) => MONTHS[at - 1.5][0],
  },
  describe: (month) => MONTHS[month - 1],
};

/** A rate from few profiles is drawn small. With 10, its 95% interval still reaches up to ±26 points. */
export const TILE_SIZES = [
  { leastEligible: 10, share: 1, label: "10 or more" },
  { leastEligible: 4, share: 0.7, label: "4–9" },
  { leastEligible: 1, share: 0.4, label: "1–3" },
];

/** The hatched ground that shows where there are no data. No colour of the scale could be mistaken for it. */
export const NO_DATA = { fill: "#eceef1", stroke: "#c3c9d1" };
const HATCH_LINES = 60;

export interface RateScale {
  topPercent: number;
  /** Some sparse cell lies above the top. */
  exceeded: boolean;
}

/** Set by the best-filled cells: one detection in one profile must not flatten the rest. */
export function rateScale(cells: SporadicECell[]): RateScale {
  const highest = (leastEligible: number) =>
    cells.reduce((top, { eligible, rate }) => (eligible >= leastEligible ? Math.max(top, 100 * (rate ?? 0)) : top), 0);
  const detections = cells.reduce((sum, cell) => sum + cell.detected, 0);
  const holdsMost = (least: number) =>
    2 * cells.reduce((sum, cell) => sum + (cell.eligible >= least ? cell.detected : 0), 0) >= detections;
  const top = highest(TILE_SIZES.find(({ leastEligible }) => holdsMost(leastEligible))?.leastEligible ?? 1);
  const topPercent = top === 0 ? 100 : ([1, 2, 4, 10, 20, 40, 60, 80].find((percent) => percent >= top) ?? 100);
  return { topPercent, exceeded: highest(1) > topPercent };
}

/** Its lightness falls steadily, which suits colour-blind readers, and it stops short of hiding dark coastlines. */
const colourOf = ({ topPercent }: RateScale): Plot.ScaleOptions => ({
  type: "linear",
  scheme: "YlGnBu",
  range: [0, 0.8],
  domain: [0, topPercent],
  clamp: true,
});

function hatchedGround({ domain: [left, right] }: GridAxis, { domain: [bottom, top] }: GridAxis): Plot.Markish {
  const width = right - left;
  const feet = Array.from({ length: 1.5 * HATCH_LINES }, (_, i) => left + width * (i / HATCH_LINES - 0.5));
  const heads = feet.map((foot) => foot + width / 2);
  const style = { stroke: NO_DATA.stroke, strokeWidth: 0.7, clip: true };
  return [Plot.frame({ fill: NO_DATA.fill }), Plot.link(feet, { x1: feet, x2: heads, y1: bottom, y2: top, ...style })];
}

/** Occurrence rate in cells. One with no eligible profile stays hatched, while a rate of zero has the palest colour. */
export function rateGrid(
  cells: SporadicECell[],
  x: GridAxis,
  y: GridAxis,
  overlay: Plot.Markish = null,
): Plot.PlotOptions {
  const tiles = cells.flatMap((cell) => {
    const size = TILE_SIZES.find(({ leastEligible }) => cell.eligible >= leastEligible);
    if (!size || cell.rate === null) return [];
    const [[x1, x2], [y1, y2]] = [x, y].map(({ dimension, step, domain }) => {
      const low = cell[dimension] ?? Number.NaN;
      const high = Math.min(low + step, domain[1]);
      const inset = ((high - low) * (1 - size.share)) / 2;
      return [low + inset, high - inset];
    });
    return [{ x1, x2, y1, y2, percent: 100 * cell.rate, small: size.share < 1 }];
  });
  const box = { x1: "x1", x2: "x2", y1: "y1", y2: "y2", shapeRendering: "crispEdges" };
  return {
    marginLeft: 58,
    marginRight: 18,
    x: { ...x.scale, domain: x.domain },
    y: { ...y.scale, domain: y.domain },
    color: colourOf(rateScale(cells)),
    marks: [
      hatchedGround(x, y),
      // Without an edge, a small cell at zero would be lost on the ground.
      Plot.rect(tiles, { ...box, filter: "small", stroke: "#98a1ad", strokeWidth: 2 }),
      Plot.rect(tiles, { ...box, fill: "percent", ariaDescription: "cells" }),
      overlay,
      frame(),
    ],
  };
}

/** Drawn from rectangles, since Plot's own ramp is a raster image. */
export function colourBar(scale: RateScale): Plot.PlotOptions {
  const { topPercent, exceeded } = scale;
  const steps = Array.from({ length: 64 }, (_, i) => (i * topPercent) / 64);
  const ticks = [0, 1, 2, 3, 4].map((quarter) => (quarter * topPercent) / 4);
  const tickFormat = (percent: number) => `${exceeded && percent === topPercent ? "≥" : ""}${percent}`;
  return {
    marginTop: 1,
    marginLeft: 8,
    marginBottom: 36,
    x: { label: "Occurrence rate (%)", labelOffset: 33, domain: [0, topPercent], ticks, tickFormat },
    color: colourOf(scale),
    marks: [
      Plot.rect(steps, {
        x1: steps,
        x2: steps.map((step) => step + topPercent / 64),
        fill: steps,
        shapeRendering: "crispEdges",
      }),
      frame(),
    ],
  };
}
