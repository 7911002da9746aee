import type { SporadicE } from "../../model/summary.ts";
import { driftRatio } from "../derived/cross-slope.ts";
import { localTimeH } from "../geometry/place.ts";
import { spanBetween } from "./layers/heights.ts";
import { rounded, roundedFinite } from "./round.ts";
import type { Track } from "./track.ts";

/** The perigee height that stands for the E region. */
const E_REGION_KM = 100;

export type ERegionGeometry = Pick<SporadicE, "latitudeDeg" | "longitudeDeg" | "localTimeH" | "driftRatio">;

/** The tangent point and the drift of the ray at a perigee of 100 km, or at the nearest that the record reaches. */
export function eRegionGeometry(track: Track): ERegionGeometry {
  const index = Math.min(spanBetween(track, E_REGION_KM, E_REGION_KM).from, track.length - 1);
  const { latitudeDeg, longitudeDeg } = track.placeAlongRay(index, 0);
  return {
    latitudeDeg: roundedFinite(latitudeDeg, 3),
    longitudeDeg: roundedFinite(longitudeDeg, 3),
    localTimeH: roundedFinite(localTimeH(track.utcMsAt(index), longitudeDeg), 3) % 24,
    driftRatio: rounded(driftRatio(track.sightLineAt(index)), 3),
  };
}
