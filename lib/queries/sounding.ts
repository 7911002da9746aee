import type { Band, Layer, Summary } from "../model/summary.ts";
import { MINUTE_MS } from "./calendar.ts";
import { REASONS } from "./reasons.ts";
import type { Place } from "./sphere.ts";

/** What statistics, search and the export all take a summary to say. */

export const CRITERIA = ["s4", "snr-std", "sigma-phi", "tec"] as const;
export const POSITIONS = ["apparent", "e-region", "corrected"] as const;
export const HEIGHT_KINDS = ["apparent", "corrected"] as const;
export const F_REGION_RULES = ["exclude", "include"] as const;
export const COVERAGE_RULES = ["require", "ignore"] as const;
export const SEASONS = ["DJF", "MAM", "JJA", "SON"] as const;

export type Criterion = (typeof CRITERIA)[number];
export type Position = (typeof POSITIONS)[number];

export type HeightKind = (typeof HEIGHT_KINDS)[number];

/**
 * The index that each criterion compares with its threshold: the field of `sporadicE`, its column, and the run's
 * parameter that gives the default threshold. An `optional` index can be absent from an eligible record.
 */
export const INDICES = {
  s4: { field: "s4Max", column: "s4", parameter: "s4Threshold", optional: false },
  "snr-std": { field: "snrStdMax", column: "snrStd", parameter: null, optional: false },
  "sigma-phi": { field: "sigmaPhiMaxRad", column: "sigmaPhi", parameter: "sigmaPhiThresholdRad", optional: true },
  tec: { field: "tecPerturbationMaxTecu", column: "tec", parameter: "tecThresholdTecu", optional: true },
} as const;

export const indexOf = ({ sporadicE }: Summary, criterion: Criterion) => sporadicE[INDICES[criterion].field] ?? null;

export const seasonOf = (month: number) => SEASONS[Math.floor(month / 3) % 4];

export const FLAG = {
  eligible: 1,
  simulated: 2,
  markedBad: 4,
  rising: 8,
  detected: 16,
  hasBands: 32,
  /** Another record stands for this sounding in the statistics of sporadic E. */
  duplicate: 64,
  /** The same for absorption, where another cut of the sounding may be the better one. */
  duplicateBands: 128,
  /** It would be eligible but for F-region turbulence. */
  fRegion: 256,
  /** Records of algorithms 1 and 2 have neither an E-region place nor a top. */
  hasERegionPlace: 512,
  hasTop: 1024,
} as const;

/** The four bits from this one up hold the reason for ineligibility: its place in `REASONS`, or 0 if none is stored. */
export const REASON_SHIFT = 11;

export const SAME_SOUNDING_MS = 8 * MINUTE_MS;

export function validBands(summary: Summary): Band[] {
  return summary.absorption?.bands.filter((band) => band.valid && band.lossDb !== null) ?? [];
}

export function flagsOf(summary: Summary): number {
  return (
    (summary.sporadicE.eligible ? FLAG.eligible : 0) |
    (summary.sporadicE.fRegion ? FLAG.fRegion : 0) |
    (summary.simulated ? FLAG.simulated : 0) |
    (summary.markedBad ? FLAG.markedBad : 0) |
    (summary.geometry === "rising" ? FLAG.rising : 0) |
    (summary.sporadicE.detected ? FLAG.detected : 0) |
    (validBands(summary).length > 0 ? FLAG.hasBands : 0) |
    (hasERegionPlace(summary) ? FLAG.hasERegionPlace : 0) |
    (typeof summary.sporadicE.topKm === "number" ? FLAG.hasTop : 0) |
    (summary.sporadicE.reason ? REASONS.indexOf(summary.sporadicE.reason) << REASON_SHIFT : 0)
  );
}

/** The layer that stands for a profile: the one that gave its s4Max, or else the strongest. */
export function mainLayer({ layers, sporadicE }: Summary): Layer | undefined {
  return layers.find((layer) => layer.s4 === sporadicE.s4Max) ?? layers[0];
}

/** Brings a value into [start, start + period), without the float noise that would move 190.1 off -169.9. */
export function wrapped(value: number, start: number, period: number): number {
  const turns = Math.floor((value - start) / period);
  return turns === 0 ? value : Number((value - turns * period).toFixed(10));
}

export const hasERegionPlace = ({ sporadicE }: Summary) => typeof sporadicE.latitudeDeg === "number";

/**
 * The place of a record. Each position falls back to the one before it: `corrected` without a located layer to
 * `e-region`, and `e-region` in a record that lacks it to `apparent`. The layer is the main one unless given.
 */
export function placeOf(summary: Summary, position: Position, layer?: Layer): Place {
  const displaced = position === "corrected" ? (layer ?? mainLayer(summary)) : undefined;
  const tangent = position === "apparent" ? undefined : summary.sporadicE;
  return {
    latitudeDeg: displaced?.latitudeDeg ?? tangent?.latitudeDeg ?? summary.latitudeDeg,
    longitudeDeg: wrapped(displaced?.longitudeDeg ?? tangent?.longitudeDeg ?? summary.longitudeDeg, -180, 360),
  };
}

/** Mean solar time at `placeOf`. A record without an E-region place keeps the summary's local time in every position. */
export function localTimeOf(summary: Summary, position: Position, layer?: Layer): number {
  const { localTimeH, longitudeDeg } = summary.sporadicE;
  if (position === "apparent" || typeof localTimeH !== "number" || typeof longitudeDeg !== "number") {
    return wrapped(summary.localTimeH, 0, 24);
  }
  const eastwardDeg = placeOf(summary, position, layer).longitudeDeg - longitudeDeg;
  return wrapped(eastwardDeg === 0 ? localTimeH : Math.round(1000 * (localTimeH + eastwardDeg / 15)) / 1000, 0, 24);
}

/**
 * Sets the duplicate flags of records that are in order of time. Of any two with the same `pairOf` within eight
 * minutes, the worse is a duplicate: that marked bad, else that which lacks the data, else the later. The rule looks
 * no further than eight minutes, so it gives the same result however the archive is cut into days and months.
 */
export function flagDuplicates(
  timesMs: ArrayLike<number>,
  flags: { [row: number]: number },
  pairOf: (row: number) => number | string,
): void {
  const latest = new Map<number | string, number>();
  const previous = new Int32Array(timesMs.length);
  const bad = (row: number) => (flags[row] & FLAG.markedBad ? 3 : 0);
  // A turbulent cut goes before a short one, since the unscreened rate can count it.
  const rank = (row: number) => bad(row) + (flags[row] & FLAG.eligible ? 0 : flags[row] & FLAG.fRegion ? 1 : 2);
  const bandsRank = (row: number) => bad(row) + (flags[row] & FLAG.hasBands ? 0 : 1);
  for (let row = 0; row < timesMs.length; row++) {
    const pair = pairOf(row);
    previous[row] = latest.get(pair) ?? -1;
    latest.set(pair, row);
    for (let other = previous[row]; other >= 0; other = previous[other]) {
      if (timesMs[row] - timesMs[other] > SAME_SOUNDING_MS) break;
      // A simulation that borrows real names is no cut of the measured sounding.
      if ((flags[row] ^ flags[other]) & FLAG.simulated) continue;
      flags[rank(row) < rank(other) ? other : row] |= FLAG.duplicate;
      flags[bandsRank(row) < bandsRank(other) ? other : row] |= FLAG.duplicateBands;
    }
  }
}
