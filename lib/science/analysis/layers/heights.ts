import type { Span } from "../../signal/span.ts";
import type { Track } from "../track.ts";

/**
 * The samples between two straight-line heights. The layer analysis uses the straight line because, above 45 km, its
 * height is within 0.1 km of the perigee's, and the layer under study does not perturb it.
 */
export function spanBetween({ straightLineHeightKm: heights, length }: Track, bottomKm: number, topKm: number): Span {
  const firstWhere = (reached: (heightKm: number) => boolean) => {
    let low = 0;
    for (let high = length; low < high; ) {
      const middle = (low + high) >> 1;
      if (reached(heights[middle])) high = middle;
      else low = middle + 1;
    }
    return low;
  };
  return heights[length - 1] > heights[0]
    ? { from: firstWhere((h) => h >= bottomKm), to: firstWhere((h) => h > topKm) - 1 }
    : { from: firstWhere((h) => h <= topKm), to: firstWhere((h) => h < bottomKm) - 1 };
}

/** Height gained in the step after a sample; negative while setting. */
export function kmPerSample({ straightLineHeightKm: heights, length }: Track, index: number): number {
  const i = Math.max(0, Math.min(length - 2, Math.floor(index)));
  return heights[i + 1] - heights[i];
}

/** The samples within `reachKm` of height from sample `index`. */
export function spanAround(track: Track, index: number, reachKm: number): Span {
  const reach = Math.round(reachKm / Math.abs(kmPerSample(track, index)));
  return { from: Math.max(0, index - reach), to: Math.min(track.length - 1, index + reach) };
}

/** Straight-line height at a sample, which may be fractional. */
export function heightAt(track: Track, index: number): number {
  const i = Math.floor(index);
  return track.straightLineHeightKm[i] + (index - i) * kmPerSample(track, i);
}

/** The index of the largest value within a span, or −1 if all values are NaN. */
export function indexOfMax(values: Float32Array, { from, to }: Span): number {
  let best = -1;
  let largest = Number.NEGATIVE_INFINITY;
  for (let i = from; i <= to; i++) {
    if (!(values[i] > largest)) continue;
    best = i;
    largest = values[i];
  }
  return best;
}
