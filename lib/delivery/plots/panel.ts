import { type PlotOptions, frame as plotFrame } from "@observablehq/plot";
import type { CsvCell } from "../../formats/write/csv.ts";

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

/** The hatched ground that shows where there are no data. No colour of a scale could be mistaken for it. */
export const NO_DATA = { fill: "#eceef1", stroke: "#c3c9d1" };

export const FONT = { family: "Helvetica, Arial, sans-serif", sizePx: 12 } as const;

/** How something is drawn, and its name in the legend. */
export interface Key {
  label: string;
  colour: string;
  shape: "line" | "dashed" | "area" | "dot" | "ring" | "arrow" | "speck" | "hatch" | "tile";
  /** Of a tile's side. */
  share?: number;
}

export type Row = Record<string, CsvCell>;

/** One chart, which the page and the standalone figure each frame in their own way. */
export interface Panel {
  /** Fit for a file name. */
  name: string;
  title: string;
  /** How many columns it takes, if more than one. */
  columns?: 2 | 3;
  /** Of its chart, if not the usual. */
  heightPx?: number;
  legend: Key[];
  /** The chart, or the reason why there is none. */
  chart: PlotOptions | string;
  /** The values behind the chart, with units in their names. */
  rows: Row[];
}

export interface Section {
  name: string;
  title: string;
  /** It may hold line breaks. */
  caption: string;
  panels: Panel[];
}

export const DASHES = "5 3";

export function strokeOf({ colour, shape }: Key, strokeWidth = 1.2) {
  return { stroke: colour, strokeWidth, strokeDasharray: shape === "dashed" ? DASHES : undefined, clip: true };
}

export const frame = () => plotFrame({ stroke: COLOUR.ink, strokeWidth: 0.8 });

/** A chart's options, with the size, margins and axis style that all charts share. */
export function sized(chart: PlotOptions, width: number, height: number): PlotOptions {
  const axis = { labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;
  const axes = {
    x: { ...axis, tickSpacing: 64, labelOffset: 35, ...chart.x },
    y: { ...axis, tickSpacing: 40, ...chart.y },
  };
  return { width, height, marginTop: 8, marginRight: 14, marginBottom: 40, marginLeft: 54, ...chart, ...axes };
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
  return { d: "M0 5h18", ...line, ...(shape === "dashed" && { "stroke-dasharray": DASHES }) };
}
