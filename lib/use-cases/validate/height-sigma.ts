import type { Reading } from "../../formats/ionosonde/table.ts";
import { type Estimate, groupSums, logJackknife } from "./jackknife.ts";
import { type HeightPair, type Pair, stationKeyOf } from "./pairing.ts";

/** Readings that are farther apart may be of different layers. */
const GREATEST_STEP_MS = 60 * 60_000;
const LEAST_STEPS = 10;
const LEAST_GROUPS = 10;

/**
 * The scatter s of a station's h′Es, from the differences Δ between successive readings: s² = mean(Δ²) / 2. It includes
 * the layer's own change between ionograms. Null if the readings, which are in order, have too few such differences.
 */
export function heightScatterKm(readings: Reading[]): number | null {
  const squares = readings.flatMap(({ utcMs, virtualHeightKm: km }, i) => {
    const earlierKm = readings[i - 1]?.virtualHeightKm ?? null;
    const follows = earlierKm !== null && utcMs - readings[i - 1].utcMs <= GREATEST_STEP_MS;
    return follows && km !== null ? (km - earlierKm) ** 2 : [];
  });
  if (squares.length < LEAST_STEPS) return null;
  return Number(Math.sqrt(squares.reduce((sum, square) => sum + square) / (2 * squares.length)).toFixed(3));
}

/**
 * The test of the corrected height's sigma σ. For each pair z = (e − b) / √(σ² + s²), where e is the corrected height
 * minus h′Es, b is the weighted mean of e at the pair's station, and s is that station's scatter.
 */
export interface HeightSigma {
  pairs: number;
  /** The RMS of σ and of s over the pairs. */
  sigmaKm: number;
  scatterKm: number;
  /** Pairs whose station's scatter is not known. Their s is taken as 0, which makes the ratio an upper limit. */
  withoutScatter: number;
  /** The RMS of z, which is 1 if σ is well calibrated. */
  ratio: Estimate;
  /** The shares of |z| up to 1 and above 3. A normal distribution gives 0.683 and 0.003. */
  withinOneSigma: number;
  beyondThreeSigma: number;
  verdict: "honest" | "too-small" | "too-large" | "undecided";
}

/** Each pair's z, as `HeightSigma` defines it, and the number of stations whose bias was taken out. */
export function standardScores(pairs: HeightPair[]) {
  const errors = pairs.flatMap((pair) => {
    const [sigmaKm, scatterKm] = [pair.correctedHeightSigmaKm, pair.stationScatterKm ?? 0];
    const errorKm = pair.correctedHeightKm - pair.virtualHeightKm;
    const station = stationKeyOf(pair);
    return sigmaKm ? { pair, station, errorKm, sigmaKm, scatterKm, variance: sigmaKm ** 2 + scatterKm ** 2 } : [];
  });
  const stations = [...new Set(errors.map(({ station }) => station))];
  const sums = groupSums(
    errors,
    ({ station }) => station,
    ({ errorKm, variance }) => [errorKm / variance, 1 / variance],
  );
  const scores = errors.map((each) => {
    const [sum, weight] = sums[stations.indexOf(each.station)];
    return { ...each, z: (each.errorKm - sum / weight) / Math.sqrt(each.variance) };
  });
  return { scores, stations: stations.length };
}

/** `keyOf` names the groups of pairs that are independent of each other. */
export function judgeSigma(pairs: HeightPair[], keyOf: (pair: Pair) => string): HeightSigma | null {
  const { scores, stations } = standardScores(pairs);
  // Each station's bias takes one degree of freedom.
  const freedom = scores.length - stations;
  const groups = groupSums(
    scores,
    ({ pair }) => keyOf(pair),
    ({ z }) => [freedom / scores.length, z ** 2],
  );
  if (Math.min(freedom + 1, groups.length) < LEAST_GROUPS) return null;

  const ratio = logJackknife(groups, ([count, squares]) => Math.sqrt(Math.max(0, squares) / count));
  const mean = (of: (score: (typeof scores)[number]) => number) =>
    scores.reduce((sum, score) => sum + of(score), 0) / scores.length;
  const round = (value: number) => Number(value.toFixed(3));
  const withoutScatter = scores.filter(({ pair }) => pair.stationScatterKm === null).length;
  return {
    pairs: scores.length,
    sigmaKm: round(Math.sqrt(mean(({ sigmaKm }) => sigmaKm ** 2))),
    scatterKm: round(Math.sqrt(mean(({ scatterKm }) => scatterKm ** 2))),
    withoutScatter,
    ratio,
    withinOneSigma: round(mean(({ z }) => Number(Math.abs(z) <= 1))),
    beyondThreeSigma: round(mean(({ z }) => Number(Math.abs(z) > 3))),
    verdict: ratio.high < 1 ? "too-large" : withoutScatter > 0 ? "undecided" : ratio.low > 1 ? "too-small" : "honest",
  };
}
