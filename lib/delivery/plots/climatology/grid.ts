import * as Plot from "@observablehq/plot";
import type { AbsorptionCell, SporadicECell } from "../../../queries/answers.ts";
import { frame, type Key, NO_DATA } from "../panel.ts";
import { exact } from "../words.ts";
import { type Axis, extentOf, type Interval, type Keyed } from "./axes.ts";
import type { Measured } from "./quantities.ts";

/** A cell with few profiles is drawn small. Even with 10, a rate's 95% interval is up to ±26 percentage points. */
const TILE_SIZES = [
  { least: 10, share: 1, label: "10 or more" },
  { least: 4, share: 0.7, label: "4–9" },
  { least: 1, share: 0.4, label: "1–3" },
];
export const WELL_FILLED = TILE_SIZES[0].least;

export const tileKeys = (noun: string): Key[] => [
  ...TILE_SIZES.map(({ share, label }, i) => ({
    ...{ label: i === 0 ? `${label} ${noun}` : label, share },
    ...({ colour: "#98a1ad", shape: "tile" } as const),
  })),
  { label: "No data", colour: NO_DATA.fill, shape: "hatch" },
];

const HATCH_LINES = 60;

/** What the colours of a grid stand for. */
export interface Colouring<Cell> {
  label: string;
  domain: Interval;
  /** Whether a cell with few profiles lies below or above the scale. */
  exceeded: [below: boolean, above: boolean];
  colours: Plot.ScaleOptions;
  valueOf(cell: Cell): number | null;
  countOf(cell: Cell): number;
}

/**
 * The colour scale of a rate. The best-filled cells set it, so that one detection in one profile cannot compress the
 * others.
 */
export function rateColouring(cells: SporadicECell[], label = "Occurrence rate (%)"): Colouring<SporadicECell> {
  const highest = (least: number) =>
    cells.reduce((top, { eligible, rate }) => (eligible >= least ? Math.max(top, 100 * (rate ?? 0)) : top), 0);
  const detections = cells.reduce((sum, cell) => sum + cell.detected, 0);
  const holdsMost = (least: number) =>
    2 * cells.reduce((sum, cell) => sum + (cell.eligible >= least ? cell.detected : 0), 0) >= detections;
  const top = highest(TILE_SIZES.find(({ least }) => holdsMost(least))?.least ?? 1);
  const topPercent = top === 0 ? 100 : ([0.2, 0.4, 1, 2, 4, 10, 20, 40, 60, 80].find((end) => end >= top) ?? 100);
  return {
    label,
    domain: [0, topPercent],
    exceeded: [false, highest(1) > topPercent],
    // Lightness falls monotonically, which suits colour-blind readers. The darkest part is left out, so that coastlines
    // stay visible.
    colours: { scheme: "YlGnBu", range: [0, 0.8] },
    valueOf: ({ rate }) => (rate === null ? null : 100 * rate),
    countOf: ({ eligible }) => eligible,
  };
}

/** A scale of four round steps that holds the best-filled cells. A mean of few layers may lie beyond it. */
export function meanColouring<Cell>(
  cells: Cell[],
  label: string,
  of: (cell: Cell) => Measured | null,
): Colouring<Cell> {
  const measured = cells.flatMap((cell) => of(cell) ?? []);
  const having = (least: number) => measured.filter(({ count }) => count >= least).map(({ value }) => value);
  const isEnough = (least: number) => having(least).length >= Math.max(2, measured.length / 4);
  const [low, high] = extentOf(having(TILE_SIZES.find(({ least }) => isEnough(least))?.least ?? 0));
  const quarter = (high - low || Math.abs(high) / 10 || 1) / 4;
  const steps = [1, 2, 2.5, 5, 10, 20, 25].map((size) => size * 10 ** Math.floor(Math.log10(quarter)));
  const bottomFor = (size: number) => size * Math.floor(low / size);
  const step = steps.find((size) => bottomFor(size) + 4 * size >= high) ?? quarter;
  const domain: Interval = [bottomFor(step), bottomFor(step) + 4 * step];
  const [lowest, highest] = extentOf(having(0));
  return {
    label,
    domain,
    exceeded: [lowest < domain[0], highest > domain[1]],
    // A different scheme from that of rates, in which the palest colour means zero.
    colours: { scheme: "YlOrRd", range: [0.05, 0.85] },
    valueOf: (cell) => of(cell)?.value ?? null,
    countOf: (cell) => of(cell)?.count ?? 0,
  };
}

export const excessLossDb = ({ lossMeanDb, oxygenLossDb }: AbsorptionCell) =>
  oxygenLossDb === null ? null : lossMeanDb - oxygenLossDb;

