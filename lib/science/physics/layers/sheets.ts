import type { Parameters } from "../../../model/parameters.ts";
import { trueHeightKm } from "./location.ts";

/** What one fade says by itself. */
export interface Lone {
  perigeeKm: number;
  /** Of that perigee. Eq. 17 is the sag of a chord there; the Earth's radius would add 0.5 km at d = 600 km. */
  radiusKm: number;
  alongKm: number;
  sigmaKm: number;
}

export interface Placed {
  alongKm: number;
  sigmaKm: number;
  heightKm: number;
  heightSigmaKm: number;
}

/** The chance that a fade breaks either expectation: that its sheet is gently tilted, or is that of another fade. */
const EXCEPTIONS = 0.2;
/** Over which the height of a sheet of its own may lie. */
const HEIGHT_RANGE_KM = 30;
/** Sporadic E seldom forms lower, so fades that agree on a lower height do so by chance. */
const LOWEST_SHEET_KM = 90;
/** Fades that lie farther apart along the ray seldom share a sheet. */
const SHEET_LENGTH_KM = 600;
/** Displacements are tried at this many points to each side of a focus, out to four sigmas. */
const POINTS = 16;
/** Error of the perigee height at which the ray touches a corrugated sheet. */
const PERIGEE_SIGMA_KM = 0.3;

const bell = (offset: number, sigma: number) => Math.exp(-0.5 * (offset / sigma) ** 2);

/** One place where a fade may lie. The weights of a fade's trials sum to 1. */
interface Trial {
  alongKm: number;
  heightKm: number;
  weight: number;
}

function reweighed(trials: Trial[], odds: (trial: Trial) => number): Trial[] {
  const weights = trials.map((one) => one.weight * odds(one));
  const total = weights.reduce((sum, weight) => sum + weight);
  return trials.map(({ alongKm, heightKm }, i) => ({ alongKm, heightKm, weight: weights[i] / total }));
}

/** The normal error of a focus, times a prior on the tilt. */
function trialsOf(fade: Lone, prior: (tiltRad: number) => number): Trial[] {
  const trials: Trial[] = [];
  for (let sigmas = -4; sigmas <= 4; sigmas += 4 / POINTS) {
    const alongKm = fade.alongKm + sigmas * fade.sigmaKm;
    trials.push({ alongKm, heightKm: trueHeightKm(fade.perigeeKm, alongKm, fade.radiusKm), weight: bell(sigmas, 1) });
  }
  return reweighed(trials, ({ alongKm }) => prior(alongKm / fade.radiusKm));
}

/** The chance per km that a fade's sheet passes this height. The triweight kernel is a cheap bell that ends at 3σ. */
function sheetDensity(trials: Trial[], heightKm: number, corrugationKm: number): number {
  const perKm = 1 / (3 * corrugationKm);
  let sum = 0;
  for (const one of trials) {
    const inside = 1 - ((one.heightKm - heightKm) * perKm) ** 2;
    if (inside > 0) sum += one.weight * inside * inside * inside;
  }
  return (35 / 32) * sum * perKm;
}

/** The median of a fade's displacement, its height by Eq. 17, and their sigmas. */
function placeOf(fade: Lone, trials: Trial[]): Placed {
  const mean = (of: (trial: Trial) => number) => trials.reduce((sum, one) => sum + one.weight * of(one), 0);
  let [middle, below] = [0, 0];
  while (below + trials[middle].weight < 0.5) below += trials[middle++].weight;
  const beyond = (0.5 - below) / trials[middle].weight - 0.5;
  const alongKm = trials[middle].alongKm + (beyond * 4 * fade.sigmaKm) / POINTS;
  const heightKm = trueHeightKm(fade.perigeeKm, alongKm, fade.radiusKm);
  // A prior is there to settle doubt, so it adds none to that of the focus.
  const sigmaKm = Math.min(fade.sigmaKm, Math.sqrt(mean((one) => (one.alongKm - alongKm) ** 2)));
  // Eq. 17 skews the error of the height upward. The third moment heeds that tail, and gives σ for a normal error.
  const riseSigmaKm = Math.cbrt(mean((one) => Math.abs(one.heightKm - heightKm) ** 3) / Math.sqrt(8 / Math.PI));
  return { alongKm, sigmaKm, heightKm, heightSigmaKm: Math.hypot(riseSigmaKm, PERIGEE_SIGMA_KM) };
}

/**
 * Places the fades of a record as parts of corrugated sheets. A fade comes from where a sheet slopes as the ray does,
 * by d/r. Most sheets slope gently, and most fades of a record share one, so within the error of a focus those places
 * are the likelier. Both priors level off, so a sharp focus, a steep layer and a second sheet stay where they are.
 */
export function placeOnSheets(fades: Lone[], parameters: Parameters): Placed[] {
  const { layerTiltDeg, layerPrior, layerCorrugationKm } = parameters;
  const gentle = (tiltRad: number) => EXCEPTIONS + (1 - EXCEPTIONS) * bell(tiltRad, (layerTiltDeg * Math.PI) / 180);
  const trials = fades.map((fade) => trialsOf(fade, layerPrior ? gentle : () => 1));
  const alone = fades.map((fade, k) => placeOf(fade, trials[k]));
  if (!layerPrior || fades.length === 1) return alone;

  return fades.map((fade, k) => {
    const shared = alone.map(({ alongKm }) => (1 - EXCEPTIONS) * bell(alongKm - alone[k].alongKm, SHEET_LENGTH_KM));
    // The height of a vague fade has a sharp floor at its perigee and a long tail, which no normal error stands for.
    const withOthers = ({ heightKm }: Trial) =>
      trials.reduce((odds, other, j) => {
        if (j === k) return odds;
        const onItsSheet = heightKm < LOWEST_SHEET_KM ? 0 : sheetDensity(other, heightKm, layerCorrugationKm);
        return odds * (shared[j] * onItsSheet + (1 - shared[j]) / HEIGHT_RANGE_KM);
      }, 1);
    return placeOf(fade, reweighed(trials[k], withOthers));
  });
}

/**
 * Numbers the sheets from 1, in the order of their first fades. From the best-known height on, each fade joins the
 * nearest sheet within two sigmas, or starts one.
 */
export function sheetNumbers(placed: Placed[], parameters: Parameters): number[] {
  const founders: Placed[] = [];
  const founderOf = new Map<Placed, Placed>();
  for (const one of placed.toSorted((a, b) => a.heightSigmaKm - b.heightSigmaKm)) {
    const sigmasFrom = (other: Placed) =>
      Math.abs(one.heightKm - other.heightKm) /
      Math.hypot(one.heightSigmaKm, other.heightSigmaKm, parameters.layerCorrugationKm);
    const [nearest] = founders.filter((other) => sigmasFrom(other) <= 2).sort((a, b) => sigmasFrom(a) - sigmasFrom(b));
    if (!nearest) founders.push(one);
    founderOf.set(one, nearest ?? one);
  }
  const sheets = placed.map((one) => founderOf.get(one));
  const inOrder = [...new Set(sheets)];
  return sheets.map((sheet) => inOrder.indexOf(sheet) + 1);
}
