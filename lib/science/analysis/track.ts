import type { Occultation } from "../../model/occultation.ts";
import type { Parameters } from "../../model/parameters.ts";
import { gpsToUtcMs } from "../../model/time.ts";
import { type Place, placeOf } from "../geometry/place.ts";
import type { SightLine } from "../geometry/sight-line.ts";
import { addScaled } from "../geometry/vector.ts";
import { perigeeHeightsKm } from "../physics/perigee.ts";
import type { Rays } from "../physics/rays.ts";
import { halfWindowOf } from "../signal/differentiator.ts";
import { buildCarrier, type Carrier } from "./carrier.ts";
import { fitOrbits } from "./cleaning/orbits.ts";
import { cleanSignals } from "./cleaning/signals.ts";
import { buildTimeline } from "./cleaning/timeline.ts";
import { buildSweep, sampleSweep } from "./sweep.ts";

export type { Carrier };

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
  /** ps less the radius. Finite and strictly monotonic, and within 0.1 km of the unperturbed perigee above 45 km. */
  straightLineHeightKm: Float64Array;
  /** Of the first signal, from its Doppler shift. NaN where `xp` is, and once the signal has faded for good. */
  rays: Rays;
  /** Of those rays. It wavers behind a layer. */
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
  /** What was mended or is missing. */
  flags: string[];
}

/** Leaves out the noise that a receiver goes on recording after the transmitter has set, or before it rises. */
function traceWhileReceived({ xa, traceRays }: Carrier, setting: boolean, { weakSignalRatio }: Parameters): Rays {
  const faintest = weakSignalRatio / 2;
  let lowest = setting ? xa.length - 1 : 0;
  while (lowest >= 0 && lowest < xa.length && !(xa[lowest] > faintest)) lowest += setting ? -1 : 1;
  return setting ? traceRays(0, lowest + 1) : traceRays(lowest, xa.length);
}

/** Cleans a record and derives what both the absorption and the layers need. Throws a Refusal if it cannot. */
export function buildTrack(occultation: Occultation, parameters: Parameters): Track {
  const whole = buildTimeline(occultation.timeS, occultation.receiverOrbit.positionKm);
  const orbits = fitOrbits(occultation, whole);
  const sweep = buildSweep(orbits, whole);
  const { timeline, sphere, setting } = sweep;
  const sampled = sampleSweep(sweep);
  const { first, second, flags } = cleanSignals(occultation, timeline, sampled.straightLineHeightKm, parameters);
  const primary = buildCarrier(first, sweep, sampled, parameters);
  const rays = traceWhileReceived(primary, setting, parameters);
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
    ...sampled,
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
