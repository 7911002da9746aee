import { flag } from "../../../model/flags.ts";
import type { Parameters } from "../../../model/parameters.ts";
import type { Profile } from "../../../model/profile.ts";
import type { Layer, SporadicE } from "../../../model/summary.ts";
import { findCandidates } from "../../empirical/layers/candidates.ts";
import { disturbanceTops } from "../../empirical/layers/disturbance-top.ts";
import { heightRange, survey } from "../../empirical/layers/disturbances.ts";
import { isTurbulent } from "../../empirical/layers/f-region.ts";
import type { ERegionGeometry } from "../e-region.ts";
import type { Track } from "../track.ts";
import { describe } from "./describe.ts";
import { detectSporadicE, scintillation } from "./detection.ts";
import { spanBetween } from "./heights.ts";
import { type ExaminedFade, examineFade } from "./locate.ts";

export interface LayerAnalysis {
  sporadicE: Omit<SporadicE, keyof ERegionGeometry>;
  /** Strongest first. */
  layers: Layer[];
  densities: Profile["densities"];
  /** Computes S4 for every sample of the track. Only a profile needs it. */
  wholeS4(): Float32Array;
  flags: string[];
}

const OSCILLATOR = "The file holds the phase of the receiver's oscillator, which is too coarse to locate a layer.";
const TURBULENT = "F-region turbulence covers the record, so no fade of it is taken for a layer.";

const RULED_OUT_BY_TURBULENCE = { eligible: false, reason: "f-region", fRegion: true } as const;

function declined({ candidate, estimatesKm }: ExaminedFade, reason: string): ExaminedFade {
  return { candidate, estimatesKm, verdict: "untested", reason };
}

/** Scintillation causes many fades in one disturbance. Of its unlocated fades, only the strongest is listed. */
function withoutRepeats(track: Track, strongestFirst: ExaminedFade[]): ExaminedFade[] {
  const unlocated = strongestFirst.filter(({ verdict }) => verdict !== "located");
  return strongestFirst.flatMap((each) => {
    const { disturbance } = each.candidate;
    const alike = unlocated.filter(({ candidate }) => candidate.disturbance === disturbance);
    if (each.verdict === "located" || alike.length === 1) return each;
    const again = `${each.reason} The signal fades again and again at ${heightRange(track, disturbance)}.`;
    return each === alike[0] ? declined(each, again) : [];
  });
}

/**
 * Detects sporadic E, then finds and locates each layer and retrieves its density. If the file holds the phase of the
 * receiver's oscillator, layers are found but not located.
 */
export function analyseLayers(track: Track, given: Parameters, oscillatorPhase = false): LayerAnalysis {
  // The oscillator's phase may not respond to a fade, so a steady phase is no evidence of an amplitude fault.
  const parameters = oscillatorPhase ? { ...given, layerMaxAmplitudeExcess: Infinity } : given;
  const { intensity } = track.primary;
  const { s4WindowKm, layerMaxCount, layerBottomKm, sporadicEBottomKm, layerTopKm } = parameters;
  const searched = spanBetween(track, Math.min(layerBottomKm, sporadicEBottomKm), layerTopKm);
  const s4 = scintillation(track, intensity, searched, parameters);
  const surveyed = survey(track, s4, parameters);
  for (const { from, to } of surveyed.faults) s4.fill(Number.NaN, from, to + 1);

  const detection = detectSporadicE(track, s4, surveyed.faults, parameters);
  const flags = [...detection.flags, ...surveyed.flags];
  const candidates = findCandidates(track, s4, surveyed, detection.detectedAt, parameters);
  if (candidates.length > layerMaxCount) {
    flags.push(flag("many-layers", `only the ${Math.floor(layerMaxCount)} strongest fades were examined`));
  }
  const examined = candidates
    .slice(0, layerMaxCount)
    .map(
      (candidate): ExaminedFade =>
        oscillatorPhase
          ? { candidate, estimatesKm: [NaN, NaN, NaN], verdict: "untested", reason: OSCILLATOR }
          : examineFade(track, detection.noise, candidate, parameters),
    );

  const { eligible, s4Max } = detection.indices;
  // `s4Max` may come from the bright rim of a fade, up to one S4 window above the fade itself.
  const strongest = examined.find(({ candidate }) => candidate.heightKm >= sporadicEBottomKm - s4WindowKm);
  const turbulent = s4Max !== null && isTurbulent(track, s4, s4Max, strongest, parameters);
  if (turbulent) {
    const found = "turbulence in the F region covers the heights of the E region";
    flags.push(flag("f-region", `${found} and could hide a layer, so statistics leave the record out`));
  }
  // A record that could have missed a layer may also have missed the top of its disturbance.
  const tops = eligible && examined.length > 0 ? disturbanceTops(track, s4, surveyed.background, parameters) : [];
  const listed = withoutRepeats(track, turbulent ? examined.map((each) => declined(each, TURBULENT)) : examined);
  return {
    sporadicE: { ...detection.indices, fRegion: false, ...(eligible && turbulent && RULED_OUT_BY_TURBULENCE) },
    ...describe(track, listed, tops, parameters),
    wholeS4() {
      scintillation(track, intensity, { from: 0, to: searched.from - 1 }, parameters, s4);
      return scintillation(track, intensity, { from: searched.to + 1, to: track.length - 1 }, parameters, s4);
    },
    flags,
  };
}
