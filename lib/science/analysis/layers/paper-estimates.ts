import type { Parameters } from "../../../model/parameters.ts";
import type { Fade } from "../../empirical/layers/fades.ts";
import { displacementKm } from "../../paper/location.ts";
import { type Moments, mByCorrelation, mByRmsRatio, moments } from "../../paper/m-estimators.ts";
import type { SightLine } from "../../paper/sight-line.ts";
import { stepsIn } from "../../signal/differentiator.ts";
import type { Span } from "../../signal/span.ts";
import type { Carrier, Track } from "../track.ts";
import { spanAround } from "./heights.ts";

/** Displacements by Eq. 13 with the m of Eq. 15 and of Eq. 16. NaN where there is none. */
export interface PaperEstimates {
  correlationKm: number;
  rmsRatioKm: number;
}

/** The sums of Eqs. 15 and 16 in a window about a sample; null where the window passes an end of the record. */
export function momentsAt(track: Track, index: number, windowS: number, aboutMean: boolean): Moments | null {
  const half = Math.max(1, stepsIn(windowS / 2, track.stepS));
  if (index < half || index + half >= track.length) return null;
  return moments(track.primary.xa, track.primary.accelerationMPerS2, [index - half, index + half], aboutMean);
}

export function estimatesOf(ray: SightLine, sums: Moments | null, gain = 1): PaperEstimates {
  return {
    correlationKm: sums ? displacementKm(ray, mByCorrelation(sums) / gain) : Number.NaN,
    rmsRatioKm: sums ? displacementKm(ray, mByRmsRatio(sums) / gain) : Number.NaN,
  };
}

/** The gain around a layer, ΣXa/ΣXp. Left uncorrected, 1% of antenna gain would read as 27 km of displacement. */
export function localGain({ xa, xp }: Carrier, { from, to }: Span): number {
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
