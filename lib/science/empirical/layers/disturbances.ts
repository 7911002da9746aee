import { flag } from "../../../model/flags.ts";
import type { Parameters } from "../../../model/parameters.ts";
import { spanBetween } from "../../analysis/layers/heights.ts";
import type { Track } from "../../analysis/track.ts";
import type { Span } from "../../signal/span.ts";
import { quantile } from "../../signal/statistics.ts";
import { BACKGROUND } from "../calibration.ts";

export interface Survey {
  /** The smallest S4 at which a layer is listed in this record. */
  threshold: number;
  /** The S4 of noise, and of scintillation at all heights. */
  background: number;
  /** Stretches that plasma disturbs. */
  disturbances: Span[];
  /** Stretches where only the amplitude varies, so that the receiver or its antenna is the cause. */
  faults: Span[];
  flags: string[];
}

const BACKGROUND_SAMPLES = 128;

function sampledQuantile(values: ArrayLike<number>, { from, to }: Span, share: number): number {
  const stride = Math.max(1, Math.round((to - from) / BACKGROUND_SAMPLES));
  const sampled: number[] = [];
  for (let i = from; i <= to; i += stride) if (values[i] >= 0) sampled.push(values[i]);
  return quantile(sampled, share);
}

/**
 * The spans in which S4 reaches the threshold. They are joined across short quiet intervals, and across deep fades,
 * where the intensity is low and S4 can be low too.
 */
function disturbedSpans(
  track: Track,
  s4: Float32Array,
  searched: Span,
  threshold: number,
  parameters: Parameters,
): Span[] {
  const heights = track.straightLineHeightKm;
  const { intensity } = track.primary;
  const shadow = parameters.layerShadow * sampledQuantile(intensity, searched, 0.5);
  const spans: (Span & { scintillates: boolean })[] = [];
  for (let i = searched.from; i <= searched.to; i++) {
    const scintillates = s4[i] >= threshold;
    if (!scintillates && !(intensity[i] < shadow)) continue;
    const last = spans.at(-1);
    if (last && Math.abs(heights[i] - heights[last.to]) < parameters.layerSeparationKm) {
      last.to = i;
      last.scintillates ||= scintillates;
    } else spans.push({ from: i, to: i, scintillates });
  }
  return spans.filter((span) => span.scintillates);
}

/**
 * Whether the amplitude varies too much for the phase. By Eq. 16, RMS(Xa)/RMS(Xp) about the means equals m/m₀, where m₀
 * is the perigee's m. No plasma gives a ratio above about 3.
 */
export function isAmplitudeOnly({ primary: { xa, xp } }: Track, { from, to }: Span, parameters: Parameters): boolean {
  let count = 0;
  let sumA = 0;
  let sumP = 0;
  let squaresA = 0;
  let squaresP = 0;
  for (let i = from; i <= to; i++) {
    if (Number.isNaN(xa[i] + xp[i])) continue;
    count++;
    sumA += xa[i];
    sumP += xp[i];
    squaresA += xa[i] * xa[i];
    squaresP += xp[i] * xp[i];
  }
  const excess = Math.sqrt((count * squaresA - sumA * sumA) / Math.abs(count * squaresP - sumP * sumP));
  return excess > parameters.layerMaxAmplitudeExcess;
}

/** The heights of a span, as in "92-104 km". */
export function heightRange({ straightLineHeightKm: heights }: Track, { from, to }: Span): string {
  const ends = [heights[from], heights[to]];
  return `${Math.floor(Math.min(...ends))}-${Math.ceil(Math.max(...ends))} km`;
}

/** Where the signal is disturbed beyond the record's background: its noise, and scintillation at all heights. */
export function survey(track: Track, s4: Float32Array, parameters: Parameters): Survey {
  const { layerS4Threshold, layerContrast } = parameters;
  const searched = spanBetween(track, parameters.layerBottomKm, parameters.layerTopKm);
  const background = sampledQuantile(s4, searched, 0.25) / BACKGROUND.quartileShare || 0;
  const threshold = Math.max(Math.hypot(layerS4Threshold, background), layerContrast * background);
  const spans = disturbedSpans(track, s4, searched, threshold, parameters);
  const faults = spans.filter((span) => isAmplitudeOnly(track, span, parameters));

  const flags: string[] = [];
  if (background > layerS4Threshold) {
    const cause = `S4 is about ${background.toFixed(2)} at all heights, from noise or from scintillation elsewhere`;
    flags.push(flag("high-background", `${cause}, so layers below an S4 of ${threshold.toFixed(2)} may be missed`));
  }
  if (faults.length > 0) {
    const where = faults.slice(0, 3).map((span) => heightRange(track, span));
    const found = `the amplitude varies at ${where.join(", ")}${faults.length > 3 ? " and elsewhere" : ""}`;
    flags.push(flag("amplitude-fault", `${found} while the phase does not, so that is left out of S4 and the layers`));
  }
  return { threshold, background, disturbances: spans.filter((span) => !faults.includes(span)), faults, flags };
}
