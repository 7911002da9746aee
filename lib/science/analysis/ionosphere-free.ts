import type { Parameters } from "../../model/parameters.ts";
import { dryRefractivity, MEAN_EARTH_RADIUS_KM, standardAir } from "../derived/atmosphere.ts";
import { IONOSPHERE_FREE } from "../empirical/calibration.ts";
import { median } from "../signal/statistics.ts";
import type { Track } from "./track.ts";

const PROBE_S = 0.2;
/** The median of this many of the lowest probes decides which cycle the phase is on. */
const FIRST_PROBES = 5;
const SCALE_HEIGHT_KM = 7;

/** Excess phase of a straight ray through the standard atmosphere: 0.04 m at 60 km. */
function thinAirPhaseM(heightKm: number): number {
  const pathKm = Math.sqrt(2 * Math.PI * (MEAN_EARTH_RADIUS_KM + heightKm) * SCALE_HEIGHT_KM);
  return 1000 * pathKm * dryRefractivity(standardAir(heightKm));
}

/**
 * The constant offset of a phase, measured just above the neutral atmosphere. The receiver can lose a whole cycle
 * behind a strong layer, so an offset measured above the layer would be wrong for all heights below it.
 */
function offsetM(phaseAt: (index: number) => number, track: Track, floorKm: number): number {
  const probes: { heightKm: number; phaseM: number }[] = [];
  for (let k = 0; k < track.length; k += Math.ceil(PROBE_S / track.stepS)) {
    const i = track.geometry === "setting" ? track.length - 1 - k : k;
    if (!Number.isNaN(phaseAt(i))) probes.push({ heightKm: track.straightLineHeightKm[i], phaseM: phaseAt(i) });
  }
  const above = probes.filter(({ heightKm }) => heightKm >= floorKm);
  const offsetsM = (above.length >= FIRST_PROBES ? above : probes.slice(-FIRST_PROBES))
    .filter(({ heightKm }, _, [lowest]) => heightKm <= lowest.heightKm + IONOSPHERE_FREE.zeroDepthKm)
    .map(({ heightKm, phaseM }) => phaseM - thinAirPhaseM(heightKm));
  const lowestM = median(offsetsM.slice(0, FIRST_PROBES));
  return median([lowestM, ...offsetsM.filter((one) => Math.abs(one - lowestM) < IONOSPHERE_FREE.sameCycleM)]);
}

/**
 * Φ = Φ1 + (Φ1 − Φ2)·f2²/(f1² − f2²), for excess phases Φ1 and Φ2 at the frequencies f1 and f2. Refraction that scales
 * as 1/f² cancels in Φ. NaN without a second signal.
 */
export function ionosphereFreePhaseM(track: Track, { phaseZeroFloorKm }: Parameters): Float32Array {
  const { primary, secondary } = track;
  const phaseM = new Float32Array(track.length);
  if (!secondary || secondary.frequencyHz === primary.frequencyHz) return phaseM.fill(NaN);
  const weight = secondary.frequencyHz ** 2 / (primary.frequencyHz ** 2 - secondary.frequencyHz ** 2);
  const [first, second] = [primary.phaseM, secondary.phaseM];
  const combined = (i: number) => first[i] + weight * (first[i] - second[i]);
  const zeroM = offsetM(combined, track, phaseZeroFloorKm);
  for (let i = 0; i < phaseM.length; i++) phaseM[i] = combined(i) - zeroM;
  return phaseM;
}
