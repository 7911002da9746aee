import { FOCUS_KURTOSIS } from "../../science/empirical/calibration.ts";
import type { SporadicECell } from "../answers.ts";
import { LAYER_RADIUS_KM } from "../focus.ts";

type FocusSpread = Pick<SporadicECell, "focusCount" | "focusStdKm" | "focusLeverRmsKm">;

/** A variance from fewer foci is too rough to fit. */
const LEAST_FOCI = 5;
const REWEIGHTINGS = 20;

/** The 95% quantile of χ² with one degree of freedom. */
const CHI_SQUARED_95 = 3.841;
/** The slopes at which the likelihood is evaluated: 0, and 0.01° to 30° in steps of 3%. */
const TRIAL_SLOPES_DEG = [0, ...Array.from({ length: 272 }, (_, i) => 0.01 * 1.03 ** i)];

/** A cell: x = (L/r)², y = Var(focus)/r², and the degrees of freedom ν of that sample variance. */
interface Point {
  x: number;
  y: number;
  freedom: number;
}

export interface Slopes {
  alongDeg: number;
  acrossDeg: number;
  /** 95% intervals. The upper end is infinite if the foci allow any slope up to 30°. */
  alongRangeDeg: [number, number];
  acrossRangeDeg: [number, number];
}

/**
 * The RMS slopes δ along and α across the ray of the main layers, fitted to cells that differ in drift ratio. The model
 * is Var(focus) = (r·δ)² + (L·α)², where r is the layer's distance from the Earth's centre and L is the cell's RMS
 * lever arm (see focus.ts). A negative fitted δ² or α² gives 0. Null unless two cells with enough foci differ in L² by
 * more than a factor of 2.
 *
 * The variance of the focus's measurement is not subtracted. Much of the focus sigma reflects the length of the ray's
 * path in the layer, which is not additive noise, and subtracting it halves the slope of gently tilted sheets.
 */
export function slopesFromFocus(cells: readonly FocusSpread[]): Slopes | null {
  const points = cells.flatMap(({ focusCount, focusStdKm, focusLeverRmsKm }) => {
    if (!(focusCount >= LEAST_FOCI) || focusStdKm === null || focusLeverRmsKm === null) return [];
    const [x, y] = [focusLeverRmsKm, focusStdKm].map((km) => (km / LAYER_RADIUS_KM) ** 2);
    return { x, y, freedom: focusCount - 1 };
  });
  const levers = points.map(({ x }) => x);
  if (!(Math.max(...levers) > 2 * Math.min(...levers)) || points.length < 2) return null;

  // Iteratively reweighted least squares. A sample variance V with ν degrees of freedom has the variance 2V²/ν. The
  // weights use the fitted V, since the observed V would bias the fit low.
  let [along, across] = [1, 1];
  for (let round = 0; round < REWEIGHTINGS; round++) {
    const weights = points.map(({ x, freedom }) => freedom / (along + across * x + 1e-12) ** 2);
    const total = weights.reduce((sum, weight) => sum + weight);
    const mean = (of: (point: Point) => number) =>
      points.reduce((sum, point, i) => sum + weights[i] * of(point), 0) / total;
    const [meanX, meanY] = [mean(({ x }) => x), mean(({ y }) => y)];
    across = Math.max(0, mean(({ x, y }) => (x - meanX) * y) / mean(({ x }) => (x - meanX) ** 2));
    along = Math.max(0, meanY - across * meanX);
  }
  const [alongDeg, acrossDeg] = [along, across].map((square) => (Math.sqrt(square) * 180) / Math.PI);
  const [alongRangeDeg, acrossRangeDeg] = confidenceRanges(pooled(points), [alongDeg, acrossDeg]);
  return { alongDeg, acrossDeg, alongRangeDeg, acrossRangeDeg };
}

/** Merges cells whose x agree within 10%, so that the work of `confidenceRanges` is bounded for any grouping. */
function pooled(points: readonly Point[]): Point[] {
  const sums = new Map<number, Point>();
  for (const { x, y, freedom } of points) {
    const key = Math.round(10 * Math.log(x));
    const sum = sums.get(key) ?? { x: 0, y: 0, freedom: 0 };
    sums.set(key, { x: sum.x + freedom * x, y: sum.y + freedom * y, freedom: sum.freedom + freedom });
  }
  return [...sums.values()].map(({ x, y, freedom }) => ({ x: x / freedom, y: y / freedom, freedom }));
}

/**
 * The 95% profile-likelihood interval of each slope. With V = δ² + α²·x, normal foci give
 * −2·ln(likelihood) = Σ ν·(y/V + ln V) + constant. Foci have longer tails, which multiply the variance of each y by
 * φ = (kurtosis − 1)/2. So the interval holds the slopes at which that sum can come within φ·χ² of its minimum.
 */
function confidenceRanges(points: readonly Point[], fittedDeg: readonly number[]): [number, number][] {
  const squares = TRIAL_SLOPES_DEG.map((deg) => ((deg * Math.PI) / 180) ** 2);
  const profiles = fittedDeg.map(() => squares.map(() => Number.POSITIVE_INFINITY));
  for (let i = 0; i < squares.length; i++) {
    for (let k = 0; k < squares.length; k++) {
      let deviance = 0;
      for (const { x, y, freedom } of points) {
        const variance = squares[i] + squares[k] * x + 1e-12;
        deviance += freedom * (y / variance + Math.log(variance));
      }
      profiles[0][i] = Math.min(profiles[0][i], deviance);
      profiles[1][k] = Math.min(profiles[1][k], deviance);
    }
  }
  const limit = Math.min(...profiles[0]) + (CHI_SQUARED_95 * (FOCUS_KURTOSIS - 1)) / 2;
  return profiles.map((profile, slope) => {
    // Each end is the nearest trial slope outside the interval.
    const low = TRIAL_SLOPES_DEG[profile.findIndex((deviance) => deviance <= limit) - 1] ?? 0;
    const high = TRIAL_SLOPES_DEG[profile.findLastIndex((deviance) => deviance <= limit) + 1] ?? Infinity;
    return [Math.min(low, fittedDeg[slope]), Math.max(high, fittedDeg[slope])];
  });
}
