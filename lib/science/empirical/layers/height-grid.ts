import { scratch, unfilledScratch } from "../../signal/scratch.ts";
import { sumOf } from "../../signal/statistics.ts";
import { normal } from "./priors.ts";

/** Functions of true height, sampled every kilometre. */
export class HeightGrid {
  readonly #bottomKm: number;
  readonly #length: number;

  constructor(bottomKm: number, topKm: number) {
    this.#bottomKm = Math.floor(bottomKm);
    this.#length = Math.floor(topKm) - this.#bottomKm + 2;
  }

  sample(valueAt: (heightKm: number) => number): Float64Array {
    const values = unfilledScratch(this.#length);
    for (let i = 0; i < values.length; i++) values[i] = valueAt(this.#bottomKm + i);
    return values;
  }

  /** The weights at the given heights, each shared between the two nodes beside its height. */
  deposit(heightsKm: Float64Array, weights: Float64Array): Float64Array {
    const values = scratch(this.#length);
    for (let k = 0; k < weights.length; k++) {
      const i = Math.floor(heightsKm[k] - this.#bottomKm);
      const upper = heightsKm[k] - this.#bottomKm - i;
      values[i] += (1 - upper) * weights[k];
      values[i + 1] += upper * weights[k];
    }
    return values;
  }

  interpolate(values: Float64Array, heightKm: number): number {
    const i = Math.floor(heightKm - this.#bottomKm);
    return values[i] + (heightKm - this.#bottomKm - i) * (values[i + 1] - values[i]);
  }
}

/** A normal density out to 4σ, as weights that sum to 1. */
export function normalKernel(sigmaKm: number): Float64Array {
  const reach = Math.ceil(4 * sigmaKm);
  const kernel = unfilledScratch(2 * reach + 1);
  for (let km = -reach; km <= reach; km++) kernel[km + reach] = normal(km, sigmaKm);
  const total = sumOf(kernel);
  for (let i = 0; i < kernel.length; i++) kernel[i] /= total;
  return kernel;
}

/** The convolution of a function on a height grid with a kernel, added to a constant `floor`. */
export function blurred(values: Float64Array, kernel: Float64Array, floor = 0): Float64Array {
  const reach = kernel.length >> 1;
  const out = scratch(values.length, floor);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value === 0) continue;
    const last = Math.min(values.length - 1, i + reach);
    for (let j = Math.max(0, i - reach); j <= last; j++) out[j] += value * kernel[j - i + reach];
  }
  return out;
}
