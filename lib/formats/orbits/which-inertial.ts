import type { Vectors } from "../../model/occultation.ts";
import { gpsToUtcMs } from "../../model/time.ts";
import { ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS_KM } from "../../science/geometry/ellipsoid.ts";
import { placeOf } from "../../science/geometry/place.ts";
import { addScaled, dot, minus, norm, type Vector } from "../../science/geometry/vector.ts";
import { precessFromJ2000, vectorAt } from "./frames.ts";

export type Inertial = "j2000" | "of-date";

/**
 * In the correct frame, the computed place is within 0.003° of the stored one. The two frames diverge by up to 0.014°
 * for each year since 2000.
 */
const LARGEST_MISS_DEG = 0.03;
const STRETCH = 1 / Math.sqrt(1 - ECCENTRICITY_SQUARED);
/** The line sinks so evenly that every tenth sample locates the tangent point to a few metres. */
const STRIDE = 10;

/** Where and when the straight line is tangent to the ellipsoid. Stretching the z axis makes the ellipsoid a sphere. */
function tangentPoint(timeS: Float64Array, receiverKm: Vectors, transmitterKm: Vectors) {
  const stretched = ({ x, y, z }: Vector, by: number) => ({ x, y, z: z * by });
  let before: { foot: Vector; heightKm: number; timeS: number } | undefined;
  for (let i = 0; i < timeS.length; i += STRIDE) {
    const from = stretched(vectorAt(receiverKm, i), STRETCH);
    const along = minus(stretched(vectorAt(transmitterKm, i), STRETCH), from);
    const foot = addScaled(from, along, -dot(from, along) / dot(along, along));
    const heightKm = norm(foot) - EQUATORIAL_RADIUS_KM;
    if (!(Math.abs(heightKm) < 100) || Number.isNaN(timeS[i])) continue;
    if (before && before.heightKm * heightKm <= 0) {
      const share = before.heightKm / (before.heightKm - heightKm);
      const pointKm = stretched(addScaled(before.foot, minus(foot, before.foot), share), 1 / STRETCH);
      return { pointKm, timeS: before.timeS + share * (timeS[i] - before.timeS) };
    }
    before = { foot, heightKm, timeS: timeS[i] };
  }
  return null;
}

export interface StoredPlace {
  latitudeDeg: number;
  longitudeDeg: number;
}

/** The frame in which the straight line touches the ellipsoid at the place that the file gives. Null if neither does. */
export function inertialFrameOf(
  { latitudeDeg, longitudeDeg }: StoredPlace,
  record: { startGpsS: number; timeS: Float64Array; receiverKm: Vectors; transmitterKm: Vectors },
): Inertial | null {
  const found = tangentPoint(record.timeS, record.receiverKm, record.transmitterKm);
  if (!found) return null;
  const { x, y, z } = found.pointKm;
  const precessed = { x: Float64Array.of(x), y: Float64Array.of(y), z: Float64Array.of(z) };
  precessFromJ2000(precessed, record.startGpsS);
  const [ofDateDeg, j2000Deg] = [found.pointKm, vectorAt(precessed, 0)].map((pointKm) => {
    const place = placeOf(pointKm, gpsToUtcMs(record.startGpsS + found.timeS));
    const eastDeg = ((place.longitudeDeg - longitudeDeg + 900) % 360) - 180;
    return Math.hypot(place.latitudeDeg - latitudeDeg, eastDeg * Math.cos((latitudeDeg * Math.PI) / 180));
  });
  if (!(Math.min(ofDateDeg, j2000Deg) < LARGEST_MISS_DEG)) return null;
  return ofDateDeg < j2000Deg ? "of-date" : "j2000";
}
