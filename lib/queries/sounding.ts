import type { Band, Layer, Summary } from "../model/summary.ts";
import { MINUTE_MS } from "./calendar.ts";
import { REASONS } from "./reasons.ts";
import type { Place } from "./sphere.ts";

/**
 * The interpretation of a summary that statistics, search and exports share.
 *
 * A sounding is one physical occultation. Processing centres can cut it into records with different start times, and so
 * different ids. These records are called cuts, and statistics count only one cut of each sounding.
 */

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
 * For each criterion, the scintillation index that is compared with the threshold: its field in `sporadicE`, its
 * column, and the run parameter with the default threshold. An `optional` index can be absent from an eligible record.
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
  /** Another cut of this sounding is counted in the statistics of sporadic E. */
  duplicate: 64,
  /** Another cut is counted in the statistics of absorption, for which the best cut can be a different one. */
  duplicateBands: 128,
  /** The record is ineligible only because of F-region turbulence. */
  fRegion: 256,
  /** Records of algorithms 1 and 2 have neither an E-region place nor a top. */
  hasERegionPlace: 512,
  hasTop: 1024,
} as const;

/** Four bits from this position hold the reason for ineligibility: its index in `REASONS`, or 0 if none is stored. */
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

/** A profile's main layer: the layer that gave `s4Max`, or else the strongest. */
export function mainLayer({ layers, sporadicE }: Summary): Layer | undefined {
  return layers.find((layer) => layer.s4 === sporadicE.s4Max) ?? layers[0];
}

/** Wraps a value into [start, start + period). The result is rounded, so that 190.1 becomes exactly -169.9. */
export function wrapped(value: number, start: number, period: number): number {
  const turns = Math.floor((value - start) / period);
  return turns === 0 ? value : Number((value - turns * period).toFixed(10));
}

export const hasERegionPlace = ({ sporadicE }: Summary) => typeof sporadicE.latitudeDeg === "number";

/**
 * A record's place at a position. Without a located layer `corrected` falls back to `e-region`, and without a stored
 * E-region place `e-region` falls back to `apparent`. `layer` defaults to the main layer.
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
 * Sets the duplicate flags of records that are in time order. Two records with the same `pairOf` within eight minutes
 * are cuts of one sounding, and the worse is flagged: the one marked bad, otherwise the one that lacks the needed data,
 * otherwise the later. The rule is local in time, so its result does not depend on how the archive is divided into days
 * and months.
 */
export function flagDuplicates(
  timesMs: ArrayLike<number>,
  flags: { [row: number]: number },
  pairOf: (row: number) => number | string,
): void {
  const latest = new Map<number | string, number>();
  const previous = new Int32Array(timesMs.length);
  const bad = (row: number) => (flags[row] & FLAG.markedBad ? 3 : 0);
  // A cut with F-region turbulence ranks above other ineligible cuts, because `fRegion=include` can count it.
  const rank = (row: number) => bad(row) + (flags[row] & FLAG.eligible ? 0 : flags[row] & FLAG.fRegion ? 1 : 2);
  const bandsRank = (row: number) => bad(row) + (flags[row] & FLAG.hasBands ? 0 : 1);
  for (let row = 0; row < timesMs.length; row++) {
    const pair = pairOf(row);
    previous[row] = latest.get(pair) ?? -1;
    latest.set(pair, row);
    for (let other = previous[row]; other >= 0; other = previous[other]) {
      if (timesMs[row] - timesMs[other] > SAME_SOUNDING_MS) break;
      // A simulated record is never a cut of a measured sounding, even if it uses the same satellite names.
      if ((flags[row] ^ flags[other]) & FLAG.simulated) continue;
      flags[rank(row) < rank(other) ? other : row] |= FLAG.duplicate;
      flags[bandsRank(row) < bandsRank(other) ? other : row] |= FLAG.duplicateBands;
    }
  }
}
