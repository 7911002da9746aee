import { DEGREE } from "./earth.ts";

/** A Gaussian shell of electrons whose centre is moved along the ray, so that it is tilted where the ray grazes it. */
export interface LayerScenario {
  /** Perigee height of the ray that grazes the layer's peak. */
  perigeeHeightKm: number;
  /** From the perigee to the grazing point, positive toward the transmitter. */
  displacementKm: number;
  /** Full width at half maximum. */
  thicknessKm: number;
  peakDensityPerM3: number;
  /** Standard deviation of the logarithm of the density along the layer, in clouds some 100 km long. */
  patchiness?: number;
  /** Relative standard deviation of the density in eddies of 0.2-3 km. */
  turbulence?: number;
  /** Slope across the ray, rising to the right of an observer who faces the transmitter. */
  crossTiltDeg?: number;
  /** The layer turns with the Earth unless this is false, which leaves it at rest in the inertial frame. */
  corotating?: boolean;
  /** Horizontal, toward the transmitter. */
  windKmPerS?: number;
}

/** A realistic layer: a long, corrugated and patchy sheet, which causes a fade wherever a ray is tangent to it. */
export interface SheetScenario {
  /** Mean height above the ellipsoid. */
  heightKm: number;
  /** From the perigee to the sheet's middle, positive toward the transmitter. */
  centreKm: number;
  /** Along the ray. The density fades out over the outer quarter at each end. */
  lengthKm: number;
  /** Full width at half maximum. */
  thicknessKm: number;
  /** Mean over the clouds. */
  peakDensityPerM3: number;
  /** Standard deviation of the height in ridges that are level across the ray, with wavelengths of 100 km and more. */
  corrugationKm: number;
  /**
   * RMS slope, along any one direction, of waves of 55-1,000 km that run in all horizontal directions. When it is
   * given, the clouds also vary across the ray.
   */
  slopeDeg?: number;
  /** Standard deviation of the logarithm of the density, in clouds some 100 km long. */
  patchiness: number;
  /** Mean slope, rising toward the transmitter. */
  tiltDeg?: number;
  /** Mean slope across the ray, rising to the right of an observer who faces the transmitter. */
  crossTiltDeg?: number;
  /** The sheet turns with the Earth unless this is false, which leaves it at rest in the inertial frame. */
  corotating?: boolean;
}

/** A slope in degrees, rising toward the east and toward the north. */
export interface Tilt {
  east: number;
  north: number;
}

/** The components of a slope along a ray of this azimuth and to the right of it. */
export function tiltAlongAndAcross({ east, north }: Tilt, azimuthDeg: number) {
  const [sin, cos] = [Math.sin(azimuthDeg * DEGREE), Math.cos(azimuthDeg * DEGREE)];
  return { tiltDeg: east * sin + north * cos, crossTiltDeg: east * cos - north * sin };
}

/** A refractivity that falls exponentially, with one gravity wave on it. */
export interface AtmosphereScenario {
  /** In N-units. */
  surfaceRefractivity: number;
  scaleHeightKm: number;
  /** As a share of the refractivity. */
  waveAmplitude: number;
  wavelengthKm: number;
}

/** A bubble of F-region irregularities that the ray crosses far from its perigee. */
export interface ScintillationScenario {
  /** Positive toward the transmitter. A height of 300 km is about 1,600 km from the perigee. */
  displacementKm: number;
  /** Of the ray through the bubble's middle. */
  perigeeHeightKm: number;
  /** Range of perigee heights that it covers. */
  depthKm: number;
  /** Standard deviation of the L1 phase that it adds. */
  phaseRad: number;
}

/** Everything that determines one simulated record. The optional fields add disturbances. */
export interface Scenario {
  /** Seeds the noise and every irregular structure. */
  seed: number;
  /** SIM1 to SIM9. */
  receiver: string;
  /** G01 to G32. */
  transmitter: string;
  /** Of the first sample: ISO 8601, UTC. */
  startTime: string;
  /** Where the straight line grazes the ellipsoid. */
  latitudeDeg: number;
  longitudeDeg: number;
  /** Of the transmitter, seen from there. */
  azimuthDeg: number;
  geometry: "rising" | "setting";
  /** Above the equatorial radius. */
  receiverHeightKm: number;
  /** Angle between the receiver's orbit and the occultation plane. Larger angles make slower soundings. */
  receiverYawDeg: number;
  transmitterYawDeg: number;
  sampleRateHz: number;
  /** Range of perigee heights that the record covers. */
  topKm: number;
  bottomKm: number;
  /** Of L1 in free space, V/V in 1 Hz. */
  snr: number;
  /** L2's SNR as a share of L1's; 0 leaves L2 out. */
  secondSnrRatio: number;
  /** Whether thermal noise is added. */
  noise: boolean;
  atmosphere: AtmosphereScenario;
  /** The loss along a ray falls exponentially with its perigee height. */
  lossAt10KmDb: number;
  lossScaleHeightKm: number;
  layers: LayerScenario[];
  /** conPhs holds the orbits at 1 Hz, so its files are a quarter of the size. */
  layout: (typeof LAYOUTS)[number];

  /** Peaks of smooth Chapman layers at 108 and 300 km. */
  ionosphere?: { eDensityPerM3: number; fDensityPerM3: number };
  sheets?: SheetScenario[];
  scintillation?: ScintillationScenario;
  /** More bubbles, for turbulence at several distances. */
  fRegion?: ScintillationScenario[];
  /** Whole cycles by which L1 and L2 slip, over a fifth of a second, in the deepest fade that the plasma makes. */
  lostCycles?: [first: number, second: number];
  /** Moist layers below a perigee height of `topKm`, with this standard deviation of the bending. */
  multipath?: { topKm: number; bendingRad: number };
  /** At 1 s, of white frequency noise. */
  clockAllanDeviation?: number;
  /** Change of the antenna gain from the top of the record to its bottom. */
  gainDriftDb?: number;
  /** Curvature of that drift in time: 1 levels off at the bottom and -1 at the top. Random within ±0.5 unless given. */
  gainBow?: number;
  /** Amplitude of a ripple of 10-30 s on the gain, as a share of the drift. 0.15 unless given. */
  gainRipple?: number;
  /** Lets the intensity fall with the square of the distance between the satellites. */
  rangeSpreading?: boolean;
}

/** The same scenario with its layers and sheets at rest in the inertial frame, unless they set `corotating`. */
export function atRest(scenario: Scenario): Scenario {
  const stopped = <Part extends { corotating?: boolean }>(part: Part) => ({ corotating: false, ...part });
  return { ...scenario, layers: scenario.layers.map(stopped), sheets: scenario.sheets?.map(stopped) };
}

export function bubblesOf({ scintillation, fRegion = [] }: Scenario): ScintillationScenario[] {
  return scintillation ? [scintillation, ...fRegion] : fRegion;
}

export const LAYOUTS = ["atmPhs", "conPhs"] as const;

export const LAYER_CLASSES = ["moderate", "thin", "strong", "none"] as const;

/** Thin layers are near the Fresnel scale, and strong ones make caustics. */
export type LayerClass = (typeof LAYER_CLASSES)[number];

/** The class of the first layer. */
export function classOf([layer]: readonly LayerScenario[]): LayerClass {
  if (layer === undefined) return "none";
  if (layer.peakDensityPerM3 >= 1e11) return "strong";
  return layer.thicknessKm < 1.7 ? "thin" : "moderate";
}
