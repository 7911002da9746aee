import { quantile } from "../../signal/statistics.ts";
import { type Damage, type DamageKind, MISSING } from "./channel.ts";

/**
 * One signal while it is cleaned. It runs from the top of the record down, whether the occultation sets or rises,
 * so that every estimate starts where the signal is strong and calm.
 *
 * A hole is NaN in both arrays. It may yet be bridged, unless its state is already MISSING.
 */
export interface Series {
  phaseM: Float64Array;
  /** About 1 in free space. */
  amplitude: Float64Array;
  state: Uint8Array;
  /** How many steps after its slot each sample was taken, counted downward; null when all are on time. */
  lateness: Float64Array | null;
  stepS: number;
  wavelengthM: number;
  /** The longest hole that may be bridged, in samples. */
  maxBridge: number;
  /** Amplitude below which the signal counts as lost. */
  weak: number;
  /** How many samples pass too high for the atmosphere to weaken them much. */
  unshadowed: number;
  damage: Damage[];
}

/** Empties samples `first` to `last`, and leaves it to the bridging whether they are filled again. */
export function discard(series: Series, kind: DamageKind, first: number, last: number): void {
  const [from, to] = [Math.max(0, first), Math.min(series.state.length - 1, last)];
  series.phaseM.fill(NaN, from, to + 1);
  series.amplitude.fill(NaN, from, to + 1);
  series.damage.push({ kind, first: from, last: to });
}

/** Empties samples `first` to `last` for good. */
export function mask(series: Series, kind: DamageKind, first: number, last: number): void {
  discard(series, kind, first, last);
  series.state.fill(MISSING, Math.max(0, first), last + 1);
}

/** Steps of time from one sample to a later one. */
export function stepsBetween({ lateness }: Series, from: number, to: number): number {
  return lateness ? to - from + lateness[to] - lateness[from] : to - from;
}

/** Cycles gained from sample i − 1 to i. */
export function advanceCycles({ phaseM, wavelengthM }: Series, i: number): number {
  return (phaseM[i] - phaseM[i - 1]) / wavelengthM;
}

/** What is left of a change of phase once any navigation bits are taken out. */
export function withinHalfCycle(cycles: number): number {
  return cycles - Math.round(2 * cycles) / 2;
}

/** The largest of `values` after the `skip` largest are set aside, so that other damage nearby hides nothing. */
export function largestBut(skip: number, values: number[]): number {
  const last = values.length - 1;
  if (last <= 0) return values[0] ?? 0;
  return quantile(values, 1 - Math.min(skip, values.length >> 1) / last);
}

/** A running mean of the change between samples, which a burst of large changes raises only slowly. */
export function updatedNoise(noise: number, change: number): number {
  const cap = 3 * noise + 1e-4;
  if (change < cap) return noise * (47 / 48) + change * (1 / 48);
  return noise * (47 / 48) + cap * (1 / 48);
}
