import type { Parameters } from "../../../model/parameters.ts";
import type { Profile } from "../../../model/profile.ts";
import type { SightLine } from "../../geometry/sight-line.ts";
import { displacementKm } from "../../physics/layers/location.ts";
import { type Moments, mByCorrelation, mByRmsRatio, moments } from "../../physics/layers/m-estimators.ts";
import { stepsIn } from "../../signal/differentiator.ts";
import type { Carrier, Track } from "../track.ts";
import type { Fade } from "./fades.ts";
import { type Span, spanAround } from "./heights.ts";

/** Displacements by Eq. 13 with the m of Eq. 15 and of Eq. 16. NaN where there is none. */
export interface PaperEstimates {
  correlationKm: number;
  rmsRatioKm: number;
}

function momentsAt(track: Track, index: number, windowS: number, aboutMean: boolean): Moments | null {
  const half = Math.max(1, stepsIn(windowS / 2, track.stepS));
  if (index < half || index + half >= track.length) return null;
  return moments(track.primary.xa, track.primary.accelerationMPerS2, [index - half, index + half], aboutMean);
}

function estimatesOf(ray: SightLine, sums: Moments | null, gain = 1): PaperEstimates {
  return {
    correlationKm: sums ? displacementKm(ray, mByCorrelation(sums) / gain) : Number.NaN,
    rmsRatioKm: sums ? displacementKm(ray, mByRmsRatio(sums) / gain) : Number.NaN,
  };
}

/** Xa over Xp around a layer. One percent of antenna gain would otherwise pass for 27 km of displacement. */
function localGain({ xa, xp }: Carrier, { from, to }: Span): number {
  let fromAmplitude = 0;
  let fromPhase = 0;
  for (let i = from; i <= to; i++) {
    if (Number.isNaN(xa[i] + xp[i])) continue;
    fromAmplitude += xa[i];
    fromPhase += xp[i];
  }
  return fromAmplitude / fromPhase;
}

/** The paper's estimates for a layer, in a window about the deepest point of its fade. */
export function layerEstimates(track: Track, ray: SightLine, fade: Fade, parameters: Parameters): PaperEstimates {
  const { xa } = track.primary;
  const centre = Math.round(fade.index);
  const { from, to } = spanAround(track, centre, fade.widthKm / 4);
  let deepest = centre;
  for (let i = from; i <= to; i++) if (xa[i] < xa[deepest]) deepest = i;
  const gain = localGain(track.primary, spanAround(track, centre, parameters.backPropagationWindowKm / 2));
  return estimatesOf(ray, momentsAt(track, deepest, parameters.mWindowS, true), gain);
}

/**
 * Displacement of the tangent point against height in the neutral atmosphere (Pavelyev et al. 2009, Fig. 4). It rests
 * on the level of Xa itself, so it covers only the samples for which the free-space intensity is known.
 * An oscillator's phase gives none, since its acceleration is several percent too large.
 */
export function neutralDisplacement(
  track: Track,
  parameters: Parameters,
  oscillatorPhase = false,
): Profile["displacement"] {
  const heights: number[] = [];
  const correlation: number[] = [];
  const rmsRatio: number[] = [];
  const { start, end } = (!oscillatorPhase && track.primary.freeSpace) || { start: 0, end: 0 };
  // From the top down, since the perigee is monotonic there and may double back in the troposphere.
  let ceilingKm = parameters.displacementTopKm;
  for (let n = 0; n < end - start; n++) {
    const i = track.geometry === "setting" ? start + n : end - 1 - n;
    const heightKm = track.perigeeHeightKm[i];
    if (!(heightKm <= ceilingKm && heightKm >= parameters.displacementBottomKm)) continue;
    ceilingKm = heightKm - parameters.displacementStepKm;
    const estimates = estimatesOf(track.sightLineAt(i), momentsAt(track, i, parameters.mWindowS, false));
    heights.push(heightKm);
    correlation.push(estimates.correlationKm);
    rmsRatio.push(estimates.rmsRatioKm);
  }
  return {
    perigeeHeightKm: new Float32Array(heights).reverse(),
    correlationKm: new Float32Array(correlation).reverse(),
    rmsRatioKm: new Float32Array(rmsRatio).reverse(),
  };
}
