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
/** Fades that lie farther apart along the ray seldom share a sheet. */
const SHEET_LENGTH_KM = 600;
/** Displacements are tried at this many points to each side of a focus, out to four sigmas. */
const POINTS = 16;
/** Error of the perigee height at which the ray touches a corrugated sheet. */
const PERIGEE_SIGMA_KM = 0.3;

const bell = (offset: number, sigma: number) => Math.exp(-0.5 * (offset / sigma) ** 2);

/** The median of a fade's displacement under a prior, its height by Eq. 17, and their sigmas. */
function weigh(fade: Lone, prior: (alongKm: number, heightKm: number) => number): Placed {
  const heightAt = (alongKm: number) => trueHeightKm(fade.perigeeKm, alongKm, fade.radiusKm);
  const trials: { alongKm: number; weight: number }[] = [];
  for (let sigmas = -4; sigmas <= 4; sigmas += 4 / POINTS) {
    const alongKm = fade.alongKm + sigmas * fade.sigmaKm;
    trials.push({ alongKm, weight: bell(sigmas, 1) * prior(alongKm, heightAt(alongKm)) });
  }
  const total = trials.reduce((sum, { weight }) => sum + weight, 0);
  const mean = (of: (km: number) => number) =>
    trials.reduce((sum, one) => sum + one.weight * of(one.alongKm), 0) / total;
  let [middle, below] = [0, 0];
  while (below + trials[middle].weight < total / 2) below += trials[middle++].weight;
  const beyond = (total / 2 - below) / trials[middle].weight - 0.5;
  const alongKm = trials[middle].alongKm + (beyond * 4 * fade.sigmaKm) / POINTS;
  const heightKm = heightAt(alongKm);
  // A prior is there to settle doubt, so it adds none to that of the focus.
  const sigmaKm = Math.min(fade.sigmaKm, Math.sqrt(mean((km) => (km - alongKm) ** 2)));
  // Eq. 17 skews the error of the height upward. The third moment heeds that tail, and gives σ for a normal error.
  const riseSigmaKm = Math.cbrt(mean((km) => Math.abs(heightAt(km) - heightKm) ** 3) / Math.sqrt(8 / Math.PI));
  return { alongKm, sigmaKm, heightKm, heightSigmaKm: Math.hypot(riseSigmaKm, PERIGEE_SIGMA_KM) };
}

/**
 * Places the fades of a record as parts of corrugated sheets. A fade comes from where a sheet slopes as the ray does,
 * by d/r. Most sheets slope gently, and most fades of a record share one, so within the error of a focus those places
 * are the likelier. Both priors level off, so a sharp focus, a steep layer and a second sheet stay where they are.
 */
export function placeOnSheets(fades: Lone[], parameters: Parameters): Placed[] {
  const { layerTiltDeg, layerPrior } = parameters;
  const gentle = (fade: Lone, alongKm: number) =>
    EXCEPTIONS + (1 - EXCEPTIONS) * bell(alongKm / fade.radiusKm, (layerTiltDeg * Math.PI) / 180);
  if (!layerPrior) return fades.map((fade) => weigh(fade, () => 1));
  const alone = fades.map((fade) => weigh(fade, (alongKm) => gentle(fade, alongKm)));
  if (fades.length === 1) return alone;

  return fades.map((fade, k) => {
    const others = alone
      .filter((_, j) => j !== k)
      .map((other) => ({
        heightKm: other.heightKm,
        sigmaKm: Math.hypot(other.heightSigmaKm, parameters.layerCorrugationKm),
        shared: (1 - EXCEPTIONS) * bell(other.alongKm - alone[k].alongKm, SHEET_LENGTH_KM),
      }));
    return weigh(fade, (alongKm, heightKm) => {
      let odds = gentle(fade, alongKm);
      for (const { shared, sigmaKm, heightKm: itsKm } of others) {
        const onItsSheet = bell(heightKm - itsKm, sigmaKm) / (Math.sqrt(2 * Math.PI) * sigmaKm);
        odds *= shared * onItsSheet + (1 - shared) / HEIGHT_RANGE_KM;
      }
      return odds;
    });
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
