import { isKnown } from "../signal/known.ts";
import type { Carrier } from "./carrier.ts";
import type { Track } from "./track.ts";

/** Samples `start` to below `end`. */
export interface Span {
  start: number;
  end: number;
}

/** A band's samples, and how many on either side of each edge its weight takes to fade. */
export interface BandSpan extends Span {
  heightKm: number;
  /** Of the straight line, in the band's middle. */
  lineHeightKm: number;
  fade: number;
}

/** What one signal shows within one band. Every field is NaN if a sample is missing. */
export interface BandMeasure {
  xa: number;
  xp: number;
  xpExact: number;
  /** RMS of Xa − Y·Xp, over the mean of Xa. */
  misfit: number;
  /** Relative standard deviation that this misfit gives to Y. */
  sigma: number;
}

/**
 * The 1 km bands that the record passes right through, from the top down. A band runs from where the ray first sinks
 * through its top to where it first sinks through its bottom. Sorting samples by their own noisy heights instead
 * would break up the sums in which the noise of the acceleration cancels.
 */
export function bandSpans(track: Track, bottomKm: number, topKm: number, fadeKm: number): BandSpan[] {
  const { perigeeHeightKm, length } = track;
  const setting = track.geometry === "setting";
  const crossings: number[] = [];
  let edgeKm = Math.floor(topKm) + 0.5;
  let first = -1;
  let last = -1;
  const lowestEdgeKm = Math.ceil(bottomKm) - 0.5;
  for (let k = 0; k < length; k++) {
    const heightKm = perigeeHeightKm[setting ? k : length - 1 - k];
    if (!isKnown(heightKm)) continue;
    if (first < 0) first = k;
    last = k;
    for (; heightKm < edgeKm && edgeKm >= lowestEdgeKm; edgeKm--) crossings.push(k);
  }
  return crossings.slice(1).flatMap((left, band) => {
    const entered = crossings[band];
    const fade = Math.round(fadeKm * (left - entered));
    if (entered - fade <= first || left + fade > last) return [];
    const [start, end] = setting ? [entered, left] : [length - left, length - entered];
    const lineHeightKm = track.straightLineHeightKm[(start + end) >> 1];
    return { heightKm: Math.floor(topKm) - band, lineHeightKm, start, end, fade };
  });
}

/**
 * Means of the attenuations, taken before they are divided. Noise and diffraction only move energy between nearby
 * samples, so the error of a mean arises at its edges. Soft edges reduce it, and the wander of the running sum of the
 * misfit measures it.
 */
export function measureBand({ xa, xp }: Carrier, xpExact: Float64Array, { start, end, fade }: BandSpan): BandMeasure {
  const from = start - fade;
  const to = end + fade;
  const slope = 1 / (2 * fade);
  let sumXa = 0;
  let sumXp = 0;
  let sumExact = 0;
  for (let i = from; i < to; i++) {
    const inward = (2 * i < from + to ? i - from : to - 1 - i) + 0.5;
    const weight = inward < 2 * fade ? inward * slope : 1;
    sumXa += weight * xa[i];
    sumXp += weight * xp[i];
    sumExact += weight * xpExact[i];
  }
  const y = sumXa / sumExact;
  let squares = 0;
  let running = 0;
  let sumRunning = 0;
  let squaresRunning = 0;
  for (let i = from; i < to; i++) {
    const residual = xa[i] - y * xpExact[i];
    squares += residual * residual;
    running += residual;
    sumRunning += running;
    squaresRunning += running * running;
  }
  const count = end - start;
  const wander = Math.max(0, squaresRunning / (to - from) - (sumRunning / (to - from)) ** 2);
  return {
    xa: sumXa / count,
    xp: sumXp / count,
    xpExact: sumExact / count,
    misfit: (Math.sqrt(squares / (to - from)) * count) / sumXa,
    sigma: Math.sqrt(wander) / sumXa,
  };
}
