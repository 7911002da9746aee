/** A vector for each sample, stored as one array per axis. */
export interface Vectors {
  x: Float64Array;
  y: Float64Array;
  z: Float64Array;
}

/** Earth-centred inertial frame of date: a rotation by sidereal time alone makes it Earth-fixed. */
export interface Orbit {
  positionKm: Vectors;
  velocityKmPerS: Vectors;
}

/** One carrier. A missing sample is NaN. */
export interface Signal {
  frequencyHz: number;
  /** Excess phase, with an arbitrary offset. */
  phaseM: Float64Array;
  /** Amplitude signal-to-noise ratio, nominally V/V. Files misstate the scale, so only ratios may matter. */
  snr: Float64Array;
}

export interface Identity {
  /** `<receiver>-<transmitter>-<YYYYMMDDhhmm>` in GPS time, made of letters, digits and those two hyphens. */
  id: string;
  /** Lower case, as in the AWS archive: `cosmic1`. */
  mission: string;
  /** Spelt as in the AWS archive: `cosmic1c1`, `spireS101`. */
  receiver: string;
  /** Constellation letter and number: `G02`. It starts with `U` when the file does not say. */
  transmitter: string;
}

/**
 * One sounding as its file holds it, converted to common units and frames but not yet cleaned: times may repeat, run
 * backwards or be NaN, and so may orbit samples. All arrays have the length of `timeS`.
 */
export interface Occultation extends Identity {
  /** Name of the input layout, such as `cdaac-atmphs`. */
  layout: string;
  /** Seconds of GPS time since 1980-01-06. */
  startGpsS: number;
  /** Seconds after `startGpsS`. */
  timeS: Float64Array;
  /** L1, or its equivalent in the constellation. */
  primary: Signal;
  secondary: Signal | null;
  receiverOrbit: Orbit;
  /** At the time of transmission. */
  transmitterOrbit: Orbit;
  simulated: boolean;
  /** The processing centre rejected this record. */
  markedBad: boolean;
  /** What the reader corrected or assumed; see `flag`. */
  flags: string[];
}
