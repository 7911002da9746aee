import { type Column, MISSING, unscaled } from "../columns/column.ts";
import { grown } from "./cells.ts";

/** The normal quantile that leaves 2.5% on each side. */
const Z_95 = 1.959963984540054;

/** The Wilson score interval, which stays within 0 to 1 and keeps a width when none or all are detections. */
export function rateOf(detected: number, eligible: number) {
  if (eligible === 0) return { rate: null, rateLow: null, rateHigh: null };
  const square = Z_95 ** 2;
  const centre = (detected + square / 2) / (eligible + square);
  const half = (Z_95 * Math.sqrt((detected * (eligible - detected)) / eligible + square / 4)) / (eligible + square);
  return {
    rate: detected / eligible,
    rateLow: detected === 0 ? 0 : centre - half,
    rateHigh: detected === eligible ? 1 : centre + half,
  };
}

/** The mean and spread of one quantity in each cell. */
export class Moments {
  /** Four numbers per slot: the count n, the first value x₀, Σ(x − x₀) and Σ(x − x₀)². */
  #sums: Float64Array = new Float64Array(0);

  /**
   * Adds the value in row `rows[i]` to the slot `slots[i]`, skipping missing values. `absolute` adds |value| instead.
   */
  add({ raw, decimals }: Column, rows: Int32Array, slots: Int32Array, slotCount: number, absolute = false): void {
    this.#sums = grown(this.#sums, 4 * slotCount);
    const sums = this.#sums;
    const [divisor, factor] = decimals >= 0 ? [unscaled(1, -decimals), 1] : [1, unscaled(1, decimals)];
    for (let i = 0; i < rows.length; i++) {
      const stored = raw[rows[i]];
      if (stored === MISSING) continue;
      const value = ((absolute ? Math.abs(stored) : stored) * factor) / divisor;
      const at = 4 * slots[i];
      // Shifting by x₀ avoids cancellation when the spread is small compared with the mean.
      if (sums[at]++ === 0) sums[at + 1] = value;
      const difference = value - sums[at + 1];
      sums[at + 2] += difference;
      sums[at + 3] += difference * difference;
    }
  }

  /** Adds `count` values at once, by their mean and the sum of their squared differences from it. */
  addGroup(slot: number, count: number, mean: number, squares: number): void {
    if (count === 0) return;
    this.#sums = grown(this.#sums, 4 * (slot + 1));
    const [sums, at] = [this.#sums, 4 * slot];
    if (sums[at] === 0) sums[at + 1] = mean;
    const difference = mean - sums[at + 1];
    sums[at] += count;
    sums[at + 2] += count * difference;
    sums[at + 3] += squares + count * difference * difference;
  }

  count(slot: number): number {
    return this.#sums[4 * slot] ?? 0;
  }

  mean(slot: number): number | null {
    const count = this.count(slot);
    return count > 0 ? this.#sums[4 * slot + 1] + this.#sums[4 * slot + 2] / count : null;
  }

  /** The sum of squared differences from the mean. */
  squares(slot: number): number {
    return Math.max(0, this.#sums[4 * slot + 3] - this.#sums[4 * slot + 2] ** 2 / this.count(slot));
  }

  /** The root mean square. */
  rms(slot: number): number | null {
    const mean = this.mean(slot);
    return mean === null ? null : Math.sqrt(mean ** 2 + this.squares(slot) / this.count(slot));
  }

  /** The sample standard deviation. */
  std(slot: number): number | null {
    const count = this.count(slot);
    return count < 2 ? null : Math.sqrt(this.squares(slot) / (count - 1));
  }
}
