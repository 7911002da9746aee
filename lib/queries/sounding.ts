import type { Band, Layer, Summary } from "../model/summary.ts";
import { MINUTE_MS } from "./calendar.ts";
import { meridianConvergenceDeg, type Place } from "./sphere.ts";

/** What statistics, search and the export all take a summary to say. */

export const CRITERIA = ["s4", "snr-std"] as const;
export const POSITIONS = ["apparent", "corrected"] as const;
export const F_REGION_RULES = ["exclude", "include"] as const;
export const SEASONS = ["DJF", "MAM", "JJA", "SON"] as const;

export type Criterion = (typeof CRITERIA)[number];
export type Position = (typeof POSITIONS)[number];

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
} as const;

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
    (validBands(summary).length > 0 ? FLAG.hasBands : 0)
  );
}

/** The one layer that stands for a profile: that which gave its s4Max, or else the strongest. */
export function mainLayer({ layers, sporadicE }: Summary): Layer | undefined {
  return layers.find((layer) => layer.s4 === sporadicE.s4Max) ?? layers[0];
}

/** Brings a value into [start, start + period), without the float noise that would move 190.1 off -169.9. */
export function wrapped(value: number, start: number, period: number): number {
  const turns = Math.floor((value - start) / period);
  return turns === 0 ? value : Number((value - turns * period).toFixed(10));
}

/** A corrected place is that of the main layer. A profile without a located one stays at its tangent point. */
export function placeOf(summary: Summary, position: Position): Place {
  const layer = position === "corrected" ? mainLayer(summary) : undefined;
  return {
    latitudeDeg: layer?.latitudeDeg ?? summary.latitudeDeg,
    longitudeDeg: wrapped(layer?.longitudeDeg ?? summary.longitudeDeg, -180, 360),
  };
}

/** The ray's direction where it meets a layer, from 0 to 360 in tenths. North is not the same there as at the perigee. */
export function rayAzimuthAtLayerDeg({ latitudeDeg, longitudeDeg }: Layer, summary: Summary): number | null {
  if (typeof summary.azimuthDeg !== "number" || latitudeDeg === null || longitudeDeg === null) return null;
  const azimuthDeg = summary.azimuthDeg + meridianConvergenceDeg(summary, { latitudeDeg, longitudeDeg });
  return Math.round(10 * wrapped(azimuthDeg, 0, 360)) / 10;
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
