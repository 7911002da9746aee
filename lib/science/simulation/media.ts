import type { AtmosphereScenario, Scenario } from "./scenario.ts";

export const L1_HZ = 1575.42e6;
export const L2_HZ = 1227.6e6;
export const LIGHT_KM_PER_S = 299_792.458;

export const wavenumberPerKm = (frequencyHz: number) => (2 * Math.PI * frequencyHz) / LIGHT_KM_PER_S;

/** The change of the refractive index per unit of electron density (m⁻³). */
export const indexPerElectron = (frequencyHz: number) => -40.308 / frequencyHz ** 2;

/** What a spherical medium does to the ray with a given impact parameter. */
export interface Bending {
  angleRad: number;
  /** Derivative of the bending angle with respect to the impact parameter. */
  slopePerKm: number;
  /** Integral of the angle from this impact parameter upward. */
  pathKm: number;
}

export interface Medium {
  /** Impact parameter of the ray that touches the ground. */
  floorKm: number;
  bending(impactKm: number): Bending;
  /** Logarithm of the neutral air's refractive index at the ray's perigee. */
  logIndex(impactKm: number): number;
}

/**
 * The neutral atmosphere. With the refractive index n, the radius r and the scale height H, ln n ∝ exp(−n·r/H). The
 * Abel transform of that profile is a Bessel function, which is used in its large-argument form. The gravity wave is a
 * second such term, with a complex decay rate.
 */
export function neutralAir(air: AtmosphereScenario, radiusKm: number): Medium {
  const surface = air.surfaceRefractivity * 1e-6;
  const baseKm = radiusKm * Math.exp(surface);
  const decay = 1 / air.scaleHeightKm;
  const wave = (2 * Math.PI) / air.wavelengthKm;
  const waveRate = Math.hypot(decay, wave);
  const waveAngle = Math.atan2(wave, decay);
  const waveShare = air.waveAmplitude * Math.sqrt(decay / waveRate);
  const curvature = (3 * air.scaleHeightKm) / (8 * baseKm);
  return {
    floorKm: baseKm,
    bending(impactKm) {
      const aboveKm = impactKm - baseKm;
      const size = surface * Math.exp(-decay * aboveKm) * Math.sqrt((2 * Math.PI * impactKm) / decay);
      const rate = decay - 0.5 / impactKm;
      const cos = waveShare * Math.cos(wave * aboveKm + waveAngle / 2);
      const sin = waveShare * Math.sin(wave * aboveKm + waveAngle / 2);
      const shape = 1 + curvature + cos;
      return {
        pathKm: size * shape,
        angleRad: size * (rate * shape + wave * sin),
        slopePerKm: -size * (rate * rate * shape + 2 * rate * wave * sin - wave * wave * cos),
      };
    },
    logIndex(impactKm) {
      const aboveKm = impactKm - baseKm;
      return surface * Math.exp(-decay * aboveKm) * (1 + air.waveAmplitude * Math.cos(wave * aboveKm));
    },
  };
}

const CONTENT_STEP_KM = 1;
const CONTENT_FLOOR_KM = -10;
const CONTENT_NODES = 260;

/** Adds a smooth ionosphere to the air, for each carrier. */
export function withIonosphere(air: Medium, scenario: Scenario, radiusKm: number): (frequencyHz: number) => Medium {
  if (scenario.ionosphere === undefined) return () => air;
  const content = electronContent(scenario.ionosphere, radiusKm);
  return (frequencyHz) => ({
    ...air,
    bending(impactKm) {
      const bending = air.bending(impactKm);
      const node = (impactKm - radiusKm - CONTENT_FLOOR_KM) / CONTENT_STEP_KM;
      const [value, slope, curvature] = cubicSpline(content, node);
      const index = indexPerElectron(frequencyHz);
      bending.pathKm += index * value;
      bending.angleRad -= (index * slope) / CONTENT_STEP_KM;
      bending.slopePerKm -= (index * curvature) / CONTENT_STEP_KM ** 2;
      return bending;
    },
  });
}

/** Electron content of the straight line at each node's height, in m⁻³·km. */
function electronContent(peaks: NonNullable<Scenario["ionosphere"]>, radiusKm: number): Float64Array {
  const stepKm = 25;
  const chapman = (z: number) => Math.exp((1 - z - Math.exp(-z)) / 2);
  return Float64Array.from({ length: CONTENT_NODES }, (_, node) => {
    const perigeeKm = radiusKm + CONTENT_FLOOR_KM + node * CONTENT_STEP_KM;
    let sum = 0;
    for (let alongKm = stepKm / 2; alongKm < 3000; alongKm += stepKm) {
      const heightKm = Math.sqrt(perigeeKm ** 2 + alongKm ** 2) - radiusKm;
      sum += peaks.eDensityPerM3 * chapman((heightKm - 108) / 9) + peaks.fDensityPerM3 * chapman((heightKm - 300) / 50);
    }
    return 2 * stepKm * sum;
  });
}

/** Value and two derivatives of the uniform cubic B-spline on these control points. */
function cubicSpline(points: Float64Array, position: number): [number, number, number] {
  const i = Math.min(Math.max(Math.floor(position), 1), points.length - 3);
  const t = position - i;
  const slope = (points[i + 1] - points[i - 1]) / 2;
  const curvature = points[i + 1] - 2 * points[i] + points[i - 1];
  const jerk = points[i + 2] - 3 * points[i + 1] + 3 * points[i] - points[i - 1];
  return [
    points[i] + curvature / 6 + t * (slope + t * (curvature / 2 + (t * jerk) / 6)),
    slope + t * (curvature + (t * jerk) / 2),
    curvature + t * jerk,
  ];
}

/** Absorption along the whole ray. Oxygen's hardly depends on the carrier, so both signals lose the same. */
export function lossDb({ lossAt10KmDb, lossScaleHeightKm }: Scenario, perigeeHeightKm: number): number {
  return lossAt10KmDb * Math.exp((10 - perigeeHeightKm) / lossScaleHeightKm);
}
