import type { SightLine } from "./sight-line.ts";

/** What Eq. 13 needs of the line of sight. */
export type RayGeometry = Pick<SightLine, "d2Km" | "r0Km" | "vKmPerS" | "wKmPerS">;

/** Speed at which the line of sight cuts through a layer `displacementKm` toward the transmitter (Eq. 9). */
export function crossingSpeedKmPerS({ d2Km, r0Km, vKmPerS, wKmPerS }: RayGeometry, displacementKm: number): number {
  return wKmPerS + ((vKmPerS - wKmPerS) * (d2Km + displacementKm)) / r0Km;
}

/** The m of a layer `displacementKm` toward the transmitter, in s²/m (Eqs. 7 and 8, evaluated at the layer). */
export function mAtDisplacement(ray: RayGeometry, displacementKm: number): number {
  const fromReceiverKm = ray.d2Km + displacementKm;
  return (fromReceiverKm * (1 - fromReceiverKm / ray.r0Km)) / crossingSpeedKmPerS(ray, displacementKm) ** 2 / 1000;
}

/**
 * Both displacements that give this m, the one nearer the perigee first (Pavelyev et al. 2009, Eq. 13). The paper
 * prints one root; the other matters when the line of sight sinks slowly. NaN if no point of the ray gives this m.
 */
export function displacementRootsKm(ray: RayGeometry, mS2PerM: number): [number, number] {
  if (!(mS2PerM > 0)) return [Number.NaN, Number.NaN];
  const { d2Km, r0Km, vKmPerS: v, wKmPerS: w } = ray;
  const scale = (1000 * mS2PerM) / r0Km;
  // β = scale·w², multiplied through so that w may be zero.
  const beta = scale * w * w;
  const betaVOverW = scale * w * v;
  const middle = 1 + 2 * (beta - betaVOverW);
  const root = Math.sqrt(1 - 4 * betaVOverW);
  const printed = (2 * r0Km * beta) / (middle + root) - d2Km;
  const other = (r0Km * (middle + root)) / (2 * (1 + scale * (v - w) ** 2)) - d2Km;
  return Math.abs(other) < Math.abs(printed) ? [other, printed] : [printed, other];
}

/** Distance from the perigee to the tangent point, positive toward the transmitter (Eq. 13, less d2s). */
export function displacementKm(ray: RayGeometry, mS2PerM: number): number {
  return displacementRootsKm(ray, mS2PerM)[0];
}

/** Height of a layer that touches the ray `alongKm` from its perigee (Eq. 17). */
export function trueHeightKm(perigeeHeightKm: number, alongKm: number, radiusKm: number): number {
  return perigeeHeightKm + alongKm ** 2 / (2 * radiusKm);
}

/** The displacement at which the ray reaches `heightKm` (Eq. 17 solved for d). Zero if the perigee lies higher. */
export function reachKm(perigeeHeightKm: number, heightKm: number, radiusKm: number): number {
  return Math.sqrt(2 * radiusKm * Math.max(0, heightKm - perigeeHeightKm));
}

/** Tilt of a layer from the local horizontal, with the sign of the displacement (Eq. 18). */
export function inclinationDeg(alongKm: number, radiusKm: number): number {
  return (alongKm / radiusKm) * (180 / Math.PI);
}
