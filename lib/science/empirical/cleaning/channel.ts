/** The sample is as the file holds it, but for a constant in the phase. */
export const MEASURED = 0;
/** The sample was interpolated, or the phase step that leads to it was estimated. It is finite and fit to use. */
export const MENDED = 1;
/** Phase and intensity are both NaN. */
export const MISSING = 2;

export type DamageKind =
  | "gap"
  | "missing-samples"
  | "frozen-samples"
  | "cycle-slip"
  | "navigation-bits"
  | "phase-step"
  | "frequency-step"
  | "snr-outliers"
  | "gain-step";

/** Samples `first` to `last` were mended or masked. */
export interface Damage {
  kind: DamageKind;
  first: number;
  last: number;
}

/** One signal on the even time grid. */
export interface Channel {
  frequencyHz: number;
  state: Uint8Array;
  phaseM: Float64Array;
  intensity: Float64Array;
  /** Samples at which the receiver's gain jumped. Intensities on the two sides compare only roughly. */
  gainSteps: number[];
  damage: Damage[];
}
