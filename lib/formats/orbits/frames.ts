import type { Vectors } from "../../model/occultation.ts";
import { gpsToUtcMs } from "../../model/time.ts";
import { EARTH_ROTATION_RAD_PER_S, siderealAngleRad } from "../../science/geometry/place.ts";
import { addScaled, minus, norm, scaled, type Vector } from "../../science/geometry/vector.ts";
import { accelerationKmPerS2, type Ephemeris, orbitNodes } from "./interpolate.ts";

export type Frame = "inertial" | "earth-fixed";

const EARTH_GM_KM3_PER_S2 = 398600.4418;
const RAD_PER_ARCSEC = Math.PI / 648_000;
const J2000_GPS_S = 630_763_148.816;
const CENTURY_S = 36525 * 86400;

/** Rotates Earth-fixed positions, in place, into the inertial frame of date. */
export function makeInertial({ timeS, positionKm: { x, y } }: Ephemeris, startGpsS: number): void {
  const startRad = siderealAngleRad(gpsToUtcMs(startGpsS));
  for (let i = 0; i < timeS.length; i++) {
    const angleRad = startRad + EARTH_ROTATION_RAD_PER_S * timeS[i];
    const cos = Math.cos(angleRad);
    const sin = Math.sin(angleRad);
    const fixedX = x[i];
    x[i] = cos * fixedX - sin * y[i];
    y[i] = sin * fixedX + cos * y[i];
  }
}

function turn(from: Float64Array, toward: Float64Array, angleRad: number): void {
  const [cos, sin] = [Math.cos(angleRad), Math.sin(angleRad)];
  for (let i = 0; i < from.length; i++) {
    const first = from[i];
    from[i] = cos * first - sin * toward[i];
    toward[i] = sin * first + cos * toward[i];
  }
}

/** Precesses J2000 vectors, in place, to the frame of date (IAU 1976). Nutation, under 0.003°, is left out. */
export function precessFromJ2000({ x, y, z }: Vectors, gpsS: number): void {
  const t = (gpsS - J2000_GPS_S) / CENTURY_S;
  turn(x, y, (2306.2181 + 0.30188 * t) * t * RAD_PER_ARCSEC);
  turn(x, z, (2004.3109 - 0.42665 * t) * t * RAD_PER_ARCSEC);
  turn(x, y, (2306.2181 + 1.09468 * t) * t * RAD_PER_ARCSEC);
}

export function vectorAt({ x, y, z }: Vectors, i: number): Vector {
  return { x: x[i], y: y[i], z: z[i] };
}

/** ω × v */
function spin({ x, y }: Vector): Vector {
  return { x: -EARTH_ROTATION_RAD_PER_S * y, y: EARTH_ROTATION_RAD_PER_S * x, z: 0 };
}

export interface Motion {
  timeS: number;
  positionKm: Vector;
  velocityKmPerS: Vector;
  accelerationKmPerS2: Vector;
}

/** Position, velocity and acceleration at the middle of the record, from about ten seconds on each side. */
export function motionAtMiddle(ephemeris: Ephemeris): Motion {
  const nodes = orbitNodes(ephemeris);
  const middle = (nodes.timeS.length - 1) >> 1;
  const reach = Math.min(5, middle);
  const [before, timeS, after] = [-reach, 0, reach].map((step) => nodes.timeS[middle + step]);
  const acceleration = accelerationKmPerS2(nodes, middle - reach, middle, middle + reach);
  const chordKm = minus(vectorAt(nodes.positionKm, middle + reach), vectorAt(nodes.positionKm, middle - reach));
  return {
    timeS,
    positionKm: vectorAt(nodes.positionKm, middle),
    velocityKmPerS: addScaled(scaled(chordKm, 1 / (after - before)), acceleration, timeS - (before + after) / 2),
    accelerationKmPerS2: acceleration,
  };
}

/**
 * Infers the frame from the acceleration. In an inertial frame it is gravity alone, and in an Earth-fixed frame it also
 * has Coriolis and centrifugal terms. Null unless one model's residual is below a fifth of the other's.
 */
export function frameFromDynamics({ positionKm, velocityKmPerS, accelerationKmPerS2 }: Motion): Frame | null {
  const beyondGravity = addScaled(accelerationKmPerS2, positionKm, EARTH_GM_KM3_PER_S2 / norm(positionKm) ** 3);
  const beyondRotation = addScaled(addScaled(beyondGravity, spin(velocityKmPerS), 2), spin(spin(positionKm)), 1);
  if (norm(beyondGravity) < norm(beyondRotation) / 5) return "inertial";
  return norm(beyondRotation) < norm(beyondGravity) / 5 ? "earth-fixed" : null;
}
