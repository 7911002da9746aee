import type { Parameters } from "../../../model/parameters.ts";
import type { Focus } from "../../physics/layers/focus.ts";
import { displacementKm, displacementRootsKm } from "../../physics/layers/location.ts";
import { type Evidence, placeWithUncertainty, signedKm, unexplained } from "./uncertainty.ts";

export type Verdict =
  | { located: true; mS2PerM: number; displacementKm: number; sigmaKm: number; reason: string | null }
  | { located: false; reason: string };

function listEstimates({ ray, paper, focus }: Evidence, parameters: Parameters): string {
  const all = [paper.correlationKm, paper.rmsRatioKm, focus ? displacementKm(ray, focus.mS2PerM) : Number.NaN];
  const verb = Math.max(...all) - Math.min(...all) <= parameters.layerAgreementKm ? "are" : "disagree:";
  const [correlation, rmsRatio, focused] = all.map(signedKm);
  return `The estimates ${verb} ${correlation} by Eq. 15, ${rmsRatio} by Eq. 16 and ${focused} by back-propagation.`;
}

/** Why this focus is not that of a layer whose place can be told, or null. */
function objection(evidence: Evidence, focus: Focus, parameters: Parameters): string | null {
  const { layerMaxDisplacementKm: limitKm } = parameters;
  if (evidence.aliased && !(focus.focusedShare >= parameters.layerAliasedShare)) {
    return `The signal changes faster than the receiver samples it, and ${unexplained(focus)}.`;
  }
  if (!(focus.focusedShare >= parameters.layerMinFocusedShare)) {
    return `The structure is spread along the ray, or the record is disturbed: ${unexplained(focus)}.`;
  }
  const [nearKm, farKm] = displacementRootsKm(evidence.ray, focus.mS2PerM);
  if (!(Math.abs(nearKm) <= limitKm))
    return `Its source lies more than ${limitKm} km from the perigee, as F-region irregularities do.`;
  if (Math.abs(farKm) <= limitKm) {
    return `The ray moves so slowly that ${signedKm(nearKm)} and ${signedKm(farKm)} fit equally well.`;
  }
  return null;
}

/** One displacement with its uncertainty, or the reason why there is none. */
export function judge(evidence: Evidence, parameters: Parameters): Verdict {
  const { focus } = evidence;
  const unlocated = (why: string): Verdict => ({
    located: false,
    reason: `${why} ${listEstimates(evidence, parameters)}`,
  });
  if (!focus) return unlocated("Back-propagation finds no thin layer anywhere near the perigee.");
  const reason = objection(evidence, focus, parameters);
  if (reason) return unlocated(reason);

  const { alongKm, sigmaKm, causes } = placeWithUncertainty(evidence, focus, parameters);
  if (!(sigmaKm <= parameters.layerMaxSigmaKm)) {
    const cause = causes || "the layer is too weak for the noise and the geometry of this record";
    return unlocated(`The uncertainty exceeds ${parameters.layerMaxSigmaKm} km: ${cause}.`);
  }
  const widened = causes ? `The uncertainty is widened: ${causes}.` : null;
  return { located: true, mS2PerM: focus.mS2PerM, displacementKm: alongKm, sigmaKm, reason: widened };
}
