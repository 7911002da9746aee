import type { Parameters } from "../../../model/parameters.ts";
import { crossTermSigma, impliedCrossTerm, type MeasuredFocus } from "../../derived/cross-slope.ts";
import { reachKm, trueHeightKm } from "../../paper/location.ts";
import { DISTURBANCE_TOP, FOCUS_ERROR, SHARED_SHEET } from "../calibration.ts";
import { HeightGrid, normalBlur } from "./height-grid.ts";
import {
  displacementPrior,
  gentleSigmaKm,
  heightPrior,
  type PossibleTop,
  steepnessFactors,
  topLikelihood,
} from "./priors.ts";

/** What the signal of one fade measures. */
export interface FadeEstimate extends MeasuredFocus {
  s4: number;
  perigeeKm: number;
  /**
   * Radius r of that perigee, for Eq. 17. With the Earth's radius instead, d = 600 km would give 0.5 km more height.
   */
  radiusKm: number;
  /** The displacement of a layer that is level across the ray. */
  focusKm: number;
  /** Standard deviation of `focusKm` for such a layer. */
  focusSigmaKm: number;
  /** K = dd/d(ln m). */
  focusScaleKm: number;
  /** The phase is that of a smooth shell, not of a corrugated sheet. */
  smooth: boolean;
}

/** The displacement and the true height of a fade, each with its standard deviation. */
export interface Location {
  alongKm: number;
  sigmaKm: number;
  heightKm: number;
  heightSigmaKm: number;
}

/**
 * Standard deviation of the focus about the true displacement: √(σ² + (2·K·ρ·s)²). Here σ is `focusSigmaKm`, K is
 * `focusScaleKm`, ρ is the drift ratio and s is the RMS slope across the ray.
 */
function totalSigmaKm({ ray, focusSigmaKm, focusScaleKm }: FadeEstimate, crossSlopeDeg: number): number {
  return Math.hypot(focusSigmaKm, 2 * focusScaleKm * crossTermSigma(ray, crossSlopeDeg));
}

/**
 * The location from the focus alone, with no prior, and its height by Eq. 17. The height's sigma is the RMS error of
 * that height for a normally distributed focus.
 */
export function focusLocation(fade: FadeEstimate, { layerCrossSlopeDeg }: Parameters): Location {
  const { perigeeKm, radiusKm, focusKm } = fade;
  const sigmaKm = totalSigmaKm(fade, layerCrossSlopeDeg);
  const riseSigmaKm = (sigmaKm * Math.sqrt(focusKm ** 2 + 0.75 * sigmaKm ** 2)) / radiusKm;
  const heightKm = trueHeightKm(perigeeKm, focusKm, radiusKm);
  return { alongKm: focusKm, sigmaKm, heightKm, heightSigmaKm: Math.hypot(riseSigmaKm, FOCUS_ERROR.perigeeSigmaKm) };
}

/** The integral over displacement reaches this many sigmas to each side of the focus. */
const REACH_SIGMAS = 6;
/** Its step is at most this long, which moves the height by 3 km at d = 1,000 km. */
const LONGEST_STEP_KM = 20;
const MOST_STEPS = 400;

/** One displacement at which the posterior of a fade is evaluated. */
interface Node {
  alongKm: number;
  heightKm: number;
  /** For each factor of steepness, the likelihood of the focus times the prior of the displacement. */
  weights: { onSheet: number; offSheet: number }[];
  /** Prior density of the height. */
  heightDensity: number;
}

/** Student's t density, without its constant factor. */
function studentT(offset: number, scale: number): number {
  const freedom = FOCUS_ERROR.degreesOfFreedom;
  return (1 + (offset / scale) ** 2 / freedom) ** (-(freedom + 1) / 2) / scale;
}

function nodesOf(fade: FadeEstimate, strength: number, factors: number[], parameters: Parameters): Node[] {
  const { layerCrossSlopeDeg, layerTiltDeg, layerCorotation, layerMaxHeightKm } = parameters;
  const { perigeeKm, radiusKm, focusKm, smooth } = fade;
  const sigmasKm = factors.map((factor) => totalSigmaKm(fade, factor * layerCrossSlopeDeg));
  const scales = sigmasKm.map((sigmaKm) => sigmaKm / Math.abs(2 * fade.focusScaleKm));
  const gentleKm = factors.map((factor) => gentleSigmaKm(radiusKm, factor * layerTiltDeg, strength));

  const limitKm = reachKm(perigeeKm, layerMaxHeightKm, radiusKm);
  const withinLimit = (km: number) => Math.max(-limitKm, Math.min(limitKm, km));
  const spreadKm = REACH_SIGMAS * Math.max(...sigmasKm);
  const [firstKm, lastKm] = [-spreadKm, spreadKm].map((km) => withinLimit(withinLimit(focusKm) + km));
  const stepKm = Math.min(LONGEST_STEP_KM, ...sigmasKm, ...gentleKm);
  const count = Math.max(1, Math.min(MOST_STEPS, Math.ceil((lastKm - firstKm) / stepKm)));

  const nodes: Node[] = [];
  for (let i = 0; i < count; i++) {
    const alongKm = firstKm + ((i + 0.5) / count) * (lastKm - firstKm);
    const heightKm = trueHeightKm(perigeeKm, alongKm, radiusKm);
    const crossTerm = impliedCrossTerm(fade, alongKm, layerCorotation);
    const weights = scales.map((scale, g) => {
      // A displacement behind the receiver has no m, and so no likelihood.
      const likelihood = studentT(crossTerm, scale) || 0;
      const { onSheet, offSheet } = displacementPrior(alongKm, gentleKm[g], smooth);
      return { onSheet: likelihood * onSheet, offSheet: likelihood * offSheet };
    });
    nodes.push({ alongKm, heightKm, weights, heightDensity: heightPrior(heightKm, parameters) });
  }
  return nodes;
}

