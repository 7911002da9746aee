const SPEED_OF_LIGHT_M_PER_S = 299_792_458;

export function wavelengthM(frequencyHz: number): number {
  return SPEED_OF_LIGHT_M_PER_S / frequencyHz;
}

/** Plasma changes the refractive index by −40.308·Ne/f², with Ne in m⁻³ and f in Hz. */
export const PLASMA_REFRACTION_M3_PER_S2 = 40.308;

/** Phase path of one TEC unit, 10¹⁶ electrons per m²: 0.162 m at L1. */
export function metresPerTecu(frequencyHz: number): number {
  return (PLASMA_REFRACTION_M3_PER_S2 * 1e16) / frequencyHz ** 2;
}

/** Converts a small relative change of intensity to dB: 10·log₁₀(1 + e) ≈ DB_PER_UNIT·e. */
export const DB_PER_UNIT = 10 / Math.LN10;

/** A ratio of intensities in dB. */
export function decibels(ratio: number): number {
  return 10 * Math.log10(ratio);
}

export function fromDecibels(db: number): number {
  return Math.exp((Math.LN10 / 10) * db);
}
