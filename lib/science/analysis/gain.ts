import type { Parameters } from "../../model/parameters.ts";
import { median } from "../signal/statistics.ts";
import type { FreeSpace } from "./free-space.ts";

/** A drift is curved, so its slope above the air foretells the gain below to about this share. */
const CURVATURE_SHARE = 0.7;
/** The transparent air still absorbs a little. The record's own loss at these heights says how much. */
export const ABSORBING_KM = [12, 18];
/** Absorption goes with the square of the pressure, so it falls nearly twice as fast. */
const LOSS_SCALE_HEIGHT_KM = 4.5;
/** A ripple of the gain turns back within about this height. */
const RIPPLE_KM = 15;
/** Variance of the heights within one band. */
const BAND_SPREAD_KM2 = 1 / 12;

/** What a valid band shows of the gain. */
export interface GainSample {
  heightKm: number;
  /** Of the straight line, which sinks steadily in time while refraction holds the ray back. */
  lineHeightKm: number;
  lossDb: number;
  randomDb: number;
}

/** An apparent loss that is the receiver's, with its standard deviation. */
export interface GainLoss {
  lossDb: number;
  sigmaDb: number;
}

/** A weighted line through the transparent bands, with the variances that their scatter gives it. */
function anchorOf(bands: GainSample[]) {
  const weight = bands.reduce((sum, { randomDb }) => sum + randomDb ** -2, 0);
  const mean = (of: (band: GainSample) => number) =>
    bands.reduce((sum, band) => sum + of(band) / band.randomDb ** 2, 0) / weight;
  const lossDb = mean((band) => band.lossDb);
  const heightKm = mean((band) => band.heightKm);
  const spreadKm2 = mean((band) => (heightKm - band.heightKm) ** 2) + BAND_SPREAD_KM2;
  const slopeDbPerKm = mean((band) => (heightKm - band.heightKm) * band.lossDb) / spreadKm2;
  const scatter = mean((band) => (band.lossDb - lossDb - slopeDbPerKm * (heightKm - band.heightKm)) ** 2);
  // The stated errors count as one more band, which matters when there are few.
  const variance = (scatter + 1 / weight) / Math.max(1, bands.length - 1);
  const absorbingKm = (ABSORBING_KM[0] + ABSORBING_KM[1]) / 2;
  return {
    lossDb,
    variance,
    slopeDbPerKm,
    slopeVariance: variance / spreadKm2,
    heightKm,
    lineHeightKm: mean((band) => band.lineHeightKm),
    leakShare: mean((band) => Math.exp((absorbingKm - band.heightKm) / LOSS_SCALE_HEIGHT_KM)),
  };
}

/** The part of a difference's square that a variance does not explain, and that is therefore a change of the drift. */
const excess = (difference: number, variance: number) => Math.max(0, difference ** 2 - variance);

type Anchor = ReturnType<typeof anchorOf>;

/** Weighs the loss seen at the transparent heights against the one that the drift above foretells. */
function gainAtAnchor(anchor: Anchor, absorbingDb: number, foretold: { lossDb: number; variance: number }) {
  // The leak is known no better than its own size.
  const leakDb = anchor.leakShare * absorbingDb;
  const anchorVariance = anchor.variance + leakDb ** 2;
  const surpriseDb = anchor.lossDb - leakDb - foretold.lossDb;
  // Only a surprise of over two sigmas shows that the drift changed below the reference.
  const variance = Math.max(foretold.variance, excess(surpriseDb, 4 * anchorVariance));
  const weight = variance / (variance + anchorVariance) || 0;
  return { lossDb: foretold.lossDb + weight * surpriseDb, variance: variance * (1 - weight), weight };
}

/** Variance of a ripple's slope: what neither the drift, nor absorption, nor noise explains of the anchor's. */
function rippleVariance(anchor: Anchor, absorbingDb: number, driftDbPerKm: number): number {
  const leakDbPerKm = (anchor.leakShare * absorbingDb) / LOSS_SCALE_HEIGHT_KM;
  return excess(anchor.slopeDbPerKm - leakDbPerKm - driftDbPerKm, anchor.slopeVariance + leakDbPerKm ** 2);
}

/**
 * The loss that the drift of the receiver's gain feigns in a band, from this record alone.
 *
 * Two things measure it at the transparent heights: the drift above the air, carried down, and the loss seen there.
 * They are weighed by their variances. From there it runs on in proportion to the ray's height, since the direction
 * from which the ray meets the antenna does. A gain that drifts with time instead would run further, and that
 * difference is part of the uncertainty.
 */
export function gainLoss(
  bands: GainSample[],
  reference: FreeSpace,
  { gainBottomKm, gainTopKm }: Parameters,
): (band: GainSample) => GainLoss {
  const between = (lowKm: number, highKm: number) =>
    bands.filter(({ heightKm }) => heightKm >= lowKm && heightKm <= highKm);
  const transparent = between(gainBottomKm, gainTopKm);
  const anchor = transparent.length > 0 ? anchorOf(transparent) : null;
  const { heightKm, lineHeightKm } = anchor ?? { heightKm: gainTopKm, lineHeightKm: gainTopKm };
  const depthKm = Math.max(1, reference.heightKm - heightKm);
  const absorbing = between(ABSORBING_KM[0], ABSORBING_KM[1]).map((band) => band.lossDb);
  const absorbingDb = Math.max(0, median(absorbing) - (anchor?.lossDb ?? 0) || 0);

  const { driftDbPerKm, driftSigmaDbPerKm, hiddenDriftDbPerKm } = reference;
  // A slope that hardly stands out of its own error is drawn toward none.
  const upperDbPerKm = driftDbPerKm ** 3 / (driftDbPerKm ** 2 + driftSigmaDbPerKm ** 2) || 0;
  const foretold = {
    lossDb: upperDbPerKm * depthKm,
    variance: ((CURVATURE_SHARE * upperDbPerKm) ** 2 + driftSigmaDbPerKm ** 2) * depthKm ** 2 + reference.sigmaDb ** 2,
  };
  const gain = anchor ? gainAtAnchor(anchor, absorbingDb, foretold) : { ...foretold, weight: 0 };
  const variance = gain.variance + ((1 - gain.weight) * hiddenDriftDbPerKm * depthKm) ** 2;

  const lowerDbPerKm = gain.lossDb / depthKm;
  const slopeDbPerKm = (upperDbPerKm + lowerDbPerKm) / 2;
  const slopeVariance =
    2 * (upperDbPerKm - lowerDbPerKm) ** 2 +
    (driftSigmaDbPerKm ** 2 + variance / depthKm ** 2) / 2 +
    hiddenDriftDbPerKm ** 2;
  const ripple = anchor ? rippleVariance(anchor, absorbingDb, slopeDbPerKm) : 0;
  return (band) => {
    const belowKm = heightKm - band.heightKm;
    const lagKm = lineHeightKm - band.lineHeightKm - belowKm;
    const ofSlope = slopeVariance * (belowKm ** 2 + lagKm ** 2) + (slopeDbPerKm * lagKm) ** 2;
    return {
      lossDb: gain.lossDb + slopeDbPerKm * belowKm,
      sigmaDb: Math.sqrt(variance + ofSlope + ripple * Math.min(Math.abs(belowKm), RIPPLE_KM) ** 2),
    };
  };
}
