import { unfilledScratch } from "../signal/scratch.ts";
import type { Span } from "../signal/span.ts";

const MIN_SAMPLES = 5;

/**
 * Standard deviation divided by mean, in a running window `windowKm` high: S4 for an intensity, and snr-std for an
 * amplitude. The heights must be monotonic. The result is written to samples `from` to `to` of `out`. NaN values are
 * skipped, and a window with less than `minFill` of its samples, at a gap or an end, gives NaN.
 */
export function runningSpread(
  values: Float64Array,
  heightKm: Float64Array,
  { windowKm, minFill }: { windowKm: number; minFill: number },
  { from, to }: Span,
  out: Float32Array,
): Float32Array {
  const { length } = values;
  const halfKm = windowKm / 2;
  let first = from;
  while (first > 0 && Math.abs(heightKm[first - 1] - heightKm[from]) <= halfKm) first--;
  let end = first;
  let count = 0;
  let sum = 0;
  let squares = 0;
  for (let i = from; i <= to; i++) {
    const centreKm = heightKm[i];
    for (; end < length && Math.abs(heightKm[end] - centreKm) <= halfKm; end++) {
      const value = values[end];
      if (!(value >= 0)) continue;
      count++;
      sum += value;
      squares += value * value;
    }
    for (; Math.abs(heightKm[first] - centreKm) > halfKm; first++) {
      const value = values[first];
      if (!(value >= 0)) continue;
      count--;
      sum -= value;
      squares -= value * value;
    }
    const fullCount = 2 * Math.max(i - first, end - 1 - i) + 1;
    const filled = count >= MIN_SAMPLES && count >= minFill * fullCount && sum > 1e-9;
    out[i] = filled ? Math.sqrt(Math.max(0, count * squares - sum * sum)) / sum : Number.NaN;
  }
  return out;
}

/** √I in samples `from` to `to`. The others are not set. */
export function amplitudeOf(intensity: Float64Array, { from, to }: Span): Float64Array {
  const amplitude = unfilledScratch(intensity.length);
  for (let i = from; i <= to; i++) amplitude[i] = Math.sqrt(intensity[i]);
  return amplitude;
}

const NOISE_BLOCK = 32;

/**
 * Standard deviation of the white noise on an amplitude, in samples `from` to `to`; NaN if too few are there.
 * Second differences ignore slow variations, and the median over blocks ignores the fringes behind a layer.
 */
export function amplitudeNoise(amplitude: Float64Array, from: number, to: number): number {
  const variances: number[] = [];
  let before = Number.NaN;
  let last = Number.NaN;
  let sum = 0;
  let count = 0;
  for (let i = from; i <= to; i++) {
    const next = amplitude[i];
    const bend = next - 2 * last + before;
    const square = bend * bend;
    before = last;
    last = next;
    if (!(square >= 0)) continue;
    sum += square;
    if (++count < NOISE_BLOCK) continue;
    variances.push(sum / (6 * NOISE_BLOCK));
    sum = 0;
    count = 0;
  }
  // For white noise, the median of these block variances is 0.96 of their mean.
  return Math.sqrt(new Float64Array(variances).sort()[variances.length >> 1] / 0.96);
}
