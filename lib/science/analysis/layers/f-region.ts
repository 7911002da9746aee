import type { Parameters } from "../../../model/parameters.ts";
import type { Track } from "../track.ts";
import { spanBetween } from "./heights.ts";
import type { Sighting } from "./locate.ts";

/** Perigees at which a layer can show, and that nearly every record reaches. */
const [BOTTOM_KM, TOP_KM] = [45, 125];
/** A height counts as disturbed from this share of the largest S4. */
const DISTURBED_SHARE = 0.35;

/** The share of those heights that is disturbed. */
function cover(track: Track, s4: Float32Array, s4Max: number): number {
  const { from, to } = spanBetween(track, BOTTOM_KM, TOP_KM);
  let known = 0;
  let disturbed = 0;
  for (let i = from; i <= to; i++) {
    if (s4[i] >= 0) known++;
    if (s4[i] > DISTURBED_SHARE * s4Max) disturbed++;
  }
  return disturbed / known;
}

/**
 * Whether `s4Max` is the work of F-region turbulence, judged by the fade that gives it. Turbulence disturbs tens of
 * kilometres of perigee, and focuses far along the ray or nowhere. A layer gives separate fades, which focus in the
 * E region. A clear focus decides, so that a layer beside weak turbulence counts; otherwise the cover does.
 */
export function isTurbulent(
  track: Track,
  s4: Float32Array,
  s4Max: number,
  strongest: Sighting | undefined,
  { fRegionMinS4, fRegionCover, fRegionSharpKm }: Parameters,
): boolean {
  if (s4Max < fRegionMinS4) return false;
  if (strongest?.verdict === "f-region") return true;
  if (strongest?.verdict === "located" && strongest.fix.blurKm < fRegionSharpKm) return false;
  // Having sought a focus in vain is half the evidence.
  return cover(track, s4, s4Max) >= (strongest?.verdict === "no-focus" ? fRegionCover / 2 : fRegionCover);
}
