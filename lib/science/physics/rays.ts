import type { SightLine } from "../geometry/sight-line.ts";
import { scratch, unfilledScratch } from "../signal/scratch.ts";

/** The ray that reaches the receiver at each sample, in a spherically symmetric medium. NaN where it is unknown. */
export interface Rays {
  /** Impact parameter less the radius of curvature. */
  impactHeightKm: Float64Array;
  bendingRad: Float64Array;
  /** Refractive attenuation by Eq. 2. It turns negative where the phase fits no single ray. */
  xpExact: Float64Array;
}

/** The straight line at every `nodeSpacing`-th sample. */
export interface SampledGeometry {
  nodes: readonly SightLine[];
  nodeSpacing: number;
  stepS: number;
  radiusKm: number;
}

/** Good to 1e-8 rad for the angles below 0.1 rad that a ray makes with the straight line. */
function smallAsin(x: number): number {
  return x * (1 + x * x * (1 / 6 + x * x * 0.075));
}

/**
 * Impact parameter p, bending and attenuation from the excess Doppler shift between samples `start` and `end`.
 *
 * The optical path changes at the rate p·θ′ + Σ (R′/R)·√(R² − p²), summed over both satellites, and the excess is
 * that less its value at ps. Differentiating θ = ξ(p) + Σ acos(p/R) in time turns Eqs. 2 and 3 into
 * X = −p·R0·p′ / (ps·d1·d2·s), where s is the slope of that rate with p. X is thus linear in the acceleration.
 *
 * Rays are solved halfway between samples, where `dopplerMPerS` is given, so that p′ is smoothed just like Eq. 6.
 */
export function traceRays(dopplerMPerS: Float64Array, geometry: SampledGeometry, start: number, end: number): Rays {
  const { nodes, nodeSpacing, stepS, radiusKm } = geometry;
  const impactHeightKm = scratch(dopplerMPerS.length, NaN);
  const bendingRad = scratch(dopplerMPerS.length, NaN);
  const xpExact = scratch(dopplerMPerS.length, NaN);
  const du = 1 / nodeSpacing;
  const perS = 1 / stepS;
  let lastP = NaN;
  let lastBending = NaN;
  let lastSpread = NaN;

  for (let i = start; i < end; ) {
    const node = Math.floor(i / nodeSpacing);
    const a = nodes[node];
    const b = nodes[node + 1];
    // A cubic in ps keeps p′ continuous from one pair of nodes to the next.
    const rateA = a.psRateKmPerS * nodeSpacing * stepS;
    const rateB = b.psRateKmPerS * nodeSpacing * stepS;
    const cubic = rateA + rateB - 2 * (b.psKm - a.psKm);
    const square = b.psKm - a.psKm - rateA - cubic;

    for (const stop = Math.min(end, (node + 1) * nodeSpacing); i < stop; i++) {
      const u = (i + 0.5) * du - node;
      const ps = a.psKm + u * (rateA + u * (square + u * cubic));
      const d1s = a.d1Km + u * (b.d1Km - a.d1Km);
      const d2s = a.d2Km + u * (b.d2Km - a.d2Km);
      const climb1 = a.climb1PerS + u * (b.climb1PerS - a.climb1PerS);
      const climb2 = a.climb2PerS + u * (b.climb2PerS - a.climb2PerS);
      const turn = a.turnRadPerS + u * (b.turnRadPerS - a.turnRadPerS);
      const doppler = dopplerMPerS[i] * 1e-3;

      // The linear solution is within 0.1 km, so one Newton step leaves less than a millimetre.
      const guess = ps + (doppler * d1s * d2s) / (turn * d1s * d2s - ps * (climb1 * d2s + climb2 * d1s));
      const g1 = Math.sqrt(d1s * d1s + ps * ps - guess * guess);
      const g2 = Math.sqrt(d2s * d2s + ps * ps - guess * guess);
      const perSlopeLegs = 1 / (turn * g1 * g2 - guess * (climb1 * g2 + climb2 * g1));
      const miss = doppler - (guess - ps) * turn - climb1 * (g1 - d1s) - climb2 * (g2 - d2s);
      const p = guess + miss * g1 * g2 * perSlopeLegs;

      const perLegs = 1 / (g1 * g2 * ps);
      const shortening = (p - guess) * guess * ps * perLegs;
      const d1 = g1 - shortening * g2;
      const d2 = g2 - shortening * g1;
      const bending =
        smallAsin((p * d1s - ps * d1) / (d1s * d1s + ps * ps)) + smallAsin((p * d2s - ps * d2) / (d2s * d2s + ps * ps));
      const spread = p * (d1s + d2s) * perSlopeLegs * g1 * g2 * perLegs;

      impactHeightKm[i] = (p + lastP) / 2 - radiusKm;
      bendingRad[i] = (bending + lastBending) / 2;
      xpExact[i] = ((lastP - p) * perS * (spread + lastSpread)) / 2;
      lastP = p;
      lastBending = bending;
      lastSpread = spread;
    }
  }
  return { impactHeightKm, bendingRad, xpExact };
}

/** Eq. 12. */
export function firstOrderAttenuation(accelerationMPerS2: Float64Array, mS2PerM: Float64Array): Float64Array {
  const xp = unfilledScratch(mS2PerM.length);
  for (let i = 0; i < xp.length; i++) xp[i] = 1 - mS2PerM[i] * accelerationMPerS2[i];
  return xp;
}
