import { isKnown } from "./known.ts";
import type { Span } from "./span.ts";

const SMALL = new Float64Array(1024);

/** Moves the values below `pivot` to the front of `values[low..high]`, and returns the index that follows them. */
function partition(values: Float64Array, low: number, high: number, pivot: number): number {
  let next = low;
  for (let i = low; i <= high; i++) {
    const value = values[i];
    values[i] = values[next];
    values[next] = value;
    // Counted without a branch, which the processor would mispredict for every other value of a noisy series.
    next += +(value < pivot);
  }
  return next;
}

/** Quickselect: puts the value of rank `rank` in its place, with none larger before it and none smaller after. */
function select(values: Float64Array, count: number, rank: number): void {
  for (let low = 0, high = count - 1; low < high; ) {
    const pivot = values[rank];
    const smallerEnd = partition(values, low, high, pivot);
    if (rank < smallerEnd) high = smallerEnd - 1;
    else if (smallerEnd > low) low = smallerEnd;
    else {
      // The pivot is the smallest value left, so only its equals can be set aside.
      for (let i = low; i <= high; i++) {
        if (values[i] !== pivot) continue;
        values[i] = values[low];
        values[low++] = pivot;
      }
      if (rank < low) return;
    }
  }
}

/** The interpolated quantile at `share`, from 0 to 1. NaN values sort last. An empty list gives NaN. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const numbers = values.length <= SMALL.length ? SMALL : new Float64Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (isKnown(value)) numbers[count++] = value;
  }
  const at = share * (values.length - 1);
  if (count === 0 || !(at <= count - 1)) return NaN;
  const rank = Math.floor(at);
  select(numbers, count, rank);
  if (at === rank) return numbers[rank];
  let above = Infinity;
  for (let i = rank + 1; i < count; i++) if (numbers[i] < above) above = numbers[i];
  return numbers[rank] + (above - numbers[rank]) * (at - rank);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** Standard deviation of the normal distribution that has the same median absolute deviation. */
export function robustSigma(values: readonly number[]): number {
  const centre = median(values);
  return 1.4826 * median(values.map((value) => Math.abs(value - centre)));
}

/** Mean of the values in a span; NaN if any of them is NaN. */
export function meanOver(values: Float64Array, { from, to }: Span): number {
  let sum = 0;
  for (let i = from; i <= to; i++) sum += values[i];
  return sum / (to - from + 1);
}

export function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** Σ aᵢ·bᵢ, for arrays of one length. */
export function sumOfProducts(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
