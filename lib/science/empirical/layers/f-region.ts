import type { Parameters } from "../../../model/parameters.ts";
import { spanBetween } from "../../analysis/layers/heights.ts";
import type { ExaminedFade } from "../../analysis/layers/locate.ts";
import type { Track } from "../../analysis/track.ts";
import { F_REGION } from "../calibration.ts";

/** The disturbed share of the perigee heights at which a layer can appear. */
function cover(track: Track, s4: Float32Array, s4Max: number): number {
  const { from, to } = spanBetween(track, F_REGION.bottomKm, F_REGION.topKm);
  let known = 0;
  let disturbed = 0;
  for (let i = from; i <= to; i++) {
    if (s4[i] >= 0) known++;
    if (s4[i] > F_REGION.disturbedShare * s4Max) disturbed++;
  }
  return disturbed / known;
}

/**
 * Whether F-region turbulence causes `s4Max`, judged by the strongest fade. Turbulence disturbs tens of kilometres of
 * perigee, and focuses far along the ray or nowhere. A layer gives separate fades, which focus in the E region. A sharp
 * focus in the E region keeps the record, and a focus that no slope across the ray brings into the E region rejects
 * the record. In all other cases the disturbed share of heights decides.
 */
export function isTurbulent(
  track: Track,
  s4: Float32Array,
  s4Max: number,
  strongest: ExaminedFade | undefined,
  { fRegionMinS4, fRegionCover, fRegionSharpKm }: Parameters,
): boolean {
  if (s4Max < fRegionMinS4) return false;
  if (strongest?.verdict === "f-region") return true;
  if (strongest?.verdict === "located" && strongest.inERegion && strongest.position.blurKm < fRegionSharpKm)
    return false;
  const factor = strongest?.verdict === "no-focus" ? F_REGION.coverWithoutFocus : 1;
  return cover(track, s4, s4Max) >= factor * fRegionCover;
}
