import { flag } from "../../../model/flags.ts";
import type { Parameters } from "../../../model/parameters.ts";
import type { SporadicE } from "../../../model/summary.ts";
import { amplitudeNoise, amplitudeOf, runningSpread } from "../../physics/layers/scintillation.ts";
import type { ERegionGeometry } from "../e-region.ts";
import { rounded } from "../round.ts";
import { hasSmoothedSnr } from "../smoothed-snr.ts";
import type { Track } from "../track.ts";
import { indexOfMax, kmPerSample, type Span, spanBetween } from "./heights.ts";

export interface Detection {
  /** Before the screen for turbulence. */
  indices: Omit<SporadicE, "fRegion" | keyof ERegionGeometry>;
  /** The sample at which S4 reached the threshold most clearly, if it did. */
  detectedAt: number | null;
  /** White noise on the amplitude. */
  noise: number;
  flags: string[];
}

/** The running S4 of an intensity, or snr-std of an amplitude, within a span. Elsewhere `out` stays as it is. */
export function scintillation(
  track: Track,
  values: Float64Array,
  span: Span,
  { s4WindowKm: windowKm, s4MinFill: minFill }: Parameters,
  out: Float32Array = new Float32Array(track.length).fill(Number.NaN),
): Float32Array {
  return runningSpread(values, track.straightLineHeightKm, { windowKm, minFill }, span, out);
}

/** Whether the signal reaches both ends of the range, and how much height it lacks between them. */
function coverage(track: Track, faults: Span[], bottomKm: number, topKm: number): { spans: boolean; lostKm: number } {
  const { intensity } = track.primary;
  const hasSignal = (fromKm: number, toKm: number) => {
    const { from, to } = spanBetween(track, fromKm, toKm);
    return intensity.subarray(from, to + 1).some((value) => value >= 0);
  };
  const { from, to } = spanBetween(track, bottomKm, topKm);
  let lostKm = 0;
  for (let i = from; i <= to; i++) if (Number.isNaN(intensity[i])) lostKm += Math.abs(kmPerSample(track, i));
  for (const fault of faults) {
    const samples = Math.min(to, fault.to) - Math.max(from, fault.from) + 1;
    lostKm += Math.max(0, samples) * Math.abs(kmPerSample(track, fault.from));
  }
  return { spans: hasSignal(-Infinity, bottomKm) && hasSignal(topKm, Infinity), lostKm };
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
  const { spans, lostKm } = coverage(track, faults, bottomKm, topKm);
  const holed = spans && lostKm > parameters.sporadicEMaxGapKm;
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
  // Judged on the rounded value, as a query on the stored index will judge it.
  const detected = s4Max !== null && s4Max >= parameters.s4Threshold;
  const eligible = spans && !holed && !noisy && measurable && !hasSmoothedSnr(track.primary);
  return {
    indices: {
      eligible,
      reason: null,
      detected,
      s4Max,
      snrStdMax,
      sigmaPhiMaxRad: null,
      tecPerturbationMaxTecu: null,
      topKm: null,
    },
    detectedAt: detected ? peak : null,
    noise,
    flags,
  };
}
