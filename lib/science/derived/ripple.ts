import { BACK_PROPAGATION } from "../empirical/calibration.ts";
import { scratch } from "../signal/scratch.ts";
import { gaussianKernel, smoothed } from "../signal/smoothing.ts";
import type { Span } from "../signal/span.ts";
import { sumOfProducts } from "../signal/statistics.ts";
import { unwrappedPathM } from "./back-propagation.ts";

/** A span of pixels, and the standard deviation of the Gaussian smoothing, also in pixels. */
export interface FitWindow extends Span {
  smoothing: number;
}

/**
 * Measures the ripple of a field: its amplitude within a window, smoothed and with a straight line removed. Smoothing
 * suppresses noise above the layer's bandwidth. The line removes antenna drift and the neutral atmosphere's defocusing.
 */
export class RippleGauge {
  /** The effective length of the window: the sum of its tapered weights. */
  readonly pixels: number;
  readonly #weights: Float64Array;
  readonly #kernel: Float64Array;
  readonly #raw: Float64Array;
  readonly #first: number;
  /** Second moment of the weights about the middle. */
  readonly #spread: number;
  /** The last results of `amplitude` and `amplitudeRate`. */
  readonly #ripple: Float64Array;
  readonly #rate: Float64Array;

  constructor({ from, to, smoothing }: FitWindow) {
    const count = to - from + 1;
    this.#kernel = gaussianKernel(smoothing);
    this.#first = from - (this.#kernel.length >> 1);
    this.#raw = scratch(count + this.#kernel.length - 1);
    this.#ripple = scratch(count);
    this.#rate = scratch(count);
    this.#weights = scratch(count);
    let total = 0;
    let spread = 0;
    for (let i = 0; i < count; i++) {
      const inward = Math.min(1, Math.min(i + 0.5, count - i - 0.5) / (BACK_PROPAGATION.weightTaper * count));
      this.#weights[i] = inward * inward * (3 - 2 * inward);
      total += this.#weights[i];
      spread += this.#weights[i] * (i - (count - 1) / 2) ** 2;
    }
    this.pixels = total;
    this.#spread = spread;
  }

  /** The ripple of |field|. */
  amplitude(field: Float64Array): Float64Array {
    const raw = this.#raw;
    const wrap = field.length - 1;
    for (let i = 0; i < raw.length; i++) {
      const at = (2 * (this.#first + i)) & wrap;
      raw[i] = Math.sqrt(field[at] * field[at] + field[at + 1] * field[at + 1]);
    }
    return this.#levelled(this.#ripple);
  }

  /** The derivative of that ripple, given the derivative `rate` of the field. */
  amplitudeRate(field: Float64Array, rate: Float64Array): Float64Array {
    const raw = this.#raw;
    const wrap = field.length - 1;
    for (let i = 0; i < raw.length; i++) {
      const at = (2 * (this.#first + i)) & wrap;
      const modulus = Math.sqrt(field[at] * field[at] + field[at + 1] * field[at + 1]);
      raw[i] = (field[at] * rate[at] + field[at + 1] * rate[at + 1]) / (modulus + 1e-12);
    }
    return this.#levelled(this.#rate);
  }

  /** The ripple of (Φ′²)″, where Φ is the field's phase path in metres and the derivatives are per pixel. */
  squaredSlopeCurvature(field: Float64Array, wavenumberPerM: number): Float64Array {
    const raw = this.#raw;
    const margin = (this.#kernel.length >> 1) + 2;
    const last = this.#first + raw.length - 1;
    const pathM = smoothed(unwrappedPathM(field, this.#first - margin, last + margin, wavenumberPerM), this.#kernel);
    const squaredSlope = (i: number) => ((pathM[i + 2] - pathM[i]) / 2) ** 2;
    for (let i = 0; i < raw.length; i++) raw[i] = squaredSlope(i) - 2 * squaredSlope(i + 1) + squaredSlope(i + 2);
    return this.#levelled(scratch(this.#ripple.length));
  }

  /** Weighted inner product. */
  product(a: Float64Array, b: Float64Array): number {
    const weights = this.#weights;
    let sum = 0;
    for (let i = 0; i < weights.length; i++) sum += weights[i] * a[i] * b[i];
    return sum;
  }

  /**
   * Expected `product(ripple, ripple)` for white noise of unit variance. The line removes about 2 degrees of freedom.
   */
  noisePower(): number {
    return Math.max(
      this.pixels * sumOfProducts(this.#kernel, this.#kernel) - 2 * (1 - BACK_PROPAGATION.weightTaper / 2),
      1,
    );
  }

  /** Standard deviation of `product(ripple, shape)` for the same noise. */
  noiseAlong(shape: Float64Array): number {
    const margin = this.#kernel.length - 1;
    const padded = scratch(shape.length + 2 * margin);
    for (let i = 0; i < shape.length; i++) padded[i + margin] = this.#weights[i] * shape[i];
    const response = smoothed(padded, this.#kernel);
    return Math.sqrt(sumOfProducts(response, response));
  }

  #levelled(out: Float64Array): Float64Array {
    smoothed(this.#raw, this.#kernel, out);
    const weights = this.#weights;
    const middle = (out.length - 1) / 2;
    let sum = 0;
    let moment = 0;
    for (let i = 0; i < out.length; i++) {
      sum += weights[i] * out[i];
      moment += weights[i] * (i - middle) * out[i];
    }
    const mean = sum / this.pixels;
    const slope = moment / this.#spread;
    for (let i = 0; i < out.length; i++) out[i] -= mean + slope * (i - middle);
    return out;
  }
}
