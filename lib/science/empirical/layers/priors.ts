import type { Parameters } from "../../../model/parameters.ts";
import { DISTURBANCE_TOP, HEIGHT_PRIOR, SHARED_SHEET, SLOPE_PRIOR } from "../calibration.ts";

/** The normal probability density. */
export function normal(offset: number, sigma: number): number {
  return Math.exp(-0.5 * (offset / sigma) ** 2) / (sigma * Math.sqrt(2 * Math.PI));
}

/**
 * Sheets differ in steepness. These are the equally likely factors g by which a record's slopes and corrugation differ
 * from those of the population, scaled so that the mean of g² is 1.
 */
export function steepnessFactors(): number[] {
  const factor = SLOPE_PRIOR.steepnessFactor;
  const rms = Math.sqrt((factor ** -2 + 1 + factor ** 2) / 3);
  return [1 / factor / rms, 1 / rms, factor / rms];
}

/**
 * Standard deviation of the displacement on a gentle sheet. A fade comes from where the sheet slopes as the ray does,
 * so a slope δ along the ray gives the displacement r·δ (Eq. 18). `strength` is the S4 of the fade over that of
 * the record's strongest fade.
 */
export function gentleSigmaKm(radiusKm: number, tiltDeg: number, strength: number): number {
  const { strongestFade, weakerFades, weakerShare } = SLOPE_PRIOR;
  const factor = strongestFade + (weakerFades - strongestFade) * Math.min(1, (1 - strength) / (1 - weakerShare));
  return radiusKm * ((tiltDeg * Math.PI) / 180) * factor;
}

/**
 * Prior density of a displacement, per km, split by whether the fade lies on the record's main sheet. The prior is a
 * mixture of gentle sheets and steep layers, and a steep layer is no part of the main sheet.
 */
export function displacementPrior(alongKm: number, gentleKm: number, smooth: boolean) {
  const steepShare = smooth ? SLOPE_PRIOR.steepShareOfShells : SLOPE_PRIOR.steepShare;
  const gentle = (1 - steepShare) * normal(alongKm, gentleKm);
  const steep = steepShare * normal(alongKm, SLOPE_PRIOR.steepSigmaKm);
  const onSheet = gentle * SHARED_SHEET.probability * Math.exp(-0.5 * (alongKm / SHARED_SHEET.lengthKm) ** 2);
  return { onSheet, offSheet: gentle + steep - onSheet };
}

/** Prior density of the true height of sporadic E, per km: a normal peak on a uniform floor. */
export function heightPrior(heightKm: number, parameters: Parameters): number {
  const { layerPriorHeightKm, layerPriorSigmaKm, layerLowestKm, layerMaxHeightKm } = parameters;
  const { uniformShare, belowLowest, stepKm } = HEIGHT_PRIOR;
  const above = 1 / (1 + Math.exp((layerLowestKm - heightKm) / stepKm));
  const uniform = (above + (1 - above) * belowLowest) / (layerMaxHeightKm - layerLowestKm);
  return (1 - uniformShare) * above * normal(heightKm - layerPriorHeightKm, layerPriorSigmaKm) + uniformShare * uniform;
}

/** A perigee height at which the disturbance may end. */
export interface PossibleTop {
  heightKm: number;
  probability: number;
}

/**
 * Likelihood, per km, of the top of the disturbance for a sheet at `sheetKm`. Rays above a sheet miss the sheet, and
 * rays at its own height run along its level parts, so the top usually marks that height. A top that is unknown, or
 * unrelated to the sheet, is uniform over `rangeKm`.
 */
export function topLikelihood(tops: PossibleTop[], sheetKm: number, corrugationKm: number, rangeKm: number): number {
  const { sigmaKm, corrugationShare, hiddenShare, hiddenScaleKm, unrelatedShare } = DISTURBANCE_TOP;
  const scatterKm = Math.sqrt(sigmaKm ** 2 + (corrugationShare * corrugationKm) ** 2);
  let likelihood = 1 / rangeKm;
  for (const { heightKm, probability } of tops) {
    const aboveKm = sheetKm - heightKm;
    const marked = (1 - hiddenShare - unrelatedShare) * normal(aboveKm, scatterKm);
    const hidden = aboveKm > 0 ? (hiddenShare * Math.exp(-aboveKm / hiddenScaleKm)) / hiddenScaleKm : 0;
    likelihood += probability * (marked + hidden - (1 - unrelatedShare) / rangeKm);
  }
  return likelihood;
}
