import { scratch } from "../signal/scratch.ts";
import { meanOver } from "../signal/statistics.ts";
import { dryRefractivity, MEAN_EARTH_RADIUS_KM, standardAir } from "./atmosphere.ts";
import { PLASMA_REFRACTION_M3_PER_S2 } from "./carrier.ts";

/** Plasma frequency of an electron density. */
export function plasmaFrequencyMHz(densityPerM3: number): number {
  return 8.98e-6 * Math.sqrt(densityPerM3);
}

/**
 * Subtracts the excess path of the standard atmosphere, (n − 1)·√(2πrH), from rays that rise from `bottomKm` in steps
 * of `stepKm`. Here n is the refractive index, r the radius and H the scale height. Left in, its curvature at a perigee
 * of 45 km would read as a tenth of a moderate layer's density.
 */
export function removeNeutralPath(pathM: Float64Array, bottomKm: number, stepKm: number): void {
  const depthKm = pathM.length * stepKm;
  const [below, above] = [bottomKm, bottomKm + depthKm].map((km) => dryRefractivity(standardAir(km)));
  const scaleKm = depthKm / Math.log(below / above);
  const ratio = Math.exp(-stepKm / scaleKm);
  let neutralM = 1000 * below * Math.sqrt(2 * Math.PI * (MEAN_EARTH_RADIUS_KM + bottomKm) * scaleKm);
  for (let i = 0; i < pathM.length; i++, neutralM *= ratio) pathM[i] -= neutralM;
}

/**
 * Electron density by Abel inversion, for spherical shells of radius r = `radiusKm`:
 *
 *     δn(y) = −1/(π·√(2r)) · ∫ Φ′(u)/√(u − y) du,   δNe = −δn·f²/40.308
 *
 * Φ is the phase path `pathM`, given on rays `stepKm` apart by rising height, u and y are heights, δn is the change of
 * refractive index, and f is the frequency. The integral runs from y to the last ray, above which the density is taken
 * as zero. Valid while the range of heights is small beside r.
 */
export function electronDensityPerM3(
  pathM: Float64Array,
  stepKm: number,
  radiusKm: number,
  frequencyHz: number,
): Float64Array {
  const count = pathM.length;
  // Φ′ is taken as linear between rays, so the singular kernel integrates exactly against each hat function.
  const power = (j: number) => (j > 0 ? j * Math.sqrt(j) : 0);
  const weights = scratch(count);
  const slopes = scratch(count);
  for (let j = 0; j < count; j++) {
    weights[j] = (4 / 3) * (power(j + 1) - 2 * power(j) + power(j - 1));
    const below = Math.max(0, j - 1);
    const above = Math.min(count - 1, j + 1);
    slopes[j] = (pathM[above] - pathM[below]) / (above - below);
  }
  const scale = frequencyHz ** 2 / PLASMA_REFRACTION_M3_PER_S2 / (1000 * Math.PI * Math.sqrt(2 * radiusKm * stepKm));
  const density = scratch(count);
  for (let i = 0; i < count; i++) {
    let sum = 0;
    for (let j = i; j < count; j++) sum += slopes[j] * weights[j - i];
    density[i] = scale * sum;
  }
  return density;
}

/**
 * Removes the background from a density profile, fitted to the first `below` and the last `above` samples. The
 * background has two terms. Clocks and the F region add a linear trend to the phase, which inverts to a multiple of √x
 * at a depth x below the top. The remaining E-region density is taken as linear in height.
 */
export function withoutBackground(density: Float64Array, below: number, above: number): Float64Array {
  const { length } = density;
  const root = (i: number) => Math.sqrt(length - i - 0.5);
  let moment = 0;
  for (let i = length - above; i < length; i++) moment += density[i] * root(i);
  const slope = moment / (above ** 2 / 2);
  const rest = scratch(length);
  for (let i = 0; i < length; i++) rest[i] = density[i] - slope * root(i);

  const bottom = meanOver(rest, { from: 0, to: below - 1 });
  const rise = (meanOver(rest, { from: length - above, to: length - 1 }) - bottom) / (length - (above + below) / 2);
  for (let i = 0; i < length; i++) rest[i] -= bottom + rise * (i - (below - 1) / 2);
  return rest;
}

export interface Peak {
  /** Fractional index. */
  at: number;
  value: number;
  /** Full width at half maximum, in samples. NaN if the profile does not fall to half on both sides. */
  width: number;
}

function halfWay(values: Float64Array, top: number, half: number, direction: 1 | -1): number {
  for (let i = top + direction; i >= 0 && i < values.length; i += direction) {
    if (values[i] <= half) return i - (direction * (half - values[i])) / (values[i - direction] - values[i]);
  }
  return Number.NaN;
}

/** The highest positive local maximum in samples `from` to `to`, or null. */
export function highestPeak(values: Float64Array, from: number, to: number): Peak | null {
  let top = -1;
  for (let i = Math.max(1, Math.ceil(from)); i <= Math.min(values.length - 2, to); i++) {
    const crest = values[i] > 0 && values[i] > values[i - 1] && values[i] >= values[i + 1];
    if (crest && (top < 0 || values[i] > values[top])) top = i;
  }
  if (top < 0) return null;
  const slope = (values[top + 1] - values[top - 1]) / 2;
  const offset = slope / (2 * values[top] - values[top + 1] - values[top - 1]);
  const value = values[top] + (slope * offset) / 2;
  return { at: top + offset, value, width: halfWay(values, top, value / 2, 1) - halfWay(values, top, value / 2, -1) };
}
