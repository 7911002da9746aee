import type { SporadicECell } from "../answers.ts";
import { LAYER_RADIUS_KM } from "../focus.ts";

type FocusSpread = Pick<SporadicECell, "focusCount" | "focusStdKm" | "focusLeverRmsKm">;

/** A variance from fewer foci is too rough to fit. */
const LEAST_FOCI = 5;
const REWEIGHTINGS = 20;

/**
 * The RMS slopes of the main layers along and across the ray, from cells that differ in drift ratio. In each cell
 * Var(focus) = (r·along)² + (L·across)², with r the layer's radius and L the RMS lever. Null unless two cells with
 * different levers have enough foci. A square that comes out negative gives 0.
 *
 * The sigma of the focus is not subtracted. Much of it is the length of the stretch that the ray touches, which is no
 * additive noise, and subtracting it halves the slope of gentle sheets.
 */
export function slopesFromFocus(cells: readonly FocusSpread[]): { alongDeg: number; acrossDeg: number } | null {
  const points = cells.flatMap(({ focusCount, focusStdKm, focusLeverRmsKm }) => {
    if (!(focusCount >= LEAST_FOCI) || focusStdKm === null || focusLeverRmsKm === null) return [];
    const [x, y] = [focusLeverRmsKm, focusStdKm].map((km) => (km / LAYER_RADIUS_KM) ** 2);
    return { x, y, freedom: focusCount - 1 };
  });
  const levers = points.map(({ x }) => x);
  if (!(Math.max(...levers) > 2 * Math.min(...levers)) || points.length < 2) return null;

  // A sample variance V has the variance 2V²/freedom. V is taken from the fit, since the observed one would bias it low.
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
