import type { Parameters } from "../../../model/parameters.ts";
import { heightAt, kmPerSample } from "../../analysis/layers/heights.ts";
import type { Track } from "../../analysis/track.ts";
import { scratch } from "../../signal/scratch.ts";
import type { Span } from "../../signal/span.ts";
import { FADE } from "../calibration.ts";

/** A stretch where the intensity stays below its surroundings. */
export interface Fade {
  /** The fractional sample of the fade's centroid. */
  index: number;
  heightKm: number;
  widthKm: number;
  /**
   * ∫(1 − X) dh over the fade, for attenuation X and height h. It equals the distance by which the layer spreads the
   * rays at the fade's two edges.
   */
  areaKm: number;
}

/** Returns a function that gives the mean of the known values in any part of a span. */
function meansOver(values: Float64Array, { from, to }: Span): (first: number, last: number) => number {
  const sums = scratch(to - from + 2);
  const counts = scratch(to - from + 2);
  for (let i = 0; i <= to - from; i++) {
    const present = values[from + i] >= 0;
    sums[i + 1] = sums[i] + (present ? values[from + i] : 0);
    counts[i + 1] = counts[i] + (present ? 1 : 0);
  }
  return (first, last) => {
    const start = Math.max(first, from) - from;
    const end = Math.min(last, to) - from + 1;
    return (sums[end] - sums[start]) / (counts[end] - counts[start]);
  };
}

/** The longest run of samples whose intensity is below level·(1 − dimming/2). */
function longestDimRun(intensity: Float64Array, { from, to }: Span, level: number, dimming: number): number {
  let longest = 0;
  for (let i = from, run = 0; i <= to; i++) {
    run = intensity[i] < level * (1 - dimming / 2) ? run + 1 : 0;
    longest = Math.max(longest, run);
  }
  return longest;
}

/** The fades whose centre lies in a disturbed span or within an S4 window of it. */
export function fadesWithin(track: Track, span: Span, parameters: Parameters): Fade[] {
  const { s4WindowKm, fadeSmoothingKm, fadeSurroundKm, fadeMinDimming, fadeMaxWidthKm } = parameters;
  const { intensity } = track.primary;
  const stepKm = Math.abs(kmPerSample(track, (span.from + span.to) / 2));
  const window = s4WindowKm / stepKm;
  const half = Math.round(fadeSmoothingKm / 2 / stepKm);
  const reach = Math.round(fadeSurroundKm / stepKm);
  const wide = { from: Math.max(0, span.from - reach), to: Math.min(track.length - 1, span.to + reach) };
  const mean = meansOver(intensity, wide);
  // Refraction conserves energy, so the mean across the whole disturbance is the undisturbed level.
  const level = mean(wide.from, wide.to);

  const fades: Fade[] = [];
  let start = wide.from;
  let sum = 0;
  let moment = 0;
  let deepest = 0;
  for (let i = wide.from; i <= wide.to + 1; i++) {
    const dimming = i > wide.to ? 0 : 1 - mean(i - half, i + half) / level;
    if (dimming > fadeMinDimming) {
      sum += dimming;
      moment += dimming * i;
      deepest = Math.max(deepest, dimming);
      continue;
    }
    const index = moment / sum;
    const inside = sum > 0 && index > span.from - window && index < span.to + window;
    // Dimming that lasts to the edge of the surroundings is a change of gain, unless the record ends there.
    const closed = (start > wide.from || start === 0) && (i <= wide.to || i === track.length);
    const widthKm = (i - start) * stepKm;
    const plausible = inside && closed && widthKm <= fadeMaxWidthKm;
    if (plausible && longestDimRun(intensity, { from: start, to: i - 1 }, level, deepest) >= FADE.leastSamples) {
      fades.push({ index, heightKm: heightAt(track, index), widthKm, areaKm: sum * stepKm });
    }
    start = i + 1;
    sum = moment = deepest = 0;
  }
  return fades;
}
