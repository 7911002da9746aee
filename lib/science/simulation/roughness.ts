import FFT from "fft.js";
import type { Random } from "./random.ts";

const NODES = 8192;

export interface Spectrum {
  /** Between the wavelengths `outerKm` and `innerKm`, the power is proportional to k^(−index) for the wavenumber k. */
  outerKm: number;
  innerKm: number;
  index: number;
}

/** A smooth Gaussian random function of one coordinate, with unit variance. It repeats after 680 inner scales. */
export function roughness(random: Random, { outerKm, innerKm, index }: Spectrum): (positionKm: number) => number {
  const stepKm = innerKm / 12;
  const spectrum = new Float64Array(2 * NODES);
  let variance = 0;
  for (let mode = 1; mode < NODES / 4; mode++) {
    const cyclesPerKm = mode / (NODES * stepKm);
    const size = (1 + (cyclesPerKm * outerKm) ** 2) ** (-index / 4) * Math.exp(-((cyclesPerKm * innerKm) ** 2));
    spectrum[2 * mode] = size * random.normal();
    spectrum[2 * mode + 1] = size * random.normal();
    variance += size * size;
  }
  const values = new Float64Array(2 * NODES);
  new FFT(NODES).transform(values, spectrum);
  const scale = 1 / Math.sqrt(variance);
  const at = (node: number) => values[2 * (node & (NODES - 1))];
  return (positionKm) => {
    const node = Math.floor(positionKm / stepKm);
    const t = positionKm / stepKm - node;
    const before = at(node - 1);
    const left = at(node);
    const right = at(node + 1);
    const after = at(node + 2);
    const cubic = 2 * before - 5 * left + 4 * right - after + t * (3 * (left - right) + after - before);
    return scale * (left + 0.5 * t * (right - before + t * cubic));
  };
}

/** A smooth step from 0 at x = 0 to 1 at x = 1, with two continuous derivatives. */
export function smoothStep(x: number): number {
  if (x <= 0) return 0;
  return x >= 1 ? 1 : x * x * x * (10 + x * (6 * x - 15));
}
