import type { Rays } from "../paper/rays.ts";
import { isKnown } from "../signal/known.ts";
import { scratch, unfilledScratch } from "../signal/scratch.ts";

const LEVEL_KM = 0.25;
/** Above this impact height, refraction lowers a perigee by less than a metre. */
export const REFRACTING_TOP_KM = 60;
const LEVELS = REFRACTING_TOP_KM / LEVEL_KM + 1;
/** Scale height with which the bending is extrapolated above a record that starts below `REFRACTING_TOP_KM`. */
const SCALE_HEIGHT_KM = 6.5;

/**
 * Quadrature weights of Abel's integral for piecewise linear bending: ∫ hat(x − k)/√x dx for the level k steps above
 * the perigee, where hat is the unit triangle function.
 */
const ABEL_WEIGHTS = Float64Array.from({ length: LEVELS }, (_, k) =>
  k === 0 ? 4 / 3 : (4 / 3) * ((k + 1) ** 1.5 - 2 * k ** 1.5 + (k - 1) ** 1.5),
);

/**
 * Interpolates the bending to each level of impact height, at the ray's first descent through that level. Returns the
 * highest level that the ray never reaches.
 */
function bendingByLevel({ impactHeightKm, bendingRad }: Rays, setting: boolean, bending: Float64Array): number {
  const { length } = impactHeightKm;
  let level = LEVELS - 1;
  let aboveKm = NaN;
  let above = NaN;
  for (let k = 0; k < length && level >= 0; k++) {
    const i = setting ? k : length - 1 - k;
    const heightKm = impactHeightKm[i];
    if (!isKnown(heightKm)) continue;
    for (const here = bendingRad[i]; level >= 0 && level * LEVEL_KM >= heightKm; level--) {
      const riseKm = level * LEVEL_KM - heightKm;
      const share = riseKm / (aboveKm - heightKm);
      if (!isKnown(share)) bending[level] = here * Math.exp(-riseKm / SCALE_HEIGHT_KM);
      // Across a gap the bending is nearer to an exponential than to a line.
      else if (aboveKm - heightKm > LEVEL_KM && above > 0 && here > 0) bending[level] = here * (above / here) ** share;
      else bending[level] = here + (above - here) * share;
    }
    aboveKm = heightKm;
    above = bendingRad[i];
  }
  return level;
}

/** Abel's sums for a level and the next higher one. One loop computes both, to halve the reads from memory. */
function abelSums(bending: Float64Array, level: number, sums: Float64Array): void {
  const weights = ABEL_WEIGHTS;
  let lower = 0;
  let upper = 0;
  let value = bending[level];
  for (let k = 0, count = LEVELS - level; k < count; k++) {
    const weight = weights[k];
    lower += weight * value;
    value = bending[level + k + 1];
    upper += weight * value;
  }
  sums[level] = lower;
  sums[level + 1] = upper;
}

/**
 * The drop p − p/n from impact parameter p to perigee radius at each level. The refractive index n follows from the
 * bending angle ξ by Abel inversion: ln n(x) = (1/π)·∫ ξ(p)/√(p² − x²) dp.
 */
function perigeeDropsKm(bending: Float64Array, lowest: number, radiusKm: number): Float64Array {
  const dropsKm = scratch(LEVELS + 1);
  // √(p + x) is √2·(p·x)^¼ to one part in 10⁵, which leaves a kernel that depends on p − x alone.
  const quarterPower = (level: number) => Math.sqrt(Math.sqrt(radiusKm + level * LEVEL_KM));
  for (let level = lowest; level < LEVELS; level++) bending[level] /= quarterPower(level);
  for (let level = lowest; level < LEVELS; level += 2) abelSums(bending, level, dropsKm);
  for (let level = lowest; level < LEVELS; level++) {
    const logIndex = (dropsKm[level] * Math.sqrt(LEVEL_KM / 2)) / (Math.PI * quarterPower(level));
    dropsKm[level] = (radiusKm + level * LEVEL_KM) * logIndex * (1 - logIndex / 2);
  }
  for (let level = Math.min(lowest, LEVELS - 1) - 1; level >= 0; level--) {
    dropsKm[level] = 2 * dropsKm[level + 1] - dropsKm[level + 2];
  }
  return dropsKm;
}

/** Turns impact heights into perigee heights. */
function lower(heightsKm: Float64Array, dropsKm: Float64Array): void {
  for (let i = 0, { length } = heightsKm; i < length; i++) {
    const heightKm = heightsKm[i];
    if (!(heightKm < REFRACTING_TOP_KM)) continue;
    const at = heightKm * (1 / LEVEL_KM);
    const level = at | 0;
    // Written as one conditional expression, this would make V8 allocate every result.
    if (at < 0) heightsKm[i] = NaN;
    else heightsKm[i] = heightKm - dropsKm[level] - (dropsKm[level + 1] - dropsKm[level]) * (at - level);
  }
}

/** Height p/n − R of each ray's perigee, with n from Abel inversion of the bending. NaN for a ray below ground. */
export function perigeeHeightsKm(rays: Rays, radiusKm: number, setting: boolean): Float64Array {
  const bending = scratch(LEVELS + 1);
  const lowest = bendingByLevel(rays, setting, bending) + 1;
  const dropsKm = perigeeDropsKm(bending, lowest, radiusKm);
  const heightsKm = unfilledScratch(rays.impactHeightKm.length);
  heightsKm.set(rays.impactHeightKm);
  lower(heightsKm, dropsKm);
  return heightsKm;
}
