import { INELIGIBILITY_REASONS, type IneligibilityReason } from "../../../model/eligibility.ts";
import { flag } from "../../../model/flags.ts";
import type { Parameters } from "../../../model/parameters.ts";
import type { SporadicE } from "../../../model/summary.ts";
import { amplitudeNoise, amplitudeOf, runningSpread } from "../../derived/scintillation.ts";
import { hasSmoothedSnr } from "../../empirical/cleaning/smoothed-snr.ts";
import { isKnown } from "../../signal/known.ts";
import type { Span } from "../../signal/span.ts";
import type { ERegionGeometry } from "../e-region.ts";
import { rounded } from "../round.ts";
import type { Track } from "../track.ts";
import { indexOfMax, kmPerSample, spanBetween } from "./heights.ts";
import { NO_PHASE_INDICES, phaseIndices } from "./phase-indices.ts";

export interface Detection {
  /** The indices before the test for F-region turbulence. */
  indices: Omit<SporadicE, "fRegion" | keyof ERegionGeometry>;
  /** The sample with the largest S4, or null if that S4 is below the threshold. */
  detectedAt: number | null;
  /** Standard deviation of the white noise on the amplitude. */
  noise: number;
  flags: string[];
}

/** Writes the running S4 of an intensity, or the snr-std of an amplitude, to a span of `out`. */
export function scintillation(
  track: Track,
  values: Float64Array,
  span: Span,
  { s4WindowKm: windowKm, s4MinFill: minFill }: Parameters,
  out: Float32Array = new Float32Array(track.length).fill(Number.NaN),
): Float32Array {
  return runningSpread(values, track.straightLineHeightKm, { windowKm, minFill }, span, out);
}

function hasSignal(track: Track, bottomKm: number, topKm: number): boolean {
  const { from, to } = spanBetween(track, bottomKm, topKm);
  return track.primary.intensity.subarray(from, to + 1).some((value) => value >= 0);
}

/** The total height range, within a span, over which the signal is missing or faulty. */
function lostHeightKm(track: Track, faults: Span[], { from, to }: Span): number {
  const { intensity } = track.primary;
  let lostKm = 0;
  for (let i = from; i <= to; i++) if (!isKnown(intensity[i])) lostKm += Math.abs(kmPerSample(track, i));
  for (const fault of faults) {
    const samples = Math.min(to, fault.to) - Math.max(from, fault.from) + 1;
    lostKm += Math.max(0, samples) * Math.abs(kmPerSample(track, fault.from));
  }
  return lostKm;
}

/**
 * The perigee height up to which S4 is known, at most `layerTopKm`; NaN if S4 is known nowhere. Statistics count every
 * height below this top as observed. Above `sporadicECoverTopKm`, the coverage therefore ends at the first gap that
 * could hide a layer.
 */
function observedTopKm(track: Track, s4: Float32Array, parameters: Parameters): number {
  const { layerBottomKm, layerTopKm, sporadicEBottomKm, sporadicECoverTopKm, sporadicEMaxGapKm } = parameters;
  const { from, to } = spanBetween(track, Math.min(layerBottomKm, sporadicEBottomKm), layerTopKm);
  const heightsKm = track.straightLineHeightKm;
  const [lowest, highest, up] = track.geometry === "rising" ? [from, to, 1] : [to, from, -1];
  // S4 is also unknown for a part of its window on each side of a gap.
  const longestGapKm = sporadicEMaxGapKm + parameters.s4WindowKm / 2;
  let topKm = Number.NaN;
  for (let i = lowest; i >= from && i <= to; i += up) {
    if (!(s4[i] >= 0)) continue;
    if (heightsKm[i] > sporadicECoverTopKm && heightsKm[i] - topKm > longestGapKm) break;
    topKm = i === highest && heightsKm[i + up] > layerTopKm ? layerTopKm : heightsKm[i];
  }
  return topKm;
}

/** The sporadic-E indices of a record. `s4` is already NaN at the `faults` of the receiver. */
export function detectSporadicE(track: Track, s4: Float32Array, faults: Span[], parameters: Parameters): Detection {
  const { sporadicEBottomKm: bottomKm, sporadicECoverTopKm: topKm, layerBottomKm, layerTopKm, s4WindowKm } = parameters;
  const needed = spanBetween(track, Math.min(bottomKm - s4WindowKm, layerBottomKm), layerTopKm + s4WindowKm);
  const amplitude = amplitudeOf(track.primary.intensity, needed);
  const { from, to } = spanBetween(track, layerBottomKm, layerTopKm);
  const noise = amplitudeNoise(amplitude, from, to);
  const noiseS4 = 2 * noise;
  const flags: string[] = [];
  const reachesTop = hasSignal(track, topKm, Infinity);
  const reachesBottom = hasSignal(track, -Infinity, bottomKm);
  const lostKm = lostHeightKm(track, faults, spanBetween(track, bottomKm, topKm));
  const holed = reachesTop && reachesBottom && lostKm > parameters.sporadicEMaxGapKm;
  if (holed) {
    const found = `${lostKm.toFixed(1)} km of signal is missing or faulty at ${bottomKm}-${topKm} km`;
    flags.push(flag("sporadic-e-gap", `${found}, enough to hide a layer, so statistics leave the record out`));
  }
  const noisy = noiseS4 > parameters.sporadicEMaxNoiseS4;
  if (noisy) {
    const found = `receiver noise alone gives an S4 of ${noiseS4.toFixed(2)}`;
    flags.push(flag("sporadic-e-noise", `${found}, so statistics leave the record out`));
  }

  const searched = spanBetween(track, bottomKm, layerTopKm);
  const snrStd = scintillation(track, amplitude, searched, parameters);
  for (const fault of faults) snrStd.fill(Number.NaN, fault.from, fault.to + 1);
  const peak = indexOfMax(s4, searched);
  const measurable = peak >= 0 && !(noisy && s4[peak] < parameters.layerContrast * noiseS4);
  const s4Max = measurable ? rounded(s4[peak], 4) : null;
  const snrStdMax = measurable ? rounded(snrStd[indexOfMax(snrStd, searched)], 4) : null;
  // The rounded value decides, so that a query on the stored index agrees with `detected`.
  const detected = s4Max !== null && s4Max >= parameters.s4Threshold;
  const applies: Partial<Record<IneligibilityReason, boolean>> = {
    "top-too-low": !reachesTop,
    "bottom-too-high": !reachesBottom,
    gap: holed || peak < 0,
    noise: noisy,
    "smoothed-snr": hasSmoothedSnr(track.primary),
  };
  const reason = INELIGIBILITY_REASONS.find((each) => applies[each]) ?? null;
  return {
    indices: {
      eligible: reason === null,
      reason,
      detected,
      s4Max,
      snrStdMax,
      // With a smoothed amplitude, a layer cannot be told from a cycle slip.
      ...(measurable && !applies["smoothed-snr"] ? phaseIndices(track, s4, parameters) : NO_PHASE_INDICES),
      topKm: rounded(observedTopKm(track, s4, parameters), 2),
    },
    detectedAt: detected ? peak : null,
    noise,
    flags,
  };
}
