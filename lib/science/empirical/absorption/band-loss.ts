import type { Parameters } from "../../../model/parameters.ts";
import { type BandSpan, measureBand } from "../../analysis/bands.ts";
import type { Carrier } from "../../analysis/carrier.ts";
import { DB_PER_UNIT, decibels } from "../../derived/carrier.ts";
import { lookUp } from "../../derived/height-table.ts";
import { oxygenLossTableDb } from "../../derived/oxygen.ts";
import type { Rays } from "../../paper/rays.ts";
import { meanOver } from "../../signal/statistics.ts";
import { BAND } from "../calibration.ts";
import { type AcceptedBand, gainOffsetsDb } from "./band-continuity.ts";
import { type FreeSpace, thermalSigmaDb } from "./free-space.ts";
import { type GainSample, gainLoss } from "./gain.ts";

const REASONS = {
  gap: "samples are missing or were masked",
  gain: "the receiver's gain jumped between this band and the free-space reference",
  weak: "the signal is too weak",
  bending: "the phase does not show the bending of an atmosphere",
  multipath: "multipath or open-loop tracking: amplitude and phase do not fit one ray",
  belowMultipath: "it lies below multipath, where neither height nor loss can be trusted",
  noisy: "the loss is too uncertain",
  erratic: "the loss is negative or does not continue that of the air above, which absorption cannot cause",
} as const;

/** One signal's loss in one band. `reason` says why the band is invalid, in which case the numbers are meaningless. */
export interface BandLoss extends AcceptedBand, GainSample {
  reason: string | null;
  sigmaDb: number;
  firstOrderLossDb: number;
  /** The gain correction, already subtracted from `lossDb` and `firstOrderLossDb`. */
  gainCorrectionDb: number;
}

/** The signal, its rays and its free-space reference. */
export interface BandSource {
  carrier: Carrier;
  rays: Rays;
  reference: FreeSpace;
}

function bendsLikeAir({ bendingRad }: Rays, span: BandSpan, factor: number): boolean {
  const typicalRad = BAND.surfaceBendingRad * Math.exp(-span.heightKm / BAND.bendingScaleHeightKm);
  const foundRad = meanOver(bendingRad, span);
  return (
    foundRad > typicalRad / factor - BAND.ionosphericBendingRad &&
    foundRad < typicalRad * factor + BAND.ionosphericBendingRad
  );
}

function lossIn(span: BandSpan, oxygenDb: number, source: BandSource, parameters: Parameters): BandLoss {
  const { carrier, rays, reference } = source;
  const { from, to, heightKm, lineHeightKm } = span;
  const { xa, xp, xpExact, misfit, sigma } = measureBand(carrier, rays.xpExact, span);
  // The measured intensity includes the noise power, which would hide loss where the signal is faint.
  const signal = (xa - reference.noise) / (1 - reference.noise);
  const thermalDb = thermalSigmaDb(reference.noise / signal, to - from + 1);
  const randomDb = Math.sqrt(
    (DB_PER_UNIT * sigma) ** 2 + thermalDb ** 2 + reference.scatterDb ** 2 + BAND.leastSigmaDb ** 2,
  );
  const noisePowerDb = (DB_PER_UNIT * BAND.noisePowerError * reference.noise * (1 - xa)) / xa;
  const sigmaDb = Math.sqrt(randomDb ** 2 + noisePowerDb ** 2);

  const fault = (): string | null => {
    if (to < from) {
      return Number.isNaN(rays.xpExact[Math.max(0, from - 1)] + rays.xpExact[from]) ? REASONS.gap : REASONS.multipath;
    }
    if (Number.isNaN(xa + xpExact)) return REASONS.gap;
    if (from < reference.span.from || to > reference.span.to) return REASONS.gain;
    if (!(signal > parameters.weakSignalRatio)) return REASONS.weak;
    if (!(misfit <= parameters.maxBandMisfit && xpExact > 0)) return REASONS.multipath;
    if (!bendsLikeAir(rays, span, parameters.maxBendingFactor)) return REASONS.bending;
    if (!(sigmaDb <= parameters.maxBandSigmaDb)) return REASONS.noisy;
    return null;
  };
  const lossDb = decibels(xpExact / signal);
  const firstOrderLossDb = decibels(xp / signal);
  return {
    heightKm,
    lineHeightKm,
    reason: fault(),
    lossDb,
    sigmaDb,
    randomDb,
    oxygenDb,
    firstOrderLossDb,
    gainCorrectionDb: 0,
  };
}

