import type { SporadicEAnswer, SporadicECell } from "../../../queries/answers.ts";
import { FOCUS_KURTOSIS } from "../../../science/empirical/calibration.ts";

/** A value of a cell, with the ends of its error bar and the number of profiles or layers behind it. */
export interface Measured {
  value: number;
  low: number | null;
  high: number | null;
  count: number;
}

type Question = Pick<SporadicEAnswer, "heightKind">;

/** Something that a figure of sporadic E can show for each cell. */
export interface QuantityDefinition {
  label: string;
  unit: string;
  decimals: number;
  /** What `count` counts, in the singular. */
  counts: string;
  /** Names a point and its bar. */
  legend: string;
  /** Sentences for the caption: `note` defines the value, and `bars` its error bar. */
  note: string;
  bars: string;
  /** Whether the value's axis starts at zero. */
  fromZero?: boolean;
  /** The part of the value that noise alone would give. */
  floor?: { label: string; of(cell: SporadicECell): number | null };
  /** Null where the cell has no value. */
  of(cell: SporadicECell, question: Question): Measured | null;
}

type Maybe = number | null | undefined;

/** Answers of earlier releases lack some fields, so undefined is taken as null. */
function mean(value: Maybe, std: Maybe, count: number, unit = 1): Measured | null {
  if (typeof value !== "number") return null;
  const error = typeof std === "number" ? std / Math.sqrt(count) : null;
  const [low, high] = [-1, 1].map((side) => (error === null ? null : (value + side * error) / unit));
  return { value: value / unit, low, high, count };
}

const OF_LAYERS = {
  counts: "layer",
  legend: "Mean ± 1 standard error",
  note: "Means are over the main layer of each detection.",
  bars: "Bars are ±1 standard error.",
};

const OF_DETECTIONS = { ...OF_LAYERS, counts: "detection", note: "Means are over the detections." };

const DEFINITIONS = {
  rate: {
    ...{ label: "Occurrence rate", unit: "%", decimals: 1, counts: "eligible profile" },
    ...{ legend: "Rate and 95% interval", note: "", bars: "Bars are 95% Wilson intervals." },
    of: ({ rate, rateLow, rateHigh, eligible }) =>
      rate === null
        ? null
        : { value: 100 * rate, low: 100 * (rateLow ?? 0), high: 100 * (rateHigh ?? 1), count: eligible },
  },
  height: {
    ...{ ...OF_LAYERS, label: "Mean height", unit: "km", decimals: 1 },
    of: (cell, { heightKind }) =>
      mean(cell.heightMeanKm, cell.heightStdKm, heightKind === "corrected" ? cell.located : cell.detected),
  },
  s4: {
    ...{ ...OF_LAYERS, label: "Mean S4", unit: "", decimals: 2 },
    of: (cell) => mean(cell.s4Mean, cell.s4Std, cell.detected),
  },
  sigmaPhi: {
    ...{ ...OF_DETECTIONS, label: "Mean σφ", unit: "rad", decimals: 2 },
    of: (cell) => mean(cell.sigmaPhiMeanRad, cell.sigmaPhiStdRad, cell.sigmaPhiCount),
  },
  tec: {
    ...{ ...OF_DETECTIONS, label: "Mean δTEC", unit: "TECU", decimals: 2 },
    of: (cell) => mean(cell.tecMeanTecu, cell.tecStdTecu, cell.tecCount),
  },
  density: {
    ...{ ...OF_LAYERS, label: "Mean peak δNe", unit: "10¹⁰ m⁻³", decimals: 1 },
    note: "Means are over the located layers that have a density.",
    of: (cell) => mean(cell.densityMeanPerM3, cell.densityStdPerM3, cell.densityCount, 1e10),
  },
  focusSpread: {
    ...{ label: "Spread of the focus", unit: "km", decimals: 0, counts: "layer", fromZero: true },
    legend: "Standard deviation ± 1 standard error",
    note: "The spread is the standard deviation of the raw foci of the located layers.",
    bars: "Its bars are ±1 standard error, allowing for the long tails of simulated foci.",
    floor: { label: "RMS measurement error", of: (cell) => cell.focusSigmaRmsKm },
    of({ focusStdKm: value, focusCount: count }) {
      if (typeof value !== "number") return null;
      const error = value * Math.sqrt((FOCUS_KURTOSIS - 1) / (4 * (count - 1)));
      return { value, low: Math.max(0, value - error), high: value + error, count };
    },
  },
} satisfies Record<string, QuantityDefinition>;

export type Quantity = keyof typeof DEFINITIONS;
export const QUANTITIES: Record<Quantity, QuantityDefinition> = DEFINITIONS;
export const QUANTITY_NAMES = Object.keys(QUANTITIES) as Quantity[];
