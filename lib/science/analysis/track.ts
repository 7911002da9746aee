import type { Occultation } from "../../model/occultation.ts";
import type { Parameters } from "../../model/parameters.ts";
import { gpsToUtcMs } from "../../model/time.ts";
import { perigeeHeightsKm, REFRACTING_TOP_KM } from "../derived/perigee.ts";
import { fitOrbits } from "../empirical/cleaning/orbits.ts";
import { cleanSignals } from "../empirical/cleaning/signals.ts";
import { buildTimeline } from "../empirical/cleaning/timeline.ts";
import { type Place, placeOf } from "../geometry/place.ts";
import { addScaled } from "../geometry/vector.ts";
import type { Rays } from "../paper/rays.ts";
import type { SightLine } from "../paper/sight-line.ts";
import { halfWindowOf } from "../signal/differentiator.ts";
import { buildCarrier, type Carrier } from "./carrier.ts";
import { samplesAbove } from "./samples-above.ts";
import { buildSweep, sampleSweep } from "./sweep.ts";

export type { Carrier };

/** Straight-line height of the top of the neutral air. The margin allows for ionospheric bending of either sign. */
const AIR_TOP_KM = REFRACTING_TOP_KM + 3;

/** A cleaned record on an even time grid, in time order, with its geometry. */
export interface Track {
  length: number;
  stepS: number;
  /** Time of the first sample after the occultation's `startGpsS`. */
  firstTimeS: number;
  /** The differentiator spans 2·halfWindow + 1 samples. */
  halfWindow: number;
  geometry: "rising" | "setting";
  /** Radius of the ellipsoid's curvature in the occultation plane. Heights count from that sphere. */
  curvatureRadiusKm: number;
  primary: Carrier;
  secondary: Carrier | null;
  /**
   * ps − R, where R is `curvatureRadiusKm`. Finite and strictly monotonic. Above 45 km it is within 0.1 km of the
   * unperturbed perigee height.
   */
  straightLineHeightKm: Float64Array;
  /**
   * The rays of the first signal, from its Doppler shift. NaN where `xp` is NaN, below the lowest usable signal, and
   * above the neutral air until `traceAboveAir` is called.
   */
  rays: Rays;
  /** Perigee heights of `rays`. They fluctuate behind a layer. */
  perigeeHeightKm: Float64Array;
  /** Eq. 7. Finite everywhere. */
  mS2PerM: Float64Array;
  /** ps, d1, d2, R0, v, w and m at a sample, which may be fractional. Costs about a microsecond. */
  sightLineAt(index: number): SightLine;
  /** The point `displacementKm` from the perigee of the straight line, positive toward the transmitter. */
  placeAlongRay(index: number, displacementKm: number): Place;
  /** Fractional sample at which the straight line grazes the ellipsoid, or comes nearest. */
  grazingIndex: number;
  utcMsAt(index: number): number;
  /** What was repaired or is missing. */
  flags: string[];
}

/**
 * Traces the rays in the neutral air, below the `above` highest samples. Skips the noise that a receiver records after
 * the transmitter has set, or before it rises.
 */
function traceAir({ xa, traceRays }: Carrier, above: number, setting: boolean, { weakSignalRatio }: Parameters): Rays {
  const faintest = weakSignalRatio / 2;
  let lowest = setting ? xa.length - 1 : 0;
  while (lowest >= 0 && lowest < xa.length && !(xa[lowest] > faintest)) lowest += setting ? -1 : 1;
  return setting ? traceRays({ from: above, to: lowest }) : traceRays({ from: lowest, to: xa.length - 1 - above });
}

/** Traces the rays above the neutral air into `rays` and `perigeeHeightKm`. Only a profile needs them. */
export function traceAboveAir({ primary, rays, perigeeHeightKm, straightLineHeightKm, geometry, length }: Track): void {
  const above = samplesAbove(straightLineHeightKm, AIR_TOP_KM);
  const [from, to] = geometry === "setting" ? [0, above - 1] : [length - above, length - 1];
  primary.traceRays({ from, to }, rays);
  perigeeHeightKm.set(rays.impactHeightKm.subarray(from, to + 1), from);
}

/**
 * Cleans a record and derives what both the absorption and the layers need. Throws a Refusal for an unusable record.
 */
export function buildTrack(occultation: Occultation, parameters: Parameters): Track {
  const whole = buildTimeline(occultation.timeS, occultation.receiverOrbit.positionKm);
  const orbits = fitOrbits(occultation, whole);
  const sweep = buildSweep(orbits, whole);
  const { timeline, sphere, setting } = sweep;
  const sampled = sampleSweep(sweep);
  const { straightLineHeightKm, mS2PerM } = sampled;
  const { first, second, flags } = cleanSignals(occultation, timeline, straightLineHeightKm, parameters);
  const primary = buildCarrier(first, sweep, sampled, parameters);
  const rays = traceAir(primary, samplesAbove(straightLineHeightKm, AIR_TOP_KM), setting, parameters);
  const utcMsAt = (index: number) => gpsToUtcMs(occultation.startGpsS + timeline.firstTimeS + index * timeline.stepS);

  return {
    length: timeline.source.length,
    stepS: timeline.stepS,
    firstTimeS: timeline.firstTimeS,
    halfWindow: halfWindowOf(parameters.accelerationWindowS, timeline.stepS),
    geometry: setting ? "setting" : "rising",
    curvatureRadiusKm: sphere.radiusKm,
    primary,
    secondary: second && buildCarrier(second, sweep, sampled, parameters),
    straightLineHeightKm,
    mS2PerM,
    rays,
    perigeeHeightKm: perigeeHeightsKm(rays, sphere.radiusKm, setting),
    sightLineAt: sweep.lineAt,
    placeAlongRay(index, displacementKm) {
      const { footKm, towardTransmitter } = sweep.lineAt(index);
      return placeOf(addScaled(footKm, towardTransmitter, displacementKm), utcMsAt(index));
    },
    grazingIndex: sweep.grazingIndex,
    utcMsAt,
    flags: [...timeline.flags, ...orbits.flags, ...sweep.flags, ...flags],
  };
}
