import { dot, type Vector } from "./vector.ts";

/** WGS-84. */
export const EQUATORIAL_RADIUS_KM = 6378.137;
export const ECCENTRICITY_SQUARED = 6.69437999014e-3;

/** The longitude counts from the x axis of the frame that the point was given in. */
export interface Geodetic {
  latitudeRad: number;
  longitudeRad: number;
  heightKm: number;
}

export interface Sphere {
  centreKm: Vector;
  radiusKm: number;
}

function primeVerticalRadiusKm(sinLatitude: number): number {
  return EQUATORIAL_RADIUS_KM / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLatitude ** 2);
}

/** Geodetic coordinates, accurate to a millimetre within 1,000 km of the surface, poles included. */
export function geodetic({ x, y, z }: Vector): Geodetic {
  const fromAxis = Math.sqrt(x * x + y * y);
  // The normal through the point meets the axis this far below the point.
  let rise = z / (1 - ECCENTRICITY_SQUARED);
  let sin = 0;
  for (let pass = 0; pass < 4; pass++) {
    sin = rise / Math.sqrt(rise * rise + fromAxis * fromAxis);
    rise = z + ECCENTRICITY_SQUARED * primeVerticalRadiusKm(sin) * sin;
  }
  return {
    latitudeRad: Math.atan2(rise, fromAxis),
    longitudeRad: Math.atan2(y, x),
    heightKm: Math.sqrt(rise * rise + fromAxis * fromAxis) - primeVerticalRadiusKm(sin),
  };
}

/** The sphere that fits the ellipsoid below `pointKm` in the vertical plane along `direction` (Euler's formula). */
export function osculatingSphere(pointKm: Vector, direction: Vector): Sphere {
  const { latitudeRad, longitudeRad } = geodetic(pointKm);
  const [sinLat, cosLat] = [Math.sin(latitudeRad), Math.cos(latitudeRad)];
  const [sinLon, cosLon] = [Math.sin(longitudeRad), Math.cos(longitudeRad)];
  const east = dot(direction, { x: -sinLon, y: cosLon, z: 0 }) ** 2;
  const north = dot(direction, { x: -sinLat * cosLon, y: -sinLat * sinLon, z: cosLat }) ** 2;
  const primeKm = primeVerticalRadiusKm(sinLat);
  const meridianKm = (primeKm ** 3 * (1 - ECCENTRICITY_SQUARED)) / EQUATORIAL_RADIUS_KM ** 2;
  const radiusKm = (east + north) / (east / primeKm + north / meridianKm);
  const offsetKm = primeKm - radiusKm;
  return {
    radiusKm,
    centreKm: {
      x: offsetKm * cosLat * cosLon,
      y: offsetKm * cosLat * sinLon,
      z: (offsetKm - ECCENTRICITY_SQUARED * primeKm) * sinLat,
    },
  };
}
