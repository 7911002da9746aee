import { isKnown } from "../signal/known.ts";
import { scratch, unfilledScratch } from "../signal/scratch.ts";
import type { Span } from "../signal/span.ts";
import type { SightLine } from "./sight-line.ts";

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
 * Impact parameter p, bending angle ξ and attenuation X from the excess Doppler shift, in a span of samples.
 *
 * The optical path changes at the rate F(p) = p·θ′ + Σ (R′/R)·√(R² − p²). Here θ is the central angle, R is a
 * satellite's radius, the sum is over both satellites, and primes are time derivatives. The excess Doppler shift is
 * F(p) − F(ps), where ps belongs to the straight line. Differentiating θ = ξ(p) + Σ acos(p/R) in time turns Eqs. 2 and
 * 3 into
 *
 *     X = −p·R0·p′ / (ps·d1·d2·dF/dp)
 *
 * with R0, d1 and d2 as in `refractiveAttenuation`. X is thus linear in the phase acceleration.
 *
 * Rays are solved halfway between samples, where `dopplerMPerS` is given, so that p′ is smoothed just like Eq. 6. The
 * first sample of the span only starts the differences, and gets no ray.
 */
export function traceRays(
  dopplerMPerS: Float64Array,
  geometry: SampledGeometry,
  span: Span,
  rays: Rays = unknownRays(dopplerMPerS.length),
): Rays {
  const { nodeSpacing } = geometry;
  const last = Float64Array.of(NaN, NaN, NaN);
  for (let from = span.from; from <= span.to; ) {
    const node = Math.floor(from / nodeSpacing);
    const to = Math.min(span.to, (node + 1) * nodeSpacing - 1);
    traceBetweenNodes(dopplerMPerS, geometry, node, from, to, last, rays);
    from = to + 1;
  }
  return rays;
}

function unknownRays(length: number): Rays {
  return { impactHeightKm: scratch(length, NaN), bendingRad: scratch(length, NaN), xpExact: scratch(length, NaN) };
}

/** `last` carries p, ξ and the factor `spread` = −X/p′ of the latest ray from one call to the next. */
function traceBetweenNodes(
  dopplerMPerS: Float64Array,
  { nodes, nodeSpacing, stepS, radiusKm }: SampledGeometry,
  node: number,
  from: number,
  to: number,
  last: Float64Array,
  { impactHeightKm, bendingRad, xpExact }: Rays,
): void {
  const a = nodes[node];
  const b = nodes[node + 1];
  // Plain numbers, since the compiler cannot tell that a store into an array leaves the nodes unchanged.
  const { psKm, d1Km, d2Km, climb1PerS, climb2PerS, turnRadPerS } = a;
  const d1Change = b.d1Km - d1Km;
  const d2Change = b.d2Km - d2Km;
  const climb1Change = b.climb1PerS - climb1PerS;
  const climb2Change = b.climb2PerS - climb2PerS;
  const turnChange = b.turnRadPerS - turnRadPerS;
  const perSlope = inverseSlope(a);
  const perSlopeChange = inverseSlope(b) - perSlope;
  // A cubic in ps keeps p′ continuous from one pair of nodes to the next.
  const rateA = a.psRateKmPerS * nodeSpacing * stepS;
  const cubic = rateA + b.psRateKmPerS * nodeSpacing * stepS - 2 * (b.psKm - psKm);
  const square = b.psKm - psKm - rateA - cubic;
  // The satellites' radii hardly change.
  const perR1 = 1 / (d1Km * d1Km + psKm * psKm);
  const perR2 = 1 / (d2Km * d2Km + psKm * psKm);
  const perR1Change = 1 / (b.d1Km * b.d1Km + b.psKm * b.psKm) - perR1;
  const perR2Change = 1 / (b.d2Km * b.d2Km + b.psKm * b.psKm) - perR2;
  const du = 1 / nodeSpacing;
  const halfPerS = 0.5 / stepS;
  let lastP = last[0];
  let lastBending = last[1];
  let lastSpread = last[2];

  for (let i = from; i <= to; i++) {
    const u = (i + 0.5) * du - node;
    const ps = psKm + u * (rateA + u * (square + u * cubic));
    const d1s = d1Km + u * d1Change;
    const d2s = d2Km + u * d2Change;
    const climb1 = climb1PerS + u * climb1Change;
    const climb2 = climb2PerS + u * climb2Change;
    const turn = turnRadPerS + u * turnChange;
    const doppler = dopplerMPerS[i] * 1e-3;

    // The linear solution is within 0.1 km, so one Newton step leaves less than a millimetre.
    const lift = doppler * (perSlope + u * perSlopeChange);
    const guess = ps + lift;
    const g1 = Math.sqrt(d1s * d1s - lift * (ps + guess));
    const g2 = Math.sqrt(d2s * d2s - lift * (ps + guess));
    const legs = g1 * g2;
    const slopeLegs = turn * legs - guess * (climb1 * g2 + climb2 * g1);
    const inverse = 1 / (slopeLegs * legs * ps);
    const perSlopeLegs = inverse * legs * ps;
    const miss = doppler - lift * turn - climb1 * (g1 - d1s) - climb2 * (g2 - d2s);
    const step = miss * legs * perSlopeLegs;
    const p = guess + step;

    const shortening = step * guess * ps * inverse * slopeLegs;
    const d1 = g1 - shortening * g2;
    const d2 = g2 - shortening * g1;
    const bending =
      smallAsin((p * d1s - ps * d1) * (perR1 + u * perR1Change)) +
      smallAsin((p * d2s - ps * d2) * (perR2 + u * perR2Change));
    const spread = p * (d1s + d2s) * inverse * legs;

    const impactKm = (p + lastP) * 0.5 - radiusKm;
    if (isKnown(impactKm)) {
      impactHeightKm[i] = impactKm;
      bendingRad[i] = (bending + lastBending) * 0.5;
      xpExact[i] = (lastP - p) * halfPerS * (spread + lastSpread);
    }
    lastP = p;
    lastBending = bending;
    lastSpread = spread;
  }
  last[0] = lastP;
  last[1] = lastBending;
  last[2] = lastSpread;
}

/** Change of the impact parameter with the excess Doppler shift, at the straight line. */
function inverseSlope({ psKm, d1Km, d2Km, climb1PerS, climb2PerS, turnRadPerS }: SightLine): number {
  return 1 / (turnRadPerS - psKm * (climb1PerS / d1Km + climb2PerS / d2Km));
}

/** Xp = 1 − m·a, for the phase acceleration a (Eq. 12). */
export function firstOrderAttenuation(accelerationMPerS2: Float64Array, mS2PerM: Float64Array): Float64Array {
  const xp = unfilledScratch(mS2PerM.length);
  for (let i = 0, { length } = xp; i < length; i++) xp[i] = 1 - mS2PerM[i] * accelerationMPerS2[i];
  return xp;
}