export function lossColouring(cells: AbsorptionCell[]): Colouring<AbsorptionCell> {
  const least = TILE_SIZES.find((size) => cells.some(({ count }) => count >= size.least))?.least ?? 1;
  const reach = cells.reduce(
    (top, cell) => Math.max(top, cell.count < least ? 0 : Math.abs(excessLossDb(cell) ?? 0)),
    0,
  );
  const endDb = [0.02, 0.04, 0.1, 0.2, 0.4, 1, 2].find((end) => end >= reach) ?? 4;
  const beyond = (sign: number) => cells.some((cell) => sign * (excessLossDb(cell) ?? 0) > endDb);
  return {
    label: "Loss less the oxygen model (dB)",
    domain: [-endDb, endDb],
    exceeded: [beyond(-1), beyond(1)],
    // The middle is yellow, since white could be mistaken for no data.
    colours: { scheme: "BuYlRd", range: [0.05, 0.95] },
    valueOf: excessLossDb,
    countOf: ({ count }) => count,
  };
}

const colourScale = <Cell>({ colours, domain }: Colouring<Cell>): Plot.ScaleOptions => ({
  ...colours,
  ...{ type: "linear", domain, clamp: true },
});

function hatchedBackground({ domain: [left, right] }: Axis, { domain: [bottom, top] }: Axis): Plot.Markish {
  const width = right - left;
  const feet = Array.from({ length: 1.5 * HATCH_LINES }, (_, i) => left + width * (i / HATCH_LINES - 0.5));
  const heads = feet.map((foot) => foot + width / 2);
  const style = { stroke: NO_DATA.stroke, strokeWidth: 0.7, clip: true };
  return [Plot.frame({ fill: NO_DATA.fill }), Plot.link(feet, { x1: feet, x2: heads, y1: bottom, y2: top, ...style })];
}

/** Where a cell is shown: nowhere, or twice if the ends of a wrapped range cut it. */
export function boxesOf(cell: Keyed, x: Axis, y: Axis): [Interval, Interval][] {
  const [across, up] = [x, y].map((axis) => {
    const edge = axis.edgeOf(cell);
    return edge === null ? [] : axis.spans(edge);
  });
  return across.flatMap((horizontal) => up.map((vertical): [Interval, Interval] => [horizontal, vertical]));
}

/** What is drawn over the cells of a map. */
export interface Overlay<Cell> {
  legend: Key[];
  note: string;
  marks(cells: Cell[]): Plot.Markish;
}

const GRID_MARGINS = { marginLeft: 58, marginRight: 20 };

/** Cells in colour. One without a value stays hatched, while a rate of zero has the palest colour. */
export function cellGrid<Cell extends Keyed>(
  cells: Cell[],
  [x, y]: Axis[],
  colouring: Colouring<Cell>,
  overlay: Plot.Markish = null,
): Plot.PlotOptions {
  const tiles = cells.flatMap((cell) => {
    const size = TILE_SIZES.find(({ least }) => colouring.countOf(cell) >= least);
    const value = colouring.valueOf(cell);
    if (!size || value === null) return [];
    return boxesOf(cell, x, y).map((box) => {
      const [[x1, x2], [y1, y2]] = box.map(([low, high]) => {
        const inset = ((high - low) * (1 - size.share)) / 2;
        return [low + inset, high - inset];
      });
      return { x1, x2, y1, y2, value, small: size.share < 1 };
    });
  });
  const box = { x1: "x1", x2: "x2", y1: "y1", y2: "y2", shapeRendering: "crispEdges" };
  return {
    ...GRID_MARGINS,
    x: x.scale,
    y: y.scale,
    color: colourScale(colouring),
    marks: [
      hatchedBackground(x, y),
      // The outline keeps a small cell with a rate of zero visible on the background.
      Plot.rect(tiles, { ...box, filter: "small", stroke: "#98a1ad", strokeWidth: 2 }),
      Plot.rect(tiles, { ...box, fill: "value", ariaDescription: "cells" }),
      overlay,
      frame(),
    ],
  };
}

/** Drawn from rectangles, since Plot's own ramp is a raster image. */
export function colourBar<Cell>(colouring: Colouring<Cell>): Plot.PlotOptions {
  const { label, domain, exceeded } = colouring;
  const at = (share: number) => domain[0] + share * (domain[1] - domain[0]);
  const steps = Array.from({ length: 64 }, (_, i) => ({ low: at(i / 64), high: at((i + 1) / 64) }));
  const signs = [exceeded[0] ? "≤" : "", "", "", "", exceeded[1] ? "≥" : ""];
  const ticks = signs.map((_, quarter) => at(quarter / 4));
  return {
    marginTop: 1,
    marginLeft: 8,
    marginBottom: 36,
    x: {
      label,
      labelOffset: 33,
      domain,
      ticks,
      tickFormat: (value: number) => signs[ticks.indexOf(value)] + exact(value),
    },
    color: colourScale(colouring),
    marks: [Plot.rect(steps, { x1: "low", x2: "high", fill: "low", shapeRendering: "crispEdges" }), frame()],
  };
}
