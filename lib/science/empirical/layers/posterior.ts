import type { Parameters } from "../../../model/parameters.ts";
import { crossTermSigma, impliedCrossTerm, type MeasuredFocus } from "../../derived/cross-slope.ts";
import { reachKm, trueHeightKm } from "../../paper/location.ts";
import { scratch, unfilledScratch } from "../../signal/scratch.ts";
import { sumOf, sumOfProducts } from "../../signal/statistics.ts";
import { DISTURBANCE_TOP, FOCUS_ERROR, SHARED_SHEET } from "../calibration.ts";
import { blurred, HeightGrid, normalKernel } from "./height-grid.ts";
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

/** The displacements at which the posterior of a fade is evaluated. Each array has one value for each of them. */
interface Nodes {
  alongKm: Float64Array;
  heightKm: Float64Array;
  /** Prior density of the height. */
  heightDensity: Float64Array;
  /** One entry for each factor of steepness. */
  weights: Weights[];
}

/** The likelihood of the focus times the prior of the displacement, for a fade on and off the main sheet. */
interface Weights {
  onSheet: Float64Array;
  offSheet: Float64Array;
}

/** Student's t density, without its constant factor. */
function studentT(offset: number, scale: number): number {
  const freedom = FOCUS_ERROR.degreesOfFreedom;
  return (1 + (offset / scale) ** 2 / freedom) ** (-(freedom + 1) / 2) / scale;
}

function weightsOf(
  alongKm: Float64Array,
  crossTerms: Float64Array,
  scale: number,
  gentleKm: number,
  smooth: boolean,
): Weights {
  const onSheet = unfilledScratch(alongKm.length);
  const offSheet = unfilledScratch(alongKm.length);
  for (let i = 0; i < alongKm.length; i++) {
    // A displacement behind the receiver has no m, and so no likelihood.
    const likelihood = studentT(crossTerms[i], scale) || 0;
    const prior = displacementPrior(alongKm[i], gentleKm, smooth);
    onSheet[i] = likelihood * prior.onSheet;
    offSheet[i] = likelihood * prior.offSheet;
  }
  return { onSheet, offSheet };
}

function nodesOf(fade: FadeEstimate, strength: number, factors: number[], parameters: Parameters): Nodes {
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

  const [alongKm, heightKm, heightDensity, crossTerms] = [count, count, count, count].map(unfilledScratch);
  for (let i = 0; i < count; i++) {
    alongKm[i] = firstKm + ((i + 0.5) / count) * (lastKm - firstKm);
    heightKm[i] = trueHeightKm(perigeeKm, alongKm[i], radiusKm);
    heightDensity[i] = heightPrior(heightKm[i], parameters);
    crossTerms[i] = impliedCrossTerm(fade, alongKm[i], layerCorotation);
  }
  const weights = scales.map((scale, g) => weightsOf(alongKm, crossTerms, scale, gentleKm[g], smooth));
  return { alongKm, heightKm, heightDensity, weights };
}

function meanAndVariance(values: Float64Array, weights: Float64Array): { mean: number; variance: number } {
  const total = sumOf(weights);
  const mean = sumOfProducts(weights, values) / total;
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += weights[i] * (values[i] - mean) ** 2;
  return { mean, variance: squares / total };
}

/** The posterior means and standard deviations, from the unnormalised posterior at each node. */
function moments(nodes: Nodes, posterior: Float64Array): Location {
  const along = meanAndVariance(nodes.alongKm, posterior);
  const height = meanAndVariance(nodes.heightKm, posterior);
  return {
    alongKm: along.mean,
    sigmaKm: Math.sqrt(along.variance),
    heightKm: height.mean,
    heightSigmaKm: Math.sqrt(height.variance + FOCUS_ERROR.perigeeSigmaKm ** 2),
  };
}

/** The posterior of a fade without the rest of its record. */
function locationAlone(nodes: Nodes): Location {
  const posterior = scratch(nodes.alongKm.length);
  for (const { onSheet, offSheet } of nodes.weights) {
    for (let i = 0; i < posterior.length; i++) posterior[i] += nodes.heightDensity[i] * (onSheet[i] + offSheet[i]);
  }
  return moments(nodes, posterior);
}

/** The product of functions on one grid. */
function productOf(factors: Float64Array[]): Float64Array {
  const product = scratch(factors[0].length, 1);
  for (const factor of factors) for (let i = 0; i < product.length; i++) product[i] *= factor[i];
  return product;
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
  const posteriors = nodes.map(({ alongKm }) => scratch(alongKm.length));

  factors.forEach((factor, g) => {
    const corrugationKm = factor * layerCorrugationKm;
    const kernel = normalKernel(Math.hypot(corrugationKm, SHARED_SHEET.levelScatterKm));
    const top = grid.sample((km) => topLikelihood(tops, km, corrugationKm, layerMaxHeightKm - layerLowestKm));
    const evidences = nodes.map(({ heightKm, heightDensity, weights }) =>
      blurred(grid.deposit(heightKm, weights[g].onSheet), kernel, sumOfProducts(weights[g].offSheet, heightDensity)),
    );
    nodes.forEach(({ heightKm, heightDensity, weights }, k) => {
      const sheet = productOf([sheetPrior, top, ...evidences.filter((_, j) => j !== k)]);
      const nearSheet = blurred(sheet, kernel);
      const total = sumOf(sheet);
      const { onSheet, offSheet } = weights[g];
      for (let i = 0; i < heightKm.length; i++) {
        posteriors[k][i] +=
          onSheet[i] * grid.interpolate(nearSheet, heightKm[i]) + offSheet[i] * heightDensity[i] * total;
      }
    });
  });
  return nodes.map((own, k) => ({ joint: moments(own, posteriors[k]), alone: locationAlone(own) }));
}

/**
 * Whether the priors supply more than half of a height's precision 1/σ², or move it over 2σ from the focus's height.
 */
export function isPriorDominated(byFocus: Location, posterior: Location): boolean {
  const shiftKm = Math.abs(posterior.heightKm - byFocus.heightKm);
  return byFocus.heightSigmaKm > Math.SQRT2 * posterior.heightSigmaKm || shiftKm > 2 * byFocus.heightSigmaKm;
}
