/**
 * The simulator's own model of the Earth. It shares no code with lib/science/geometry, so that a mistake in either one
 * shows as an error in the results.
 */

export type Point = readonly [x: number, y: number, z: number];

export const EQUATORIAL_RADIUS_KM = 6378.137;
const ECCENTRICITY_SQUARED = 6.69437999014e-3;
export const ROTATION_RAD_PER_S: Point = [0, 0, 7.292115e-5];
export const DEGREE = Math.PI / 180;

export const dot = (a: Point, b: Point) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Point) => Math.sqrt(dot(a, a));
export const scaled = (a: Point, factor: number): Point => [a[0] * factor, a[1] * factor, a[2] * factor];
export const unit = (a: Point) => scaled(a, 1 / length(a));

export function moved(from: Point, direction: Point, distance: number): Point {
  return [from[0] + distance * direction[0], from[1] + distance * direction[1], from[2] + distance * direction[2]];
}

export function cross(a: Point, b: Point): Point {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** Greenwich mean sidereal time, with UTC for UT1. */
export function siderealAngleDeg(utcMs: number): number {
  const days = (utcMs - Date.UTC(2000, 0, 1, 12)) / 86_400_000;
  return (280.46061837 + 360.98564736629 * days) % 360;
}

const primeVerticalKm = (latitude: number) =>
  EQUATORIAL_RADIUS_KM / Math.sqrt(1 - ECCENTRICITY_SQUARED * Math.sin(latitude) ** 2);

export interface Horizon {
  surfaceKm: Point;
  up: Point;
  /** Horizontal, along the azimuth. */
  ahead: Point;
  /** Radius of curvature of the ellipsoid along the azimuth, by Euler's formula. */
  curvatureRadiusKm: number;
}

export function horizonAt(latitudeDeg: number, rightAscensionDeg: number, azimuthDeg: number): Horizon {
  const [latitude, longitude, azimuth] = [latitudeDeg * DEGREE, rightAscensionDeg * DEGREE, azimuthDeg * DEGREE];
  const across = primeVerticalKm(latitude);
  const meridional = ((1 - ECCENTRICITY_SQUARED) * across ** 3) / EQUATORIAL_RADIUS_KM ** 2;
  const east: Point = [-Math.sin(longitude), Math.cos(longitude), 0];
  const up: Point = [Math.cos(latitude) * east[1], -Math.cos(latitude) * east[0], Math.sin(latitude)];
  return {
    surfaceKm: [across * up[0], across * up[1], across * (1 - ECCENTRICITY_SQUARED) * up[2]],
    up,
    ahead: moved(scaled(cross(up, east), Math.cos(azimuth)), east, Math.sin(azimuth)),
    curvatureRadiusKm: 1 / (Math.cos(azimuth) ** 2 / meridional + Math.sin(azimuth) ** 2 / across),
  };
}

/** Geodetic coordinates of an inertial point at a given time, and the vertical there. */
export function placeOf([x, y, z]: Point, utcMs: number) {
  const fromAxis = Math.hypot(x, y);
  let latitude = Math.atan2(z, fromAxis);
  for (let i = 0; i < 6; i++) {
    latitude = Math.atan2(z + ECCENTRICITY_SQUARED * primeVerticalKm(latitude) * Math.sin(latitude), fromAxis);
  }
  const rightAscensionDeg = Math.atan2(y, x) / DEGREE;
  const { surfaceKm, up } = horizonAt(latitude / DEGREE, rightAscensionDeg, 0);
  return {
    latitudeDeg: latitude / DEGREE,
    longitudeDeg: modulo(rightAscensionDeg - siderealAngleDeg(utcMs) + 180, 360) - 180,
    heightKm: dot(moved([x, y, z], surfaceKm, -1), up),
    up,
  };
}

export function solarTimeH(utcMs: number, longitudeDeg: number): number {
  return modulo(utcMs / 3_600_000 + longitudeDeg / 15, 24);
}

export function modulo(value: number, period: number): number {
  return ((value % period) + period) % period;
}
