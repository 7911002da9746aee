import { type PlotOptions, frame as plotFrame, type ScaleOptions } from "@observablehq/plot";
import type { CsvCell } from "../../formats/write/csv.ts";
import type { CellPicker } from "./climatology/picker.ts";

/** Okabe and Ito's colours, which readers with any common colour blindness tell apart, and three greys. */
export const COLOUR = {
  blue: "#0072b2",
  vermilion: "#d55e00",
  green: "#009e73",
  sky: "#56b4e9",
  orange: "#e69f00",
  purple: "#cc79a7",
  ink: "#1b2430",
  grey: "#6b7480",
  shade: "#e3e5e8",
} as const;

/** The hatched background that marks missing data. It cannot be mistaken for a colour of any scale. */
export const NO_DATA = { fill: "#eceef1", stroke: "#c3c9d1" };

export const FONT = { family: "Helvetica, Arial, sans-serif", sizePx: 12 } as const;

/** Open symbols for a legend, under Plot's names for them. */
const SYMBOLS = {
  square: "M6 2h6v6H6z",
  triangle: "M9 1l4 7H5z",
  diamond2: "M9 1l4 4-4 4-4-4z",
  plus: "M9 1v8M5 5h8",
  times: "M6 2l6 6M12 2L6 8",
};

/** One for each series of a chart. Open symbols stay visible where they coincide, and in print without colour. */
export const SERIES_STYLES = [
  { colour: COLOUR.blue, shape: "ring" },
  { colour: COLOUR.vermilion, shape: "times" },
  { colour: COLOUR.green, shape: "triangle" },
  { colour: COLOUR.orange, shape: "plus" },
  { colour: COLOUR.purple, shape: "square" },
  { colour: COLOUR.sky, shape: "diamond2" },
] as const;

/** Plot's name for the symbol of a series. */
export const symbolOf = ({ shape }: Key) => (shape in SYMBOLS ? (shape as keyof typeof SYMBOLS) : "circle");

/** How something is drawn, and its name in the legend. */
export interface Key {
  label: string;
  colour: string;
  shape: "line" | "dashed" | "area" | "dot" | "ring" | "arrow" | "speck" | "hatch" | "tile" | keyof typeof SYMBOLS;
  /** The side of a tile, as a share of the full size. */
  share?: number;
}

export type Row = Record<string, CsvCell>;

/** One chart, which the page and the standalone figure each frame in their own way. */
export interface Panel {
  /** Safe to use in a file name. */
  name: string;
  title: string;
  /** Stands in for the title in a journal figure, whose caption has the full one. */
  shortTitle?: string;
  /** How many columns it takes, if more than one. */
  columns?: 2 | 3 | 4 | 12;
  /** Height of the chart, if not the default. */
  heightPx?: number;
  legend: Key[];
  /** The chart, or the reason why there is none. */
  chart: PlotOptions | string;
  /** The values behind the chart, with units in their names. */
  rows: Row[];
  /** Present if the chart shows the cells of statistics. */
  picker?: CellPicker;
}

export interface Section {
  name: string;
  title: string;
  /** It may hold line breaks. */
  caption: string;
  /** Keys that hold for all of its panels. */
  legend?: Key[];
  panels: Panel[];
}

export const DASHES = "5 3";

export function strokeOf({ colour, shape }: Key, strokeWidth = 1.2) {
  return { stroke: colour, strokeWidth, strokeDasharray: shape === "dashed" ? DASHES : undefined, clip: true };
}

export const frame = () => plotFrame({ stroke: COLOUR.ink, strokeWidth: 0.8 });

const MARGINS = { marginTop: 8, marginRight: 14, marginBottom: 40, marginLeft: 54 };
/** The width of an average letter or digit in a tick label. */
const LETTER_PX = 7;
const NARROWEST_MAP_PX = 120;

/** The ticks of an axis that lists its own, with the width of the longest label. */
function listedTicks({ ticks, tickFormat }: ScaleOptions = {}) {
  if (!Array.isArray(ticks) || typeof tickFormat !== "function") return null;
  const labelPx = LETTER_PX * Math.max(0, ...ticks.map((tick, i) => String(tickFormat(tick, i)).length));
  const spaced = (neededPx: number, lengthPx: number) => {
    const every = Math.ceil((neededPx * (ticks.length - 1)) / Math.max(1, lengthPx));
    return ticks.filter((_, i) => i % Math.max(1, every) === 0);
  };
  return { count: ticks.length, labelPx, spaced };
}

