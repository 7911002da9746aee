import type { SporadicECell } from "../answers.ts";
import { LAYER_RADIUS_KM } from "../focus.ts";

type FocusSpread = Pick<SporadicECell, "focusCount" | "focusStdKm" | "focusLeverRmsKm">;

/** A variance from fewer foci is too rough to fit. */
const LEAST_FOCI = 5;
const REWEIGHTINGS = 20;

/**
 * The RMS slopes δ along and α across the ray of the main layers, fitted to cells that differ in drift ratio. The model
 * is Var(focus) = (r·δ)² + (L·α)², where r is the layer's distance from the Earth's centre and L is the cell's RMS
 * lever arm (see focus.ts). A negative fitted δ² or α² gives 0. Null unless two cells with enough foci differ in L² by
 * more than a factor of 2.
 *
 * The variance of the focus's measurement is not subtracted. Much of the focus sigma reflects the length of the ray's
 * path in the layer, which is not additive noise, and subtracting it halves the slope of gently tilted sheets.
 */
export function slopesFromFocus(cells: readonly FocusSpread[]): { alongDeg: number; acrossDeg: number } | null {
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
    const mean = (of: (point: (typeof points)[number]) => number) =>
      points.reduce((sum, point, i) => sum + weights[i] * of(point), 0) / total;
    const [meanX, meanY] = [mean(({ x }) => x), mean(({ y }) => y)];
    across = Math.max(0, mean(({ x, y }) => (x - meanX) * y) / mean(({ x }) => (x - meanX) ** 2));
    along = Math.max(0, meanY - across * meanX);
  }
  const [alongDeg, acrossDeg] = [along, across].map((square) => (Math.sqrt(square) * 180) / Math.PI);
  return { alongDeg, acrossDeg };
}
