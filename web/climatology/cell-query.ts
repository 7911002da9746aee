import type { Axis } from "../../lib/delivery/plots/climatology/axes.ts";

/** A filter includes its upper end, and a cell does not. */
const JUST_BELOW = 1e-6;

/** The filter that selects the cell beginning at `edge`, and no more of it than the user's own `filter` lets through. */
export function cellFilter({ dimension, domain: [first, last], step }: Axis, edge: number, filter = ""): string {
  if (dimension === "month") return String(edge);
  const wraps = dimension !== "latitude";
  const top = edge + step >= last && !wraps ? last : Math.min(edge + step, last) - JUST_BELOW;
  const [low = first, high = last] = filter.split(",").map((end) => (end.trim() === "" ? undefined : Number(end)));
  const period = wraps ? last - first : 0;
  const pieces = [-period, 0, period]
    .map((shift) => [Math.max(edge, low + shift), Math.min(top, (high < low ? high + period : high) + shift)])
    .filter(([from, to]) => from <= to);
  const ends = pieces.length > 0 ? pieces.flat() : [edge, top];
  return [Math.min(...ends), Math.max(...ends)].map((end) => Number(end.toFixed(6))).join(",");
}
