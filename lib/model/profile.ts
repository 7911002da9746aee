import type { Parameters } from "./parameters.ts";
import type { Summary } from "./summary.ts";

export interface Quantity {
  /** As UDUNITS spells them. */
  units: string;
  description: string;
}

const quantity = (units: string, description: string): Quantity => ({ units, description });

/** One value for each sample of the record, in time order. */
export const SAMPLE_QUANTITIES = {
  timeS: quantity("s", "Time after the start of the occultation"),
  straightLineHeightKm: quantity("km", "Height of the straight line between the satellites"),
  impactHeightKm: quantity("km", "Impact parameter less the radius of curvature"),
  perigeeHeightKm: quantity("km", "Height of the ray perigee above the ellipsoid"),
  bendingRad: quantity("rad", "Bending angle of the first signal"),
  phaseM: quantity("m", "Excess phase of the first signal, with an arbitrary offset"),
  secondPhaseM: quantity("m", "Excess phase of the second signal, with an arbitrary offset"),
  ionosphereFreePhaseM: quantity("m", "Ionosphere-free excess phase, near zero just above the neutral air"),
  accelerationMPerS2: quantity("m s-2", "Phase acceleration (Eq. 6)"),
  xa: quantity("1", "Refractive attenuation from the amplitude (Eq. 10)"),
  xp: quantity("1", "Refractive attenuation from the phase acceleration (Eq. 12)"),
  xpExact: quantity("1", "Refractive attenuation from the phase with the exact geometry (Eq. 2)"),
  xExponential: quantity("1", "Attenuation of an exponential atmosphere with oxygen absorption"),
  s4: quantity("1", "Running scintillation index"),
} as const;

/** Displacement of the tangent point, by rising height. Missing where the data do not determine it. */
export const DISPLACEMENT_QUANTITIES = {
  perigeeHeightKm: SAMPLE_QUANTITIES.perigeeHeightKm,
  correlationKm: quantity("km", "Displacement by Eqs. 13 and 15"),
  rmsRatioKm: quantity("km", "Displacement by Eqs. 13 and 16"),
  sigmaKm: quantity("km", "Standard deviation of the displacement by Eqs. 13 and 15"),
} as const;

/** Electron density across one layer, by rising height. */
export const DENSITY_QUANTITIES = {
  heightKm: quantity("km", "True height (Eq. 17)"),
  densityPerM3: quantity("m-3", "Electron density perturbation"),
  gradientPerM3Km: quantity("m-3 km-1", "Vertical gradient of the electron density perturbation"),
} as const;

/** Columns of equal length. NaN marks a missing value, which JSON shows as null. */
export type Table<Quantities, Column = Float32Array> = Record<keyof Quantities, Column>;

export type DisplacementCurve<Column = Float32Array> = Table<typeof DISPLACEMENT_QUANTITIES, Column>;

/** The geometry of the straight line at one height, which Eq. 13 needs to relate a displacement to m. */
export interface Ray {
  heightKm: number;
  d2Km: number;
  r0Km: number;
  vKmPerS: number;
  wKmPerS: number;
}

/** The first signal, unsmoothed, at the heights of layers. `focusImage` is made from it. */
export interface Field<Column = Float32Array> {
  /** The row of `samples` at which its columns start. */
  firstSample: number;
  stepS: number;
  /** The intensity relative to free space, and the excess phase, which restarts at zero after each gap. */
  signal: Record<"intensity" | "phaseM", Column>;
  /** By rising height. */
  rays: Ray[];
}

export interface Provenance {
  /** Of the file or bundle member, after decompression. */
  sourceSha256: string;
  layout: string;
  softwareVersion: string;
  parameters: Parameters;
}

export interface Profile<Column = Float32Array> {
  summary: Summary;
  provenance: Provenance;
  /** The run that the profile was read from. Only the API sets it, and it is not stored. */
  run?: string;
  /** Radius of the ellipsoid's curvature in the occultation plane. */
  curvatureRadiusKm: number;
  frequencyHz: number;
  secondFrequencyHz: number | null;
  samples: Table<typeof SAMPLE_QUANTITIES, Column>;
  /** In the neutral atmosphere (Fig. 4). */
  displacement: DisplacementCurve<Column>;
  /** One for each of `summary.layers`; null where the layer has no density profile. */
  densities: (Table<typeof DENSITY_QUANTITIES, Column> | null)[];
  /**
   * Through each of `summary.layers` (Fig. 5); null where the file holds only the phase of an oscillator.
   * Absent from profiles of algorithms 1 and 2.
   */
  layerDisplacements?: (DisplacementCurve<Column> | null)[];
  /** Absent from profiles of algorithm 1, and where the file holds only the phase of an oscillator. */
  field?: Field<Column>;
}

/** A profile as the API and `process --out` give it in JSON. */
export type ProfileJson = Profile<(number | null)[]> & {
  /** A caveat, if an earlier algorithm made the profile. */
  comment?: string;
};
