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

/** Null where the second signal is absent, or its SNR was smoothed by the receiver and no longer matches its phase. */
function secondSignalLosses(
  { primary, secondary }: Track,
  spans: BandSpan[],
  parameters: Parameters,
): BandLoss[] | null {
  if (!secondary?.freeSpace || hasSmoothedSecondSnr(primary, secondary)) return null;
  const start = Math.min(...spans.map((span) => span.start - span.fade));
  const end = Math.max(...spans.map((span) => span.end + span.fade));
  return bandLosses(
    spans,
    { carrier: secondary, rays: secondary.traceRays(start, end), reference: secondary.freeSpace },
    parameters,
  );
}

function meanOf(losses: BandLoss[], { meanBottomKm, meanTopKm, bandBottomKm, bandTopKm }: Parameters) {
  const counted = losses.filter(({ reason, heightKm }) => !reason && heightKm >= meanBottomKm && heightKm <= meanTopKm);
  const meanY = counted.reduce((sum, { lossDb }) => sum + fromDecibels(-lossDb), 0) / counted.length;
  const correctionDb = counted.reduce((sum, loss) => sum + loss.gainCorrectionDb, 0) / counted.length;
  const wanted = Math.floor(meanTopKm) - Math.ceil(meanBottomKm) + 1;
  const cut = bandBottomKm > Math.ceil(meanBottomKm) || bandTopKm < Math.floor(meanTopKm);
  // The loss grows tenfold down the range, so a mean over one end of it compares with no other.
  const lopsided = counted.length > 0 && (counted.length < wanted / 2 || cut);
  const found = `mean Y rests on ${counted.length} of the ${wanted} bands at ${meanBottomKm}-${meanTopKm} km`;
  return {
    means: {
      meanY: rounded(meanY, 4),
      meanLossDb: rounded(-decibels(meanY), 3),
      gainCorrectionDb: rounded(correctionDb, 3),
    },
    flags: lopsided ? [flag("few-bands", `${found}; compare this record with others band by band`)] : [],
  };
}

/** Loss in 1 km bands by rising height. Null when the record has no band, no free-space reference or no true SNR. */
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
  // The gain needs its own bands, whichever are asked for.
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
