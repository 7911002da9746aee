import type { Parameters } from "../../../model/parameters.ts";
import type { SporadicE } from "../../../model/summary.ts";
import { metresPerTecu, wavelengthM } from "../../derived/carrier.ts";
import { PHASE_INDICES } from "../../empirical/calibration.ts";
import { phaseStretches, undoDiffraction } from "../../empirical/layers/phase-stretches.ts";
import { detrended } from "../../signal/detrend.ts";
import type { Span } from "../../signal/span.ts";
import { rounded } from "../round.ts";
import type { Track } from "../track.ts";
import { spanBetween } from "./heights.ts";

export type PhaseIndices = Pick<SporadicE, "sigmaPhiMaxRad" | "tecPerturbationMaxTecu">;

export const NO_PHASE_INDICES: PhaseIndices = { sigmaPhiMaxRad: null, tecPerturbationMaxTecu: null };

const LEAST_HALF_WINDOW = 2;

function largestSize(values: Float64Array, { from, to }: Span): number {
  let largest = -Infinity;
  for (let i = from; i <= to; i++) if (Math.abs(values[i]) > largest) largest = Math.abs(values[i]);
  return largest;
}

/** The largest variance in a running window of 2·half + 1 values, among the whole windows centred within a span. */
function largestVariance(values: Float64Array, half: number, { from, to }: Span): number {
  const count = 2 * half + 1;
  const first = Math.max(0, from - half);
  let sum = 0;
  let squares = 0;
  let largest = -Infinity;
  for (let i = first, last = Math.min(values.length - 1, to + half); i <= last; i++) {
    const leaving = i - count >= first ? values[i - count] : 0;
    sum += values[i] - leaving;
    squares += values[i] * values[i] - leaving * leaving;
    const spread = count * squares - sum * sum;
    if (spread > largest && i - first >= count - 1) largest = spread;
  }
  return largest / (count * count);
}

/**
 * The maxima, over the heights of detection, of the phase scintillation index σφ and of the perturbation of the slant
 * electron content. Both use the first signal's phase, detrended by a running cubic over `phaseDetrendKm`.
 */
export function phaseIndices(track: Track, s4: Float32Array, parameters: Parameters): PhaseIndices {
  const { sporadicEBottomKm, layerTopKm, phaseDetrendKm, s4WindowKm } = parameters;
  const searched = spanBetween(track, sporadicEBottomKm, layerTopKm);
  const needed = spanBetween(track, sporadicEBottomKm - phaseDetrendKm / 2, layerTopKm + phaseDetrendKm / 2);
  if (searched.to < searched.from) return NO_PHASE_INDICES;
  let peakM = -Infinity;
  let varianceM2 = -Infinity;
  for (const stretch of phaseStretches(track, s4, needed)) {
    const { from, to } = stretch;
    const depthKm = Math.abs(track.straightLineHeightKm[to] - track.straightLineHeightKm[from]);
    if (depthKm < PHASE_INDICES.leastWindowShare * phaseDetrendKm || to - from < 2 * LEAST_HALF_WINDOW) continue;
    const halfOf = (windowKm: number) =>
      Math.max(LEAST_HALF_WINDOW, Math.round(((to - from) * windowKm) / depthKm / 2));
    undoDiffraction(track, s4, stretch);
    const residualM = detrended(stretch.phaseM, halfOf(phaseDetrendKm));
    const within = { from: Math.max(from, searched.from) - from, to: Math.min(to, searched.to) - from };
    peakM = Math.max(peakM, largestSize(residualM, within));
    varianceM2 = Math.max(varianceM2, largestVariance(residualM, halfOf(s4WindowKm), within));
  }
  const { frequencyHz } = track.primary;
  return {
    sigmaPhiMaxRad: rounded((2 * Math.PI * Math.sqrt(varianceM2)) / wavelengthM(frequencyHz), 4),
    tecPerturbationMaxTecu: rounded(peakM / metresPerTecu(frequencyHz), 4),
  };
}
