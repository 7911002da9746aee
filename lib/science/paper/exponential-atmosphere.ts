import { integrateAlongRay, MEAN_EARTH_RADIUS_KM } from "../derived/atmosphere.ts";
import { memoized, TABLE_HEIGHTS_KM } from "../derived/height-table.ts";
import type { SightLine } from "./sight-line.ts";

const DIFFERENCE_KM = 0.01;

/** Impact height, bending and dξ/dp of the rays whose perigees lie at `TABLE_HEIGHTS_KM`. */
const modelRays = memoized((surfaceRefractivity: number, scaleHeightKm: number) => {
  const refractivityAt = (heightKm: number) => 1e-6 * surfaceRefractivity * Math.exp(-heightKm / scaleHeightKm);
  const impactAt = (heightKm: number) => (MEAN_EARTH_RADIUS_KM + heightKm) * (1 + refractivityAt(heightKm));
  const bendingAt = (perigeeKm: number) =>
    integrateAlongRay(perigeeKm, refractivityAt, (heightKm) => {
      const excess = refractivityAt(heightKm);
      return (excess / scaleHeightKm / (1 + excess)) * (impactAt(perigeeKm) / impactAt(heightKm));
    });
  return Array.from(TABLE_HEIGHTS_KM, (heightKm) => {
    const [bendingRad, impactKm] = [bendingAt(heightKm), impactAt(heightKm)];
    const slopePerKm =
      (bendingAt(heightKm + DIFFERENCE_KM) - bendingRad) / (impactAt(heightKm + DIFFERENCE_KM) - impactKm);
    return { impactHeightKm: impactKm - MEAN_EARTH_RADIUS_KM, bendingRad, slopePerKm };
  });
});

/** Eqs. 2 and 3 at `TABLE_HEIGHTS_KM` for N = N0·exp(−h/H), with the satellites at the distances they have in `line`. */
export function exponentialAttenuationTable(
  line: SightLine,
  radiusKm: number,
  surfaceRefractivity: number,
  scaleHeightKm: number,
): Float64Array {
  const r1 = Math.hypot(line.psKm, line.d1Km);
  const r2 = Math.hypot(line.psKm, line.d2Km);
  const rays = modelRays(surfaceRefractivity, scaleHeightKm);
  return TABLE_HEIGHTS_KM.map((_, k) => {
    const { impactHeightKm, bendingRad, slopePerKm } = rays[k];
    const p = radiusKm + impactHeightKm;
    const d1 = Math.sqrt(r1 * r1 - p * p);
    const d2 = Math.sqrt(r2 * r2 - p * p);
    const theta = bendingRad + Math.acos(p / r1) + Math.acos(p / r2);
    const r0Squared = r1 * r1 + r2 * r2 - 2 * r1 * r2 * Math.cos(theta);
    return (p * r0Squared) / (r1 * r2 * d1 * d2 * Math.sin(theta) * (1 / d1 + 1 / d2 - slopePerKm));
  });
}
