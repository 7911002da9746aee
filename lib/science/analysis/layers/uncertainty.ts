import type { Parameters } from "../../../model/parameters.ts";
import type { SightLine } from "../../geometry/sight-line.ts";
import type { Focus } from "../../physics/layers/focus.ts";
import { corotationSpeedKmPerS, crossingSpeedKmPerS, displacementKm } from "../../physics/layers/location.ts";
import type { PaperEstimates } from "./paper-estimates.ts";

export interface Evidence {
  ray: SightLine;
  s4: number;
  paper: PaperEstimates;
  focus: Focus | null;
  /** Of the second signal, where that is good enough for a check. */
  secondFocus: Focus | null;
  aliased: boolean;
}

/** One contribution to the uncertainty, with the words for it if it is out of the ordinary. */
interface Doubt {
  sigmaKm: number;
  reason?: string;
}

export function unexplained({ focusedShare }: Focus): string {
  const percent = Math.max(0.01, Number((100 * (1 - focusedShare)).toPrecision(2)));
  return `a single thin layer leaves ${percent}% of the amplitude variance unexplained`;
}

export const signedKm = (km: number) =>
  Number.isFinite(km) ? `${km < -0.5 ? "-" : "+"}${Math.abs(km).toFixed(0)} km` : "none";

const SPREAD = "the plasma is spread along the ray, and may be two layers with this place between them";

/** Kilometres along the ray for a unit change of ln m. */
function leverKm(ray: SightLine, mS2PerM: number): number {
  return Math.abs(displacementKm(ray, 1.001 * mS2PerM) - displacementKm(ray, 0.999 * mS2PerM)) / 0.002;
}

/**
 * Error of ln m from what one screen leaves unexplained. Part of that ripple mimics a change of m; and if it comes
 * from the phase alone, as clock noise does, it also dilutes m by its share of the variance.
 */
function misfitSigma({ misfit }: Focus, parameters: Parameters): number {
  return Math.hypot(parameters.layerMisfitWeight * misfit, misfit ** 2);
}

/**
 * Two layers at one perigee height act, to first order, as one between them. The misfit grows only with the square
 * of their distance, so the error goes as its root.
 */
function depthSigmaKm({ misfit }: Focus, lever: number, parameters: Parameters): number {
  return Math.sqrt(parameters.layerDepthScaleKm * Math.max(0, lever * misfit - parameters.layerShellMisfitKm));
}

/**
 * Half the plasma's spread along the ray, where the two signals together show one beyond their noise. Either sign
 * counts, since two layers of unlike thickness leave the same shape of ripple upside down.
 */
function spreadSigmaKm({ secondFocus }: Evidence, focus: Focus, lever: number, parameters: Parameters): number {
  let weight = 0;
  let sum = 0;
  for (const { depth } of secondFocus ? [focus, secondFocus] : [focus]) {
    weight += 1 / depth.noiseSigma ** 2;
    sum += depth.variance / depth.noiseSigma ** 2;
  }
  if (!(Math.abs(sum) > parameters.layerSpreadSigmas * Math.sqrt(weight))) return 0;
  const beyondShellKm2 = lever ** 2 * Math.abs(sum / weight) - parameters.layerShellSpreadKm ** 2;
  return Math.min(Math.sqrt(Math.max(0, beyondShellKm2)) / 2, parameters.layerSpreadMaxSigmaKm);
}

/** Where one screen reproduces the amplitude, diffraction explains any disagreement. Elsewhere it counts in full. */
function screenDoubt(evidence: Evidence, focus: Focus, lever: number, parameters: Parameters): Doubt {
  const clear = focus.misfit > parameters.layerClearMisfit * focus.noiseSigma;
  const misfitKm = Math.max(lever * misfitSigma(focus, parameters), clear ? depthSigmaKm(focus, lever, parameters) : 0);
  const reason = `${unexplained(focus)}, which may come from plasma elsewhere on the ray`;
  if (!clear || evidence.s4 >= parameters.layerGeometricS4) return { sigmaKm: misfitKm, reason };
  const focusedKm = displacementKm(evidence.ray, focus.mS2PerM);
  const offsets = [evidence.paper.correlationKm, evidence.paper.rmsRatioKm].map((km) => Math.abs(km - focusedKm));
  const apartKm = Math.max(0, ...offsets.filter(Number.isFinite)) / 2;
  if (apartKm <= misfitKm) return { sigmaKm: misfitKm, reason };
  return { sigmaKm: apartKm, reason: "the estimates disagree by more than diffraction explains" };
}

