import { flag } from "../../../model/flags.ts";
import type { Parameters } from "../../../model/parameters.ts";
import type { Profile } from "../../../model/profile.ts";
import type { Layer, SporadicE } from "../../../model/summary.ts";
import { amplitudeNoise, runningScintillation } from "../../physics/layers/scintillation.ts";
import type { Track } from "../track.ts";
import { withoutRepeats, withoutUndersides } from "./ambiguity.ts";
import { type Candidate, findCandidates } from "./candidates.ts";
import type { Described } from "./describe.ts";
import { detectSporadicE } from "./detection.ts";
import { survey } from "./disturbances.ts";
import { spanBetween } from "./heights.ts";
import { locate, type Noise } from "./locate.ts";

export { neutralDisplacement } from "./paper-estimates.ts";

export interface LayerAnalysis {
  sporadicE: SporadicE;
  /** Strongest first. */
  layers: Layer[];
  densities: Profile["densities"];
  /** One value for each sample of the track. */
  s4: Float32Array;
  flags: string[];
}

function locateAll(track: Track, candidates: Candidate[], noise: Noise, parameters: Parameters): Described[] {
  const found = candidates
    .slice(0, parameters.layerMaxCount)
    .map((each) => locate(track, noise, each, candidates, parameters));
  return withoutRepeats(track, withoutUndersides(found, track.curvatureRadiusKm, parameters));
}

/** Detects sporadic E, then finds, locates and inverts every layer of the record. */
export function analyseLayers(track: Track, parameters: Parameters): LayerAnalysis {
  const { primary, secondary } = track;
  const scintillation = runningScintillation(
    primary.intensity,
    track.straightLineHeightKm,
    parameters.s4WindowKm,
    parameters.s4MinFill,
  );
  const { s4, snrStd } = scintillation;
  const surveyed = survey(track, s4, parameters);
  for (const { from, to } of surveyed.faults) for (const index of [s4, snrStd]) index.fill(Number.NaN, from, to + 1);

  const { from, to } = spanBetween(track, parameters.layerBottomKm, parameters.layerTopKm);
  const noise = { primary: amplitudeNoise(primary.intensity, from, to), secondary: Number.NaN };
  const detection = detectSporadicE(track, scintillation, 2 * noise.primary, surveyed.faults, parameters);
  const candidates = findCandidates(track, s4, surveyed, detection.detectedAt, parameters);
  if (secondary && candidates.length > 0) noise.secondary = amplitudeNoise(secondary.intensity, from, to);
  const found = locateAll(track, candidates, noise, parameters);

  const flags = [...detection.flags, ...surveyed.flags];
  if (candidates.length > parameters.layerMaxCount) {
    flags.push(flag("many-layers", `only the ${Math.floor(parameters.layerMaxCount)} strongest fades were examined`));
  }
  const layers = found.map(({ layer }) => layer);
  return { sporadicE: detection.sporadicE, layers, densities: found.map(({ density }) => density), s4, flags };
}
