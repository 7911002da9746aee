import { normal } from "./priors.ts";

/** Functions of true height, sampled every kilometre. */
export class HeightGrid {
  readonly #bottomKm: number;
  readonly #length: number;

  constructor(bottomKm: number, topKm: number) {
    this.#bottomKm = Math.floor(bottomKm);
    this.#length = Math.floor(topKm) - this.#bottomKm + 2;
  }

  sample(valueAt: (heightKm: number) => number): number[] {
    const values: number[] = [];
    for (let i = 0; i < this.#length; i++) values.push(valueAt(this.#bottomKm + i));
    return values;
  }

  /** Shares a weight between the two nodes beside a height. */
  deposit(values: number[], heightKm: number, weight: number): void {
    const i = Math.floor(heightKm - this.#bottomKm);
    const upper = heightKm - this.#bottomKm - i;
    values[i] += (1 - upper) * weight;
    values[i + 1] += upper * weight;
  }

  interpolate(values: number[], heightKm: number): number {
    const i = Math.floor(heightKm - this.#bottomKm);
    return values[i] + (heightKm - this.#bottomKm - i) * (values[i + 1] - values[i]);
  }
}

/** Returns the convolution with a normal density, for functions on a height grid. */
export function normalBlur(sigmaKm: number): (values: number[]) => number[] {
  const reach = Math.ceil(4 * sigmaKm);
  const kernel: number[] = [];
  for (let km = -reach; km <= reach; km++) kernel.push(normal(km, sigmaKm));
  const total = kernel.reduce((sum, weight) => sum + weight);
  return (values) => {
    const blurred = values.map(() => 0);
    for (let i = 0; i < values.length; i++) {
      if (values[i] === 0) continue;
      const [value, last] = [values[i] / total, Math.min(values.length - 1, i + reach)];
      for (let j = Math.max(0, i - reach); j <= last; j++) blurred[j] += value * kernel[j - i + reach];
    }
    return blurred;
  };
}
