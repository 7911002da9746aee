import { flag } from "../../model/flags.ts";
import type { Parameters } from "../../model/parameters.ts";
import type { Absorption, Band } from "../../model/summary.ts";
import { decibels, fromDecibels } from "../derived/carrier.ts";
import { type BandLoss, bandLosses } from "../empirical/absorption/band-loss.ts";
import { GAIN } from "../empirical/calibration.ts";
import { hasSmoothedSecondSnr, hasSmoothedSnr } from "../empirical/cleaning/smoothed-snr.ts";
import { type BandSpan, bandSpans } from "./bands.ts";
import { rounded } from "./round.ts";
import type { Track } from "./track.ts";

/**
 * The band losses of the second signal. Null if that signal is absent, or if the receiver smoothed its SNR, which then
 * does not match its phase.
 */
function secondSignalLosses(
  { primary, secondary }: Track,
  spans: BandSpan[],
  parameters: Parameters,
): BandLoss[] | null {
  if (!secondary?.freeSpace || hasSmoothedSecondSnr(primary, secondary)) return null;
  const from = Math.min(...spans.map((span) => span.from - span.taper));
  const to = Math.max(...spans.map((span) => span.to + span.taper));
  return bandLosses(
    spans,
    { carrier: secondary, rays: secondary.traceRays({ from, to }), reference: secondary.freeSpace },
    parameters,
  );
}

function meanOf(losses: BandLoss[], { meanBottomKm, meanTopKm, bandBottomKm, bandTopKm }: Parameters) {
  const counted = losses.filter(({ reason, heightKm }) => !reason && heightKm >= meanBottomKm && heightKm <= meanTopKm);
  const meanY = counted.reduce((sum, { lossDb }) => sum + fromDecibels(-lossDb), 0) / counted.length;
  const correctionDb = counted.reduce((sum, loss) => sum + loss.gainCorrectionDb, 0) / counted.length;
  const wanted = Math.floor(meanTopKm) - Math.ceil(meanBottomKm) + 1;
  const cut = bandBottomKm > Math.ceil(meanBottomKm) || bandTopKm < Math.floor(meanTopKm);
  // The loss grows tenfold from the top of the range to the bottom, so a mean over part of the range is not comparable
  // with the means of other records.
  const unrepresentative = counted.length > 0 && (counted.length < wanted / 2 || cut);
  const found = `mean Y rests on ${counted.length} of the ${wanted} bands at ${meanBottomKm}-${meanTopKm} km`;
  return {
    means: {
      meanY: rounded(meanY, 4),
      meanLossDb: rounded(-decibels(meanY), 3),
      gainCorrectionDb: rounded(correctionDb, 3),
    },
    flags: unrepresentative ? [flag("few-bands", `${found}; compare this record with others band by band`)] : [],
  };
}

/**
 * The absorption loss in 1 km bands, by rising height. Null if the record has no band, no free-space reference or a
 * smoothed SNR.
 */
export function measureAbsorption(
  track: Track,
  parameters: Parameters,
): { absorption: Absorption | null; flags: string[] } {
  const { primary } = track;
  if (!primary.freeSpace) {
    const need = `${parameters.minReferenceDepthKm} km of undamaged record above ${parameters.referenceFloorKm} km`;
    return { absorption: null, flags: [flag("no-free-space-reference", `absorption and Xa need ${need}`)] };
  }
  if (hasSmoothedSnr(primary)) {
    const found = "the first signal's SNR was averaged or interpolated, which hides layers and distorts the loss";
    return { absorption: null, flags: [flag("smoothed-snr", `${found}, so statistics leave the record out`)] };
  }
  // The gain correction needs bands of its own, even outside the requested range.
  const { bandBottomKm, bandTopKm, gainTopKm, bandFadeKm } = parameters;
  const spans = bandSpans(
    track,
    Math.min(bandBottomKm, GAIN.absorbingKm[0]),
    Math.max(bandTopKm, gainTopKm),
    bandFadeKm,
  );
  const askedFor = ({ heightKm }: { heightKm: number }) => heightKm >= bandBottomKm && heightKm <= bandTopKm;
  if (!spans.some(askedFor)) return { absorption: null, flags: [] };

  const losses = bandLosses(spans, { carrier: primary, rays: track.rays, reference: primary.freeSpace }, parameters);
  const secondLosses = secondSignalLosses(track, spans, parameters);
  const bands = losses.map(({ heightKm, reason, oxygenDb }, k): Band => {
    const first = reason ? null : losses[k];
    const second = secondLosses?.[k];
    const secondUsable = first && second?.reason === null && second.sigmaDb <= parameters.maxSecondSigmaDb;
    return {
      heightKm,
      valid: !reason,
      reason,
      lossDb: rounded(first?.lossDb, 3),
      sigmaDb: first && Math.ceil(first.sigmaDb * 1000) / 1000,
      firstOrderLossDb: rounded(first?.firstOrderLossDb, 3),
      secondSignalLossDb: secondUsable ? rounded(second.lossDb, 3) : null,
      gainCorrectionDb: rounded(first?.gainCorrectionDb, 3),
      oxygenLossDb: rounded(oxygenDb, 3),
    };
  });
  const { means, flags } = meanOf(losses.filter(askedFor), parameters);
  return { absorption: { ...means, bands: bands.filter(askedFor).reverse() }, flags };
}
