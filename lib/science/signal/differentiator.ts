import { isKnown } from "./known.ts";
import { scratch, unfilledScratch } from "./scratch.ts";

/**
 * The second derivative of a least-squares parabola over 2h + 1 samples equals the plain second difference after
 * smoothing with the weights (h² − k²)((h + 1)² − k²), for |k| < h. Phase and intensity both go through that one
 * smoother, since any mismatch between them would read as a displacement.
 */

/** Rounding errors grow fast in the running sums, so they start afresh after this many half windows. */
const HALF_WINDOWS_PER_BLOCK = 20;

/**
 * The number of whole steps in an interval. The margin of 0.05 keeps an exact multiple, such as 0.21 s at 100 Hz, from
 * depending on the rounding of the time tags.
 */
export function stepsIn(spanS: number, stepS: number): number {
  return Math.floor(spanS / stepS + 0.05);
}

export function halfWindowOf(windowS: number, stepS: number): number {
  return Math.max(2, stepsIn(windowS / 2, stepS));
}

/** How many of `count` smoothed samples are independent. The smoother's weights w span (Σw)²/Σw² = 1.4·(h + ½) samples. */
export function independentSamples(count: number, half: number): number {
  return count / (1.4 * (half + 0.5));
}

/** The 2h − 1 weights of the smoother, as whole numbers. */
function wholeWeights(half: number): number[] {
  const weights: number[] = [];
  for (let k = 1 - half; k < half; k++) weights.push((half * half - k * k) * ((half + 1) * (half + 1) - k * k));
  return weights;
}

/**
 * Smooths from `first` up to a gap or the end of the block, and returns the number of samples read.
 *
 * The weights are a quartic, so their fifth difference is zero except for three taps at each end. Applying those taps
 * and taking five cumulative sums costs the same for any window. Integer weights keep the taps exact, and subtracting
 * the block's first value keeps the sums small.
 */
function smoothBlock(values: Float64Array, first: number, weights: number[], padded: Float64Array, out: Float64Array) {
  const tap0 = weights[0];
  const tap1 = weights[1] - 5 * tap0;
  const tap2 = weights[2] - 5 * weights[1] + 10 * tap0;
  const lag = weights.length + 4;
  const warmUp = weights.length - 1;
  const shift = first - (warmUp >> 1);
  const limit = Math.min(padded.length - lag, values.length - first);
  const base = values[first];
  let total = 0;
  for (const weight of weights) total += weight;
  const scale = 1 / total;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  let s4 = 0;
  let s5 = 0;
  // The two values behind the newest, and the two oldest, stay in registers.
  let new1 = 0;
  let new2 = 0;
  let old0 = 0;
  let old1 = 0;
  for (let i = 0; i < limit; i++) {
    const value = values[first + i] - base;
    if (!isKnown(value)) return i;
    const old2 = padded[i + 2];
    padded[i + lag] = value;
    s1 += tap0 * (value - old0) + tap1 * (new1 - old1) + tap2 * (new2 - old2);
    new2 = new1;
    new1 = value;
    old0 = old1;
    old1 = old2;
    s2 += s1;
    s3 += s2;
    s4 += s3;
    s5 += s4;
    if (i >= warmUp) out[shift + i] = base + s5 * scale;
  }
  return limit;
}

/** Smooths as the differentiator does. A result is NaN unless all of its 2h − 1 inputs are known. */
export function smoothMatched(values: Float64Array, half: number): Float64Array {
  const weights = wholeWeights(half);
  const blockLength = HALF_WINDOWS_PER_BLOCK * half;
  const padded = scratch(weights.length + 4 + blockLength);
  const out = unfilledScratch(values.length);
  const reach = half - 1;
  let written = 0;
  for (let first = 0; first + weights.length <= values.length; ) {
    const count = isKnown(values[first]) ? smoothBlock(values, first, weights, padded, out) : 0;
    if (count >= weights.length) {
      if (written < first + reach) out.fill(NaN, written, first + reach);
      written = first + count - reach;
    }
    first += count === blockLength ? count - weights.length + 1 : count + 1;
  }
  return out.fill(NaN, written);
}

function differences(values: Float64Array, scale: number, out: Float64Array): void {
  for (let i = 0, count = values.length - 1, last = values[0]; i < count; i++) {
    const value = values[i + 1];
    out[i] = (value - last) * scale;
    last = value;
  }
}

/** Smoothed rate of change halfway between each sample and the next. */
export function midpointRate(values: Float64Array, half: number, stepS: number): Float64Array {
  const rates = unfilledScratch(values.length);
  const perS = 1 / stepS;
  rates[values.length - 1] = NaN;
  differences(values, perS, rates);
  return smoothMatched(rates, half);
}

/** Second derivative at each sample, from `midpointRate`. */
export function secondDerivative(rates: Float64Array, stepS: number): Float64Array {
  const out = unfilledScratch(rates.length);
  const perS = 1 / stepS;
  out[0] = NaN;
  differences(rates, perS, out.subarray(1));
  return out;
}