function secondSignalDoubt({ ray, secondFocus }: Evidence, focus: Focus, lever: number, parameters: Parameters): Doubt {
  if (!secondFocus) return { sigmaKm: 0 };
  const offsetKm = lever * Math.abs(Math.log(secondFocus.mS2PerM / focus.mS2PerM));
  const sigmas = [focus, secondFocus].flatMap((each) => [each.noiseSigma, misfitSigma(each, parameters)]);
  const expectedKm = Math.hypot(lever * Math.hypot(...sigmas), parameters.layerMinSigmaKm);
  if (offsetKm <= parameters.secondSignalSigmas * expectedKm) return { sigmaKm: 0 };
  const secondKm = signedKm(displacementKm(ray, secondFocus.mS2PerM));
  return { sigmaKm: offsetKm, reason: `the second signal disagrees, and puts it at ${secondKm}` };
}

/** A tilted layer that moves horizontally also moves across the ray, which changes the speed that m depends on. */
function withMotion(ray: SightLine, mS2PerM: number, parameters: Parameters): { alongKm: number; sigma: number } {
  const atRestKm = displacementKm(ray, mS2PerM);
  const crossing = crossingSpeedKmPerS(ray, atRestKm);
  let alongKm = atRestKm;
  for (let pass = 0; pass < 6 && parameters.layerCorotation > 0; pass++) {
    const carried = parameters.layerCorotation * corotationSpeedKmPerS(ray, alongKm);
    alongKm = displacementKm(ray, mS2PerM * (1 - carried / crossingSpeedKmPerS(ray, alongKm)) ** 2);
  }
  // Half of what is left uncorrected, so that a layer at rest and one that turns with the Earth both lie within 2σ.
  const uncorrected = ((1 - parameters.layerCorotation) * corotationSpeedKmPerS(ray, alongKm)) / 2;
  const wind = (parameters.layerWindKmPerS * alongKm) / ray.psKm;
  return { alongKm, sigma: (2 * Math.hypot(uncorrected, wind)) / Math.abs(crossing) };
}

/** The displacement of a focus and its standard deviation. `causes` names what widens that, and is empty if nothing does. */
export function placeWithUncertainty(
  evidence: Evidence,
  focus: Focus,
  parameters: Parameters,
): { alongKm: number; sigmaKm: number; causes: string } {
  const { ray } = evidence;
  const lever = leverKm(ray, focus.mS2PerM);
  const motion = withMotion(ray, focus.mS2PerM, parameters);
  const ordinaryKm = Math.hypot(lever * focus.noiseSigma, lever * motion.sigma, parameters.layerMinSigmaKm);
  const screen = screenDoubt(evidence, focus, lever, parameters);
  const spread = { sigmaKm: spreadSigmaKm(evidence, focus, lever, parameters), reason: SPREAD };
  // Both judge the same ripple, so only the larger counts.
  const doubts = [
    spread.sigmaKm > screen.sigmaKm ? spread : screen,
    secondSignalDoubt(evidence, focus, lever, parameters),
  ];
  const sigmaKm = Math.hypot(ordinaryKm, ...doubts.map((doubt) => doubt.sigmaKm));
  const causes = doubts.flatMap((doubt) => (doubt.sigmaKm > ordinaryKm ? [doubt.reason] : [])).join(", and ");
  return { alongKm: motion.alongKm, sigmaKm, causes };
}
