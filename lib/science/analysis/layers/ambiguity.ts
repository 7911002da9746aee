import type { Parameters } from "../../../model/parameters.ts";
import type { Track } from "../track.ts";
import { type Described, describeUnlocated } from "./describe.ts";
import { heightRange } from "./disturbances.ts";

/**
 * Rays that pass below a layer still cross it, twice, within √(2r·Δh) of where it touches the ray. Clouds and eddies
 * there make fades of their own, which are ragged or faint.
 */
function mayBeUnderside(lower: Described, upper: Described, radiusKm: number, parameters: Parameters): boolean {
  const [low, up] = [lower.layer, upper.layer];
  const depthKm = up.perigeeHeightKm - low.perigeeHeightKm;
  if (low.displacementKm === null || !(depthKm > 0 && depthKm <= parameters.layerUndersideKm)) return false;
  if (up.displacementKm === null) return lower.ragged && up.s4 > low.s4;
  const slackKm = 2 * Math.hypot(low.displacementSigmaKm ?? 0, up.displacementSigmaKm ?? 0);
  if (Math.abs(low.displacementKm - up.displacementKm) > Math.sqrt(2 * radiusKm * depthKm) + slackKm) return false;
  const share = lower.strength / upper.strength;
  return share < parameters.layerFaintShare || (lower.ragged && share < 1);
}

/** Takes back the location of each fade that may belong to a layer above it. */
export function withoutUndersides(found: Described[], radiusKm: number, parameters: Parameters): Described[] {
  return found.map((lower) => {
    const upper = found.find((other) => mayBeUnderside(lower, other, radiusKm, parameters));
    if (!upper) return lower;
    const above = `the layer at perigee ${upper.layer.perigeeHeightKm.toFixed(1)} km`;
    const reason = `It may be no layer of its own, but irregularities in ${above}, which lower rays also cross.`;
    return describeUnlocated(lower.candidate, reason, lower.layer.estimatesKm);
  });
}

/** Scintillation makes fade after fade. Of those in one disturbance that are not located, the strongest stands for all. */
export function withoutRepeats(track: Track, strongestFirst: Described[]): Described[] {
  return strongestFirst.flatMap((each) => {
    if (each.layer.located) return [each];
    const { disturbance } = each.candidate;
    const alike = strongestFirst.filter((other) => !other.layer.located && other.candidate.disturbance === disturbance);
    if (alike[0] !== each) return [];
    if (alike.length === 1) return [each];
    const reason = `${each.layer.reason} The signal fades again and again at ${heightRange(track, disturbance)}.`;
    return [{ ...each, layer: { ...each.layer, reason } }];
  });
}