/** Two successive multipath bands mark the onset of tropospheric multipath. All lower bands are rejected. */
function rejectBelowMultipath(losses: BandLoss[], { multipathTopKm }: Parameters): void {
  const spoiled = (k: number) => losses[k]?.reason === REASONS.multipath;
  const onset = losses.findIndex(({ heightKm }, k) => heightKm <= multipathTopKm && spoiled(k) && spoiled(k - 1));
  if (onset >= 0) for (const loss of losses.slice(onset)) loss.reason ??= REASONS.belowMultipath;
}

/** Corrects the losses for gain drift. The uncorrected part and the estimate's sigma are added to `sigmaDb`. */
function correctDrift(usable: BandLoss[], reference: FreeSpace, parameters: Parameters): void {
  const gainAt = gainLoss(usable, reference, parameters);
  for (const loss of usable) {
    const gain = gainAt(loss);
    loss.gainCorrectionDb = parameters.gainCorrection * gain.lossDb;
    loss.lossDb -= loss.gainCorrectionDb;
    loss.firstOrderLossDb -= loss.gainCorrectionDb;
    loss.sigmaDb = Math.sqrt(loss.sigmaDb ** 2 + gain.sigmaDb ** 2 + (gain.lossDb - loss.gainCorrectionDb) ** 2);
  }
}

/** A suspected step of the gain widens the uncertainty or rejects the band. It never alters the loss. */
function allowForSteps(candidates: BandLoss[], parameters: Parameters): void {
  const allowedDb = (loss: BandLoss) => Math.max(parameters.maxBandJumpDb, BAND.erraticSigmas * loss.sigmaDb);
  // Reject negative losses first, so that they do not set the trend for the bands below.
  for (const loss of candidates) if (loss.lossDb < -allowedDb(loss)) loss.reason = REASONS.erratic;
  const usable = candidates.filter((loss) => loss.reason === null);
  const offsetsDb = gainOffsetsDb(usable, parameters);
  for (const [k, loss] of usable.entries()) {
    if (Math.abs(offsetsDb[k]) > allowedDb(loss)) loss.reason = REASONS.erratic;
    loss.sigmaDb = Math.hypot(loss.sigmaDb, offsetsDb[k]);
    if (loss.sigmaDb > parameters.maxBandSigmaDb) loss.reason ??= REASONS.noisy;
  }
}

/**
 * Rejects bands that stand out from their neighbours. Damage inside a band inflates that band's sigma, so the band can
 * pass the earlier tests. A band is an outlier if its loss differs by more than `maxBandJumpDb` from one neighbour, and
 * the other neighbour is erratic or differs as much in the same direction.
 */
function rejectOutliers(losses: BandLoss[], { maxBandJumpDb }: Parameters): void {
  const outliers = losses.filter(({ lossDb }, k) => {
    const above = k > 0 ? losses[k - 1] : undefined;
    const below = k + 1 < losses.length ? losses[k + 1] : undefined;
    // In units of the allowed jump, and zero where the neighbour is absent or invalid.
    const up = above?.reason === null ? (lossDb - above.lossDb) / maxBandJumpDb : 0;
    const down = below?.reason === null ? (lossDb - below.lossDb) / maxBandJumpDb : 0;
    if (above?.reason === REASONS.erratic || below?.reason === REASONS.erratic) return Math.abs(up + down) > 1;
    return Math.min(up, down) > 1 || Math.max(up, down) < -1;
  });
  for (const loss of outliers) loss.reason ??= REASONS.erratic;
}

/** Eq. 11 in each of `spans`, which run from the top down, with its uncertainty and its validity. */
export function bandLosses(spans: BandSpan[], source: BandSource, parameters: Parameters): BandLoss[] {
  const oxygenDb = oxygenLossTableDb(source.carrier.frequencyHz);
  const losses = spans.map((span) => lossIn(span, lookUp(oxygenDb, span.heightKm), source, parameters));
  rejectBelowMultipath(losses, parameters);
  const usable = losses.filter((loss) => loss.reason === null);
  correctDrift(usable, source.reference, parameters);
  allowForSteps(usable, parameters);
  rejectOutliers(losses, parameters);
  return losses;
}
