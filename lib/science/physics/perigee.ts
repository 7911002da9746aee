import { isKnown } from "../signal/known.ts";
import { scratch, unfilledScratch } from "../signal/scratch.ts";
import type { Rays } from "./rays.ts";

const LEVEL_KM = 0.25;
/** Above this impact height, refraction lowers a perigee by less than a metre. */
const TOP_KM = 60;
const LEVELS = TOP_KM / LEVEL_KM + 1;
/** Continues the bending above a record that starts lower than the top. */
const SCALE_HEIGHT_KM = 6.5;

/** ∫ hat(x − k)/√x dx: the share of the level k steps higher in Abel's integral, for piecewise linear bending. */
const ABEL_WEIGHTS = Float64Array.from({ length: LEVELS }, (_, k) =>
  k === 0 ? 4 / 3 : (4 / 3) * ((k + 1) ** 1.5 - 2 * k ** 1.5 + (k - 1) ** 1.5),
);

/** Bending where the ray first sinks through each level, and the lowest level reached. */
function bendingByLevel({ impactHeightKm, bendingRad }: Rays, setting: boolean) {
  const bending = scratch(LEVELS);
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
      if (Number.isNaN(share)) bending[level] = here * Math.exp(-riseKm / SCALE_HEIGHT_KM);
      // Across a gap the bending is nearer to an exponential than to a line.
      else if (aboveKm - heightKm > LEVEL_KM && above > 0 && here > 0) bending[level] = here * (above / here) ** share;
      else bending[level] = here + (above - here) * share;
    }
    aboveKm = heightKm;
    above = bendingRad[i];
  }
  return { bending, lowest: level + 1 };
}

/** Two running sums, because each addition must wait for the one before it. */
function abelSum(bending: Float64Array, level: number): number {
  const weights = ABEL_WEIGHTS;
  const count = LEVELS - level;
  let even = count % 2 === 1 ? weights[count - 1] * bending[LEVELS - 1] : 0;
  let odd = 0;
  for (let k = 1; k < count; k += 2) {
    even += weights[k - 1] * bending[level + k - 1];
    odd += weights[k] * bending[level + k];
  }
  return even + odd;
}

/** p − p/n at each level, from ln n(x) = (1/π)·∫ ξ(p)/√(p² − x²) dp. */
function perigeeDropsKm(bending: Float64Array, lowest: number, radiusKm: number): Float64Array {
  const dropsKm = scratch(LEVELS + 1);
  // √(p + x) is √2·(p·x)^¼ to one part in 10⁵, which leaves a kernel that depends on p − x alone.
  const quarterPower = (level: number) => Math.sqrt(Math.sqrt(radiusKm + level * LEVEL_KM));
  for (let level = lowest; level < LEVELS; level++) bending[level] /= quarterPower(level);
  for (let level = lowest; level < LEVELS; level++) {
    const logIndex = (abelSum(bending, level) * Math.sqrt(LEVEL_KM / 2)) / (Math.PI * quarterPower(level));
    dropsKm[level] = -(radiusKm + level * LEVEL_KM) * Math.expm1(-logIndex);
  }
  for (let level = Math.min(lowest, LEVELS - 1) - 1; level >= 0; level--) {
    dropsKm[level] = 2 * dropsKm[level + 1] - dropsKm[level + 2];
  }
  return dropsKm;
}

/** Height p/n − R of each ray's perigee, with n from Abel inversion of the bending. NaN for a ray below ground. */
export function perigeeHeightsKm(rays: Rays, radiusKm: number, setting: boolean): Float64Array {
  const { bending, lowest } = bendingByLevel(rays, setting);
  const dropsKm = perigeeDropsKm(bending, lowest, radiusKm);
  const heightsKm = unfilledScratch(rays.impactHeightKm.length);
  heightsKm.set(rays.impactHeightKm);
  for (let i = 0; i < heightsKm.length; i++) {
    const at = heightsKm[i] / LEVEL_KM;
    if (at < 0) heightsKm[i] = NaN;
    else if (at < LEVELS - 1) {
      const level = Math.floor(at);
      heightsKm[i] -= dropsKm[level] + (dropsKm[level + 1] - dropsKm[level]) * (at - level);
    }
  }
  return heightsKm;
}
