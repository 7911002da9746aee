import type { Parameters } from "../../../model/parameters.ts";
import { heightAt, indexOfMax, spanAround } from "../../analysis/layers/heights.ts";
import type { Track } from "../../analysis/track.ts";
import type { Span } from "../../signal/span.ts";
import { isAmplitudeOnly, type Survey } from "./disturbances.ts";
import { type Fade, fadesWithin } from "./fades.ts";

/**
 * A fade that may be a layer. A layer defocuses the rays that graze it, so each layer shows as one broad fade. Peaks of
 * S4 are not counted as layers, because the bright rims and diffraction fringes beside a fade raise S4 just as much.
 */
export interface Candidate extends Fade {
  s4: number;
  /** The disturbance that contains the fade. */
  disturbance: Span;
  /** Height differences to the next candidates below and above; infinite where there is none. */
  clearance: { belowKm: number; aboveKm: number };
}

type Found = Omit<Candidate, "clearance">;

function isApart(a: Fade, b: Fade, parameters: Parameters): boolean {
  return Math.abs(a.heightKm - b.heightKm) >= Math.max(parameters.layerSeparationKm, (a.widthKm + b.widthKm) / 2);
}

/** The fades of one disturbance that are layers, each with the largest S4 of the samples nearest to it. */
function layersWithin(track: Track, s4: Float32Array, span: Span, parameters: Parameters): Found[] {
  const fades = fadesWithin(track, span, parameters)
    .filter((fade) => !isAmplitudeOnly(track, spanAround(track, Math.round(fade.index), fade.widthKm), parameters))
    .sort((a, b) => b.areaKm - a.areaKm);
  const kept: Fade[] = [];
  for (const fade of fades) {
    if (fade.areaKm < parameters.layerFringeShare * fades[0].areaKm || kept.length > parameters.layerMaxCount) break;
    if (kept.every((other) => isApart(fade, other, parameters))) kept.push(fade);
  }
  kept.sort((a, b) => a.index - b.index);
  return kept.flatMap((fade, i) => {
    const from = i > 0 ? Math.ceil((kept[i - 1].index + fade.index) / 2) : span.from;
    const to = i < kept.length - 1 ? Math.floor((kept[i + 1].index + fade.index) / 2) : span.to;
    const peak = indexOfMax(s4, { from, to });
    return peak < 0 ? [] : [{ ...fade, s4: s4[peak], disturbance: span }];
  });
}

/** The candidate for a detection at sample `index`. Every detection is listed, even if no fade stands out. */
function candidateAt(track: Track, s4: Float32Array, index: number, parameters: Parameters): Found {
  const span = spanAround(track, index, parameters.s4WindowKm);
  const [fade] = fadesWithin(track, span, parameters).sort((a, b) => b.areaKm - a.areaKm);
  const place = fade ?? { index, heightKm: heightAt(track, index), widthKm: 0, areaKm: 0 };
  return { ...place, s4: s4[index], disturbance: span };
}

/**
 * The candidate layers, strongest first. At most `layerMaxCount` + 1 are returned, so that the caller can tell if there
 * were too many. `detectedAt` is the sample at which sporadic E was detected.
 */
export function findCandidates(
  track: Track,
  s4: Float32Array,
  { disturbances, threshold }: Survey,
  detectedAt: number | null,
  parameters: Parameters,
): Candidate[] {
  const all = disturbances
    .flatMap((span) => layersWithin(track, s4, span, parameters))
    .filter((each) => each.s4 >= threshold);
  if (detectedAt !== null && !all.some(({ disturbance: { from, to } }) => from <= detectedAt && detectedAt <= to)) {
    all.push(candidateAt(track, s4, detectedAt, parameters));
  }
  // The two rims of one fade can form two disturbances, which then both report that fade.
  const distinct: Found[] = [];
  for (const each of all.sort((a, b) => b.s4 - a.s4)) {
    if (distinct.length > parameters.layerMaxCount) break;
    if (distinct.every((other) => isApart(each, other, parameters))) distinct.push(each);
  }
  return distinct.map((each) => {
    const offsetsKm = distinct.map((other) => other.heightKm - each.heightKm);
    const belowKm = -Math.max(...offsetsKm.filter((km) => km < 0));
    return { ...each, clearance: { belowKm, aboveKm: Math.min(...offsetsKm.filter((km) => km > 0)) } };
  });
}
