export interface Place {
  latitudeDeg: number;
  longitudeDeg: number;
}

const RADIANS = Math.PI / 180;
const EARTH_RADIUS_KM = 6371;
export const KM_A_DEGREE = EARTH_RADIUS_KM * RADIANS;

/** The great-circle distance on a sphere of the Earth's mean radius. */
export function greatCircleKm(a: Place, b: Place): number {
  const haversine = (deg: number) => Math.sin((deg * RADIANS) / 2) ** 2;
  const across = Math.cos(a.latitudeDeg * RADIANS) * Math.cos(b.latitudeDeg * RADIANS);
  const square = haversine(b.latitudeDeg - a.latitudeDeg) + across * haversine(b.longitudeDeg - a.longitudeDeg);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(Math.sqrt(square), 1));
}

/** Meridian convergence: the change in azimuth along the great circle from `a` to `b` (Napier's analogy). */
export function meridianConvergenceDeg(a: Place, b: Place): number {
  const half = RADIANS / 2;
  const turn = Math.tan(half * (b.longitudeDeg - a.longitudeDeg)) * Math.sin(half * (a.latitudeDeg + b.latitudeDeg));
  return Math.atan(turn / Math.cos(half * (b.latitudeDeg - a.latitudeDeg))) / half;
}
