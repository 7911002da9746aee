import { isKnown } from "../signal/known.ts";
import type { Span } from "../signal/span.ts";
import type { Carrier } from "./carrier.ts";
import type { Track } from "./track.ts";

/** The samples of one 1 km band of perigee height. */
export interface BandSpan extends Span {
  heightKm: number;
  /** Straight-line height at the middle sample. */
  lineHeightKm: number;
  /** Half-width, in samples, of the linear taper of the weight across each edge of the band. */
  taper: number;
}

/** Weighted means of one signal within one band. Every field is NaN if a sample is missing. */
export interface BandMeasure {
  xa: number;
  xp: number;
  xpExact: number;
  /** RMS of the residual Xa − Y·Xp, divided by the mean of Xa, where Y = mean(Xa)/mean(Xp). */
  misfit: number;
  /** Relative standard deviation of Y, estimated from that residual. */
  sigma: number;
}

/**
 * The 1 km bands that the record crosses completely, from the top down. A band is the contiguous run of samples from
 * the ray's first descent through the band's top to its first descent through the bottom. The noise of the phase
 * acceleration cancels in a sum over contiguous samples, which it would not do if each sample were binned by its own
 * noisy height.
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
    const taper = Math.round(fadeKm * (left - entered));
    if (entered - taper <= first || left + taper > last) return [];
    const [from, to] = setting ? [entered, left - 1] : [length - left, length - entered - 1];
    const lineHeightKm = track.straightLineHeightKm[(from + to + 1) >> 1];
    return { heightKm: Math.floor(topKm) - band, lineHeightKm, from, to, taper };
  });
}

/**
 * Averages Xa and Xp over a band, so that Y is a ratio of means. Noise and diffraction only move energy between nearby
 * samples, so the error of a mean arises at the band's edges. Tapered edges reduce that error, and the standard
 * deviation of the residual's cumulative sum estimates it.
 */
export function measureBand({ xa, xp }: Carrier, xpExact: Float64Array, band: BandSpan): BandMeasure {
  const { taper } = band;
  const from = band.from - taper;
  const to = band.to + taper;
  const slope = 1 / (2 * taper);
  let sumXa = 0;
  let sumXp = 0;
  let sumExact = 0;
  for (let i = from; i <= to; i++) {
    const inward = (2 * i <= from + to ? i - from : to - i) + 0.5;
    const weight = inward < 2 * taper ? inward * slope : 1;
    sumXa += weight * xa[i];
    sumXp += weight * xp[i];
    sumExact += weight * xpExact[i];
  }
  const y = sumXa / sumExact;
  let squares = 0;
  let running = 0;
  let sumRunning = 0;
  let squaresRunning = 0;
  for (let i = from; i <= to; i++) {
    const residual = xa[i] - y * xpExact[i];
    squares += residual * residual;
    running += residual;
    sumRunning += running;
    squaresRunning += running * running;
  }
  const count = band.to - band.from + 1;
  const summed = to - from + 1;
  const runningVariance = Math.max(0, squaresRunning / summed - (sumRunning / summed) ** 2);
  return {
    xa: sumXa / count,
    xp: sumXp / count,
    xpExact: sumExact / count,
    misfit: (Math.sqrt(squares / summed) * count) / sumXa,
    sigma: Math.sqrt(runningVariance) / sumXa,
  };
}
