const SPEED_OF_LIGHT_M_PER_S = 299_792_458;

export function wavelengthM(frequencyHz: number): number {
  return SPEED_OF_LIGHT_M_PER_S / frequencyHz;
}

/** dB for each unit of a small relative change of intensity. */
export const DB_PER_UNIT = 10 / Math.LN10;

/** A ratio of intensities in dB. */
export function decibels(ratio: number): number {
  return 10 * Math.log10(ratio);
}

export function fromDecibels(db: number): number {
  return Math.exp((Math.LN10 / 10) * db);
}
