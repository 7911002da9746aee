import type { Parameters } from "../../../model/parameters.ts";
import { median } from "../../signal/statistics.ts";
import { GAIN } from "../calibration.ts";
import type { FreeSpace } from "./free-space.ts";

/** Variance of the heights within one band. */
const BAND_SPREAD_KM2 = 1 / 12;

/** The values of a valid band from which the gain is estimated. */
export interface GainSample {
  heightKm: number;
  /** Straight-line height, which falls steadily in time while refraction slows the ray's descent. */
  lineHeightKm: number;
  lossDb: number;
  randomDb: number;
}

/** An apparent loss caused by the receiver's gain, with its standard deviation. */
export interface GainLoss {
  lossDb: number;
  sigmaDb: number;
}

/**
 * The anchor: a weighted straight-line fit of loss against height in the bands where the air is transparent, with
 * variances from the residuals. `leakShare` is the true absorption expected there, as a share of that at
 * `GAIN.absorbingKm`.
 */
function anchorOf(bands: GainSample[]) {
  const weight = bands.reduce((sum, { randomDb }) => sum + randomDb ** -2, 0);
  const mean = (of: (band: GainSample) => number) =>
    bands.reduce((sum, band) => sum + of(band) / band.randomDb ** 2, 0) / weight;
  const lossDb = mean((band) => band.lossDb);
  const heightKm = mean((band) => band.heightKm);
  const spreadKm2 = mean((band) => (heightKm - band.heightKm) ** 2) + BAND_SPREAD_KM2;
  const slopeDbPerKm = mean((band) => (heightKm - band.heightKm) * band.lossDb) / spreadKm2;
  const scatter = mean((band) => (band.lossDb - lossDb - slopeDbPerKm * (heightKm - band.heightKm)) ** 2);
  // The bands' own sigmas enter with the weight of one more band, which matters when there are few bands.
  const variance = (scatter + 1 / weight) / Math.max(1, bands.length - 1);
  const absorbingKm = (GAIN.absorbingKm[0] + GAIN.absorbingKm[1]) / 2;
  return {
    lossDb,
    variance,
    slopeDbPerKm,
    slopeVariance: variance / spreadKm2,
    heightKm,
    lineHeightKm: mean((band) => band.lineHeightKm),
    leakShare: mean((band) => Math.exp((absorbingKm - band.heightKm) / GAIN.lossScaleHeightKm)),
  };
}

/** The part of a squared difference that exceeds its expected variance. It is attributed to a change of the drift. */
const excess = (difference: number, variance: number) => Math.max(0, difference ** 2 - variance);

type Anchor = ReturnType<typeof anchorOf>;

/** Inverse-variance mean of the loss measured at the anchor and the loss that the drift above the air predicts. */
function gainAtAnchor(anchor: Anchor, absorbingDb: number, predicted: { lossDb: number; variance: number }) {
  // The nearly transparent air still absorbs a little. That estimate has a sigma of 100%.
  const leakDb = anchor.leakShare * absorbingDb;
  const anchorVariance = anchor.variance + leakDb ** 2;
  const residualDb = anchor.lossDb - leakDb - predicted.lossDb;
  // Only a residual well beyond its sigma shows that the drift changed below the reference.
  const variance = Math.max(predicted.variance, excess(residualDb, GAIN.changeSigmas ** 2 * anchorVariance));
  const weight = variance / (variance + anchorVariance) || 0;
  return { lossDb: predicted.lossDb + weight * residualDb, variance: variance * (1 - weight), weight };
}

/**
 * Variance of the slope that a ripple in the gain adds: the squared part of the anchor's slope that drift, absorption
 * and noise do not explain.
 */
function rippleVariance(anchor: Anchor, absorbingDb: number, driftDbPerKm: number): number {
  const leakDbPerKm = (anchor.leakShare * absorbingDb) / GAIN.lossScaleHeightKm;
  return excess(anchor.slopeDbPerKm - leakDbPerKm - driftDbPerKm, anchor.slopeVariance + leakDbPerKm ** 2);
}

/**
 * The apparent loss that the drift of the receiver's gain causes in a band, estimated from this record alone.
 *
 * At the transparent heights there are two estimates: the drift above the air, extrapolated downward, and the loss
 * measured there. They are combined with inverse-variance weights. Below, the apparent loss is extrapolated linearly in
 * perigee height, because the ray's direction at the antenna follows that height. A gain that drifts linearly in time
 * would change more, and the difference between the two is added to the uncertainty.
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
  const absorbing = between(GAIN.absorbingKm[0], GAIN.absorbingKm[1]).map((band) => band.lossDb);
  const absorbingDb = Math.max(0, median(absorbing) - (anchor?.lossDb ?? 0) || 0);

  const { driftDbPerKm, driftSigmaDbPerKm, hiddenDriftDbPerKm } = reference;
  // Shrink the drift s toward zero by s²/(s² + σ²), so that an insignificant slope has little effect.
  const upperDbPerKm = driftDbPerKm ** 3 / (driftDbPerKm ** 2 + driftSigmaDbPerKm ** 2) || 0;
  const predicted = {
    lossDb: upperDbPerKm * depthKm,
    variance:
      ((GAIN.extrapolationError * upperDbPerKm) ** 2 + driftSigmaDbPerKm ** 2) * depthKm ** 2 + reference.sigmaDb ** 2,
  };
  const gain = anchor ? gainAtAnchor(anchor, absorbingDb, predicted) : { ...predicted, weight: 0 };
  const variance = gain.variance + ((1 - gain.weight) * hiddenDriftDbPerKm * depthKm) ** 2;

  const lowerDbPerKm = gain.lossDb / depthKm;
  const slopeDbPerKm = (upperDbPerKm + lowerDbPerKm) / 2;
  const slopeVariance =
    GAIN.slopeChangeWeight * (upperDbPerKm - lowerDbPerKm) ** 2 +
    (driftSigmaDbPerKm ** 2 + variance / depthKm ** 2) / 2 +
    hiddenDriftDbPerKm ** 2;
  const ripple = anchor ? rippleVariance(anchor, absorbingDb, slopeDbPerKm) : 0;
  return (band) => {
    const belowKm = heightKm - band.heightKm;
    const lagKm = lineHeightKm - band.lineHeightKm - belowKm;
    const ofSlope = slopeVariance * (belowKm ** 2 + lagKm ** 2) + (slopeDbPerKm * lagKm) ** 2;
    return {
      lossDb: gain.lossDb + slopeDbPerKm * belowKm,
      sigmaDb: Math.sqrt(variance + ofSlope + ripple * Math.min(Math.abs(belowKm), GAIN.rippleKm) ** 2),
    };
  };
}
