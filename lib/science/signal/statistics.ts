import { isKnown } from "./known.ts";
import type { Span } from "./span.ts";

const SMALL = new Float64Array(1024);

/** Hoare's selection: puts the value of rank `rank` in its place, with none larger before it and none smaller after. */
function select(values: Float64Array, count: number, rank: number): void {
  let low = 0;
  let high = count - 1;
  while (low < high) {
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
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
