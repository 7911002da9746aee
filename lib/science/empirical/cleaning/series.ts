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
  /** Time of each sample minus that of its slot, in steps and in the series' direction. Null if all are zero. */
  timingOffsets: Float64Array | null;
  stepS: number;
  wavelengthM: number;
  /** The longest hole that may be bridged, in samples. */
  maxBridge: number;
  /** Amplitude below which the signal counts as lost. */
  weak: number;
  /** The number of samples, from the top, that are too high for the atmosphere to weaken them much. */
  unshadowed: number;
  damage: Damage[];
}

/** Sets samples `first` to `last` to NaN. `closeHoles` may later fill them by interpolation. */
export function discard(series: Series, kind: DamageKind, first: number, last: number): void {
  const [from, to] = [Math.max(0, first), Math.min(series.state.length - 1, last)];
  series.phaseM.fill(NaN, from, to + 1);
  series.amplitude.fill(NaN, from, to + 1);
  series.damage.push({ kind, first: from, last: to });
}

/** Sets samples `first` to `last` to NaN and marks them MISSING, so that they are never interpolated. */
export function mask(series: Series, kind: DamageKind, first: number, last: number): void {
  discard(series, kind, first, last);
  series.state.fill(MISSING, Math.max(0, first), last + 1);
}

/** Steps of time from one sample to a later one. */
export function stepsBetween({ timingOffsets }: Series, from: number, to: number): number {
  return timingOffsets ? to - from + timingOffsets[to] - timingOffsets[from] : to - from;
}

/** Cycles gained from sample i − 1 to i. */
export function advanceCycles({ phaseM, wavelengthM }: Series, i: number): number {
  return (phaseM[i] - phaseM[i - 1]) / wavelengthM;
}

/** A phase change modulo half a cycle, from −0.25 to 0.25, which removes any navigation bits. */
export function withinHalfCycle(cycles: number): number {
  return cycles - Math.round(2 * cycles) / 2;
}

/** The maximum after the `skip` largest values are dropped, so that other damage nearby cannot hide a jump. */
export function trimmedMax(skip: number, values: number[]): number {
  const last = values.length - 1;
  if (last <= 0) return values[0] ?? 0;
  return quantile(values, 1 - Math.min(skip, values.length >> 1) / last);
}

/**
 * Updates a running mean of the change between samples. Each change is clipped at 3 times the mean, so that a burst
 * raises the mean only slowly.
 */
export function updatedNoise(noise: number, change: number): number {
  const cap = 3 * noise + 1e-4;
  if (change < cap) return noise * (47 / 48) + change * (1 / 48);
  return noise * (47 / 48) + cap * (1 / 48);
}