/** The posterior means and standard deviations, from the unnormalised posterior at each node. */
function moments(nodes: Node[], posterior: number[]): Location {
  const total = posterior.reduce((sum, weight) => sum + weight);
  const mean = (of: (node: Node) => number) => nodes.reduce((sum, node, i) => sum + posterior[i] * of(node), 0) / total;
  const [alongKm, heightKm] = [mean((node) => node.alongKm), mean((node) => node.heightKm)];
  return {
    alongKm,
    sigmaKm: Math.sqrt(mean((node) => (node.alongKm - alongKm) ** 2)),
    heightKm,
    heightSigmaKm: Math.sqrt(mean((node) => (node.heightKm - heightKm) ** 2) + FOCUS_ERROR.perigeeSigmaKm ** 2),
  };
}

/** The posterior of a fade without the rest of its record. */
function locationAlone(nodes: Node[]): Location {
  const posterior = nodes.map(
    ({ weights, heightDensity }) =>
      heightDensity * weights.reduce((sum, { onSheet, offSheet }) => sum + onSheet + offSheet, 0),
  );
  return moments(nodes, posterior);
}

/**
 * Converts the tops of the disturbance to heights of the main sheet, which lies no lower than the perigee of any fade.
 * A smooth shell gives no such height: rays with their perigee at the shell's own height pass beside the shell and are
 * not disturbed.
 */
function sheetTops(fades: FadeEstimate[], tops: PossibleTop[]): PossibleTop[] {
  if (fades[0].smooth) return [];
  const lowestKm = Math.max(...fades.map(({ perigeeKm }) => perigeeKm));
  return tops.map((top) => ({ ...top, heightKm: Math.max(top.heightKm - DISTURBANCE_TOP.offsetKm, lowestKm) }));
}

/**
 * The joint posterior of a record's fades, which are given strongest first.
 *
 * The fades share two unknowns: the height H of the main sheet and the factor of steepness g. Given those, the fades
 * are independent, so the posterior of fade k at the displacement d is
 *
 *     p_k(d) ∝ Σ_g ∫ dH · P(H) · P(top | H, g) · Π_{j≠k} E_j(H, g) · w_k(d, g) · P(h_k(d) | H, g)
 *
 * w_k is the likelihood of the focus times the prior of d, h_k(d) is the height by Eq. 17, and the evidence of a fade is
 * E_j(H, g) = ∫ w_j(d, g)·P(h_j(d) | H, g) dd. A fade lies on the main sheet, within its corrugation, or at a height
 * of its own. docs/layers.md gives each factor.
 */
export function locateFades(
  fades: FadeEstimate[],
  disturbanceTops: PossibleTop[],
  parameters: Parameters,
): { joint: Location; alone: Location }[] {
  if (fades.length === 0) return [];
  const factors = steepnessFactors();
  const tops = sheetTops(fades, disturbanceTops);
  const nodes = fades.map((fade) => nodesOf(fade, fade.s4 / fades[0].s4, factors, parameters));
  const { layerLowestKm, layerMaxHeightKm, layerCorrugationKm } = parameters;
  const grid = new HeightGrid(Math.min(layerLowestKm, ...fades.map((fade) => fade.perigeeKm)) - 10, layerMaxHeightKm);
  const sheetPrior = grid.sample((km) => heightPrior(km, parameters));
  const posteriors = nodes.map((list) => list.map(() => 0));

  for (const [g, factor] of factors.entries()) {
    const corrugationKm = factor * layerCorrugationKm;
    const blur = normalBlur(Math.hypot(corrugationKm, SHARED_SHEET.levelScatterKm));
    const top = grid.sample((km) => topLikelihood(tops, km, corrugationKm, layerMaxHeightKm - layerLowestKm));
    const evidences = nodes.map((list) => {
      const onSheet = grid.sample(() => 0);
      let offSheet = 0;
      for (const { heightKm, weights, heightDensity } of list) {
        grid.deposit(onSheet, heightKm, weights[g].onSheet);
        offSheet += weights[g].offSheet * heightDensity;
      }
      return blur(onSheet).map((value) => value + offSheet);
    });
    for (const [k, list] of nodes.entries()) {
      const sheet = sheetPrior.map((prior, i) =>
        evidences.reduce((product, evidence, j) => (j === k ? product : product * evidence[i]), prior * top[i]),
      );
      const [onSheet, total] = [blur(sheet), sheet.reduce((sum, value) => sum + value)];
      for (const [i, { heightKm, weights, heightDensity }] of list.entries()) {
        posteriors[k][i] +=
          weights[g].onSheet * grid.interpolate(onSheet, heightKm) + weights[g].offSheet * heightDensity * total;
      }
    }
  }
  return nodes.map((list, k) => ({ joint: moments(list, posteriors[k]), alone: locationAlone(list) }));
}

/**
 * Whether the priors supply more than half of a height's precision 1/σ², or move it over 2σ from the focus's height.
 */
export function isPriorDominated(byFocus: Location, posterior: Location): boolean {
  const shiftKm = Math.abs(posterior.heightKm - byFocus.heightKm);
  return byFocus.heightSigmaKm > Math.SQRT2 * posterior.heightSigmaKm || shiftKm > 2 * byFocus.heightSigmaKm;
}
