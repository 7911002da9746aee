import type { Parameters } from "../../../model/parameters.ts";
import { crossTermSigma, impliedCrossTerm } from "../../derived/cross-slope.ts";
import { type Focus, findFocus } from "../../derived/focus.ts";
import { F_REGION } from "../../empirical/calibration.ts";
import type { Candidate } from "../../empirical/layers/candidates.ts";
import { type FocusPosition, focusPosition } from "../../empirical/layers/uncertainty.ts";
import { displacementKm, displacementRootsKm, reachKm } from "../../paper/location.ts";
import type { SightLine } from "../../paper/sight-line.ts";
import { rounded } from "../round.ts";
import type { Track } from "../track.ts";
import { layerEstimates } from "./paper-estimates.ts";
import { type Screen, screenOf } from "./screen.ts";
import { type Structure, structureOf } from "./structure.ts";

/** Displacements by Eq. 15, Eq. 16 and back-propagation. NaN where there is none. */
export type Estimates = [correlationKm: number, rmsRatioKm: number, focusKm: number];

export interface Focused {
  ray: SightLine;
  screen: Screen;
  focus: Focus;
  structure: Structure | null;
  position: FocusPosition;
  /** The focus lies in the E region even if the layer is level across the ray. */
  inERegion: boolean;
}

/**
 * A fade and the result of the search for its focus. `reason` says why the fade is not located, or why its sigma is
 * large.
 */
export type ExaminedFade = { candidate: Candidate; estimatesKm: Estimates } & (
  | ({ verdict: "located"; reason: string | null } & Focused)
  | { verdict: "untested" | "no-focus" | "f-region" | "vague"; reason: string }
);

const CUT_SHORT = "A gap or an end of the record cuts into the layer, so even its perigee height is rough.";

/** Rounds the value that a summary stores, so that a reason and a figure print the same number. */
function signedKm(km: number): string {
  const storedKm = rounded(km, 1);
  return storedKm === null ? "none" : `${storedKm <= -0.5 ? "-" : "+"}${Math.abs(storedKm).toFixed(0)} km`;
}

function listEstimates(estimatesKm: Estimates, parameters: Parameters): string {
  const agree = Math.max(...estimatesKm) - Math.min(...estimatesKm) <= parameters.layerAgreementKm;
  const [correlation, rmsRatio, focused] = estimatesKm.map(signedKm);
  const list = `${correlation} by Eq. 15, ${rmsRatio} by Eq. 16 and ${focused} by back-propagation`;
  return `The estimates ${agree ? "are" : "disagree:"} ${list}.`;
}

/** What makes the sigma of a focus wide. */
function causeInWords({ focusedShare }: Focus, { cause }: FocusPosition): string {
  if (cause === "aliasing") return "the signal changes faster than the receiver samples it";
  if (cause === "depth") return "the plasma is spread along the ray, and may be two layers to either side";
  if (cause === null) return "the layer is too weak for the noise and the geometry of this record";
  const percent = Math.max(0.01, Number((100 * (1 - focusedShare)).toPrecision(2)));
  return `a single thin layer leaves ${percent}% of the amplitude variance unexplained`;
}

/** Whether a plausible slope across the ray lets a layer within `limitKm` of the perigee give this focus. */
function slopeExplains({ ray, focus }: Focused, limitKm: number, parameters: Parameters): boolean {
  const measured = { ray, mS2PerM: focus.mS2PerM };
  const needed = [-limitKm, limitKm].map((km) => Math.abs(impliedCrossTerm(measured, km, parameters.layerCorotation)));
  return Math.min(...needed) <= F_REGION.crossSlopeSigmas * crossTermSigma(ray, parameters.layerCrossSlopeDeg);
}

/**
 * The verdict and reason if this focus cannot locate its fade, or null. The ray is within the E region up to `limitKm`
 * from the perigee.
 */
function rejection(focused: Focused, limitKm: number, parameters: Parameters) {
  const { ray, focus, position, inERegion } = focused;
  const { layerMaxHeightKm, layerMaxSigmaKm, layerPrior } = parameters;
  if (!inERegion && !slopeExplains(focused, limitKm, parameters)) {
    // Aliasing can move a focus anywhere, so an aliased focus is no evidence of turbulence.
    const verdict = position.cause === "aliasing" ? "vague" : "f-region";
    return [verdict, `Its focus lies above ${layerMaxHeightKm} km, in the F region.`] as const;
  }
  if (!inERegion && (!layerPrior || Number.isNaN(position.focusKm))) {
    return ["vague", `Its focus lies above ${layerMaxHeightKm} km, unless the layer slopes across the ray.`] as const;
  }
  const [nearKm, farKm] = displacementRootsKm(ray, focus.mS2PerM);
  if (Math.abs(farKm) <= limitKm) {
    const both = `${signedKm(nearKm)} and ${signedKm(farKm)}`;
    return ["vague", `The ray moves so slowly that ${both} fit equally well.`] as const;
  }
  if (position.focusSigmaKm <= layerMaxSigmaKm) return null;
  return ["vague", `The uncertainty exceeds ${layerMaxSigmaKm} km: ${causeInWords(focus, position)}.`] as const;
}

/**
 * Searches for the focus of one fade, and decides whether that focus locates the fade. `noise` is the standard
 * deviation of the amplitude noise.
 */
export function examineFade(track: Track, noise: number, candidate: Candidate, parameters: Parameters): ExaminedFade {
  const ray = track.sightLineAt(candidate.index);
  const screen = screenOf(track, noise, candidate, parameters);
  const search = {
    low: parameters.focusMinRatio * ray.mS2PerM,
    start: ray.mS2PerM,
    high: parameters.focusMaxRatio * ray.mS2PerM,
    scan: candidate.s4 >= parameters.focusScanS4,
  };
  const focus = screen && findFocus(screen.propagator, screen.window, search);
  const { correlationKm, rmsRatioKm } = layerEstimates(track, ray, candidate, parameters);
  const estimatesKm: Estimates = [correlationKm, rmsRatioKm, focus ? displacementKm(ray, focus.mS2PerM) : Number.NaN];
  const withEstimates = (why: string) => `${why} ${listEstimates(estimatesKm, parameters)}`;

  if (!screen) return { candidate, estimatesKm, verdict: "untested", reason: CUT_SHORT };
  if (!focus) {
    const reason = withEstimates("Back-propagation finds no focus anywhere near the perigee.");
    return { candidate, estimatesKm, verdict: "no-focus", reason };
  }
  const structure = structureOf({ ray, screen, focus }, candidate, track.primary.frequencyHz, parameters);
  const context = { atBandEdge: screen.aliased, smooth: structure?.smooth ?? false };
  const position = focusPosition(ray, focus, context, parameters);
  const limitKm = reachKm(candidate.heightKm, parameters.layerMaxHeightKm, ray.psKm);
  const inERegion = limitKm > 0 && Math.abs(position.focusKm) <= limitKm;
  const focused = { ray, screen, focus, structure, position, inERegion };
  const fault = rejection(focused, limitKm, parameters);
  if (fault) return { candidate, estimatesKm, verdict: fault[0], reason: withEstimates(fault[1]) };
  const reason = position.cause && withEstimates(`The uncertainty is widened: ${causeInWords(focus, position)}.`);
  return { candidate, estimatesKm, verdict: "located", reason, ...focused };
}
