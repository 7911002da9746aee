import type { Parameters } from "../../../model/parameters.ts";
import type { SightLine } from "../../geometry/sight-line.ts";
import { type Focus, findFocus } from "../../physics/layers/focus.ts";
import { displacementKm, displacementRootsKm, trueHeightKm } from "../../physics/layers/location.ts";
import type { Track } from "../track.ts";
import type { Candidate } from "./candidates.ts";
import { layerEstimates } from "./paper-estimates.ts";
import { type Screen, screenOf } from "./screen.ts";
import { type Structure, structureOf } from "./structure.ts";
import { type Fix, fixOf } from "./uncertainty.ts";

/** Displacements by Eq. 15, Eq. 16 and back-propagation. NaN where there is none. */
export type Estimates = [correlationKm: number, rmsRatioKm: number, focusKm: number];

export interface Focused {
  ray: SightLine;
  screen: Screen;
  focus: Focus;
  structure: Structure | null;
  fix: Fix;
}

/** What the phase says of one fade. The `reason` says why it is not located, or why its sigma is wide. */
export type Sighting = { candidate: Candidate; estimatesKm: Estimates } & (
  | ({ verdict: "located"; reason: string | null } & Focused)
  | { verdict: "untested" | "no-focus" | "f-region" | "vague"; reason: string }
);

/** A weaker fade may be blended with other plasma, which moves all three estimates alike. */
const STRONG_S4 = 0.8;

const CUT_SHORT = "A gap or an end of the record cuts into the layer, so even its perigee height is rough.";

const signedKm = (km: number) =>
  Number.isFinite(km) ? `${km < -0.5 ? "-" : "+"}${Math.abs(km).toFixed(0)} km` : "none";

/** Infinite where one is missing. */
function spreadKm(estimatesKm: Estimates): number {
  return estimatesKm.some(Number.isNaN) ? Infinity : Math.max(...estimatesKm) - Math.min(...estimatesKm);
}

function listEstimates(estimatesKm: Estimates, parameters: Parameters): string {
  const verb = spreadKm(estimatesKm) <= parameters.layerAgreementKm ? "are" : "disagree:";
  const [correlation, rmsRatio, focused] = estimatesKm.map(signedKm);
  return `The estimates ${verb} ${correlation} by Eq. 15, ${rmsRatio} by Eq. 16 and ${focused} by back-propagation.`;
}

/** What makes a sigma wide. */
function inWords({ focusedShare }: Focus, { cause }: Fix): string {
  if (cause === "aliasing") return "the signal changes faster than the receiver samples it";
  if (cause === "depth") return "the plasma is spread along the ray, and may be two layers to either side";
  if (cause === null) return "the layer is too weak for the noise and the geometry of this record";
  const percent = Math.max(0.01, Number((100 * (1 - focusedShare)).toPrecision(2)));
  return `a single thin layer leaves ${percent}% of the amplitude variance unexplained`;
}

/** Why this focus gives no place, or null. */
function objection({ ray, focus, fix }: Focused, perigeeKm: number, { layerMaxHeightKm, layerMaxSigmaKm }: Parameters) {
  const inERegion = (alongKm: number) => trueHeightKm(perigeeKm, alongKm, ray.psKm) <= layerMaxHeightKm;
  const [nearKm, farKm] = displacementRootsKm(ray, focus.mS2PerM);
  if (!inERegion(nearKm)) {
    // Aliasing can throw a focus anywhere, so it is no evidence of turbulence.
    const verdict = fix.cause === "aliasing" ? "vague" : "f-region";
    return [verdict, `Its focus lies above ${layerMaxHeightKm} km, in the F region.`] as const;
  }
  if (inERegion(farKm)) {
    const both = `${signedKm(nearKm)} and ${signedKm(farKm)}`;
    return ["vague", `The ray moves so slowly that ${both} fit equally well.`] as const;
  }
  if (fix.sigmaKm <= layerMaxSigmaKm) return null;
  return ["vague", `The uncertainty exceeds ${layerMaxSigmaKm} km: ${inWords(focus, fix)}.`] as const;
}

/** Seeks the focus of one fade, and judges it. `noise` is that of the amplitude. */
export function sight(track: Track, noise: number, candidate: Candidate, parameters: Parameters): Sighting {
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
  const apartKm = candidate.s4 >= STRONG_S4 ? spreadKm(estimatesKm) : Infinity;
  const structure = structureOf({ ray, screen, focus }, candidate, track.primary.frequencyHz, parameters);
  const signs = { atBandEdge: screen.aliased, smooth: structure?.smooth ?? false, spreadKm: apartKm };
  const fix = fixOf(ray, focus, signs, parameters);
  const focused = { ray, screen, focus, structure, fix };
  const fault = objection(focused, candidate.heightKm, parameters);
  if (fault) return { candidate, estimatesKm, verdict: fault[0], reason: withEstimates(fault[1]) };
  const reason = fix.cause && withEstimates(`The uncertainty is widened: ${inWords(focus, fix)}.`);
  return { candidate, estimatesKm, verdict: "located", reason, ...focused };
}