/**
 * Keeps tick labels from overlapping. Numeric labels are thinned out. Labels of categories, whose axes have no tick
 * marks, are slanted instead, because a missing one could not be inferred.
 */
function withRoomForTicks(chart: PlotOptions & typeof MARGINS, width: number, height: number): PlotOptions {
  const [across, up] = [listedTicks(chart.x), listedTicks(chart.y)];
  const fitted = { ...chart };
  if (up) {
    fitted.marginLeft = Math.max(chart.marginLeft, up.labelPx + (chart.y?.tickSize === 0 ? 26 : 22));
    fitted.y = { ...chart.y, ticks: up.spaced(FONT.sizePx, height - chart.marginTop - chart.marginBottom) };
  }
  const lengthPx = width - fitted.marginLeft - chart.marginRight;
  if (across && chart.x?.tickSize !== 0) {
    fitted.x = { ...chart.x, ticks: across.spaced(across.labelPx + 2, lengthPx) };
  } else if (across && across.count * across.labelPx > lengthPx) {
    fitted.marginBottom = Math.round(20 + 0.75 * across.labelPx);
    fitted.x = { ...chart.x, label: null, tickRotate: -50, ticks: across.spaced(FONT.sizePx + 2, lengthPx) };
  }
  return fitted;
}

/** The height over the width of a chart whose axes share one scale, as a map's do. Null for any other chart. */
function shapeOf({ aspectRatio, x, y }: PlotOptions): number | null {
  const [[left, right], [bottom, top]] = [x, y].map((axis) => [...(axis?.domain ?? [])]);
  return aspectRatio ? (top - bottom) / (right - left) : null;
}

/** The height that suits a panel's chart at this width. */
export function chartHeightPx({ chart, heightPx }: Panel, widthPx: number, usualPx = 320): number {
  const shape = typeof chart === "string" ? null : shapeOf(chart);
  if (typeof chart === "string" || shape === null) return heightPx ?? usualPx;
  const { marginLeft, marginRight, marginTop, marginBottom } = { ...MARGINS, ...chart };
  const mapPx = Math.max(40, Math.min(heightPx ?? 480, shape * (widthPx - marginLeft - marginRight)));
  return Math.round(mapPx) + marginTop + marginBottom;
}

/** A chart's options, with the size, margins and axis style that all charts share. */
export function sized(chart: PlotOptions, width: number, height: number): PlotOptions {
  const axis = { labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;
  const x = { ...axis, tickSpacing: width < 250 ? 46 : 64, labelOffset: 35, ...chart.x };
  const y = { ...axis, tickSpacing: height < 220 ? 24 : 40, ...chart.y };
  const options = { ...MARGINS, ...chart, width, height, x, y };
  const shape = shapeOf(chart);
  if (shape !== null) {
    const mapPx = Math.max(NARROWEST_MAP_PX, (height - options.marginTop - options.marginBottom) / shape);
    options.marginRight = Math.max(options.marginRight, Math.round(width - options.marginLeft - mapPx));
  }
  return withRoomForTicks(options, width, height);
}

/** Outlines for a legend's sample, in a box of 18 by 10. */
export function swatchOf({ colour, shape, share = 1 }: Key): Record<string, string | number> {
  const side = 12 * share;
  if (shape === "tile") return { d: `M${9 - side / 2} ${5 - side / 2}h${side}v${side}h${-side}z`, fill: colour };
  if (shape === "hatch") return { d: "M3-1h12v12H3zM3 5l6-6M3 11L15-1M9 11l6-6", ...NO_DATA };
  if (shape === "arrow") return { d: "M1 5h15M12 2l4 3-4 3", fill: "none", stroke: colour, "stroke-width": 1.5 };
  if (shape === "speck") return { d: "M7.4 5a1.6 1.6 0 1 0 3.2 0a1.6 1.6 0 1 0-3.2 0", fill: colour };
  if (shape === "area") return { d: "M1 0h16v10H1z", fill: colour };
  const circle = "M5.5 5a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0";
  if (shape === "dot") return { d: circle, fill: colour };
  const line = { fill: "none", stroke: colour, "stroke-width": shape === "ring" ? 1.3 : 2 };
  if (shape === "ring") return { d: circle, ...line };
  if (shape !== "line" && shape !== "dashed") return { d: SYMBOLS[shape], ...line, "stroke-width": 1.3 };
  return { d: "M0 5h18", ...line, ...(shape === "dashed" && { "stroke-dasharray": DASHES }) };
}
