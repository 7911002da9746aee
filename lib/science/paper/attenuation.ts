/** A ray from the transmitter G to the receiver L in a spherically symmetric medium with centre O. */
export interface BentRay {
  /** Impact parameter p. */
  pKm: number;
  /** Distances OG and OL. */
  r1Km: number;
  r2Km: number;
  /** Central angle θ between OG and OL. */
  thetaRad: number;
  /** dξ/dp, where ξ is the bending angle. Negative in the neutral atmosphere. */
  bendingSlopeRadPerKm: number;
}

/**
 * Refractive attenuation X (Pavelyev et al. 2009, Eqs. 2 and 3):
 * X = p·R0² / (R1·R2·d1·d2·sin θ·|∂θ/∂p|), with |∂θ/∂p| = |1/d1 + 1/d2 − dξ/dp| and d = √(R² − p²).
 *
 * `traceRays` evaluates the same relation in a form that is rearranged for speed, and a test holds the two together.
 */
export function refractiveAttenuation({ pKm, r1Km, r2Km, thetaRad, bendingSlopeRadPerKm }: BentRay): number {
  const d1Km = Math.sqrt(r1Km ** 2 - pKm ** 2);
  const d2Km = Math.sqrt(r2Km ** 2 - pKm ** 2);
  const r0Squared = r1Km ** 2 + r2Km ** 2 - 2 * r1Km * r2Km * Math.cos(thetaRad);
  const thetaSlope = 1 / d1Km + 1 / d2Km - bendingSlopeRadPerKm;
  return (pKm * r0Squared) / (r1Km * r2Km * d1Km * d2Km * Math.sin(thetaRad) * Math.abs(thetaSlope));
}
