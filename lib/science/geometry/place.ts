import { geodetic } from "./ellipsoid.ts";
import type { Vector } from "./vector.ts";

const DAY_MS = 86_400_000;
const J2000_MS = Date.UTC(2000, 0, 1, 12);
const DEGREES = 180 / Math.PI;

export const EARTH_ROTATION_RAD_PER_S = 7.292115e-5;

export interface Place {
  /** Geodetic. */
  latitudeDeg: number;
  /** From -180 to below 180. */
  longitudeDeg: number;
  /** Above the ellipsoid. */
  heightKm: number;
}

function modulo(value: number, period: number): number {
  return ((value % period) + period) % period;
}

/** Greenwich mean sidereal time (IAU 1982). UTC stands in for UT1, which costs at most 0.004°. */
export function siderealAngleRad(utcMs: number): number {
  const days = (utcMs - J2000_MS) / DAY_MS;
  return modulo(280.46061837 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2, 360) / DEGREES;
}

/** The geographic place of a point that is given in the inertial frame of date. */
export function placeOf(inertialKm: Vector, utcMs: number): Place {
  const { latitudeRad, longitudeRad, heightKm } = geodetic(inertialKm);
  const eastDeg = (longitudeRad - siderealAngleRad(utcMs)) * DEGREES;
  return { latitudeDeg: latitudeRad * DEGREES, longitudeDeg: modulo(eastDeg + 180, 360) - 180, heightKm };
}

/** Bearing of a direction at a point, both inertial: clockwise from north, from 0 to below 360. */
export function azimuthDeg(pointKm: Vector, { x, y, z }: Vector): number {
  const { latitudeRad, longitudeRad } = geodetic(pointKm);
  const east = y * Math.cos(longitudeRad) - x * Math.sin(longitudeRad);
  const fromAxis = x * Math.cos(longitudeRad) + y * Math.sin(longitudeRad);
  const north = z * Math.cos(latitudeRad) - fromAxis * Math.sin(latitudeRad);
  return modulo(Math.atan2(east, north) * DEGREES, 360);
}

/** Mean solar time, from 0 to below 24. */
export function localTimeH(utcMs: number, longitudeDeg: number): number {
  return modulo((24 * utcMs) / DAY_MS + longitudeDeg / 15, 24);
}
