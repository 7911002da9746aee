import type { Layer, Summary } from "../model/summary.ts";
import { wrapped } from "./sounding.ts";
import { meridianConvergenceDeg } from "./sphere.ts";

/**
 * The raw focus of a tilted layer is d = r·δ − L·α. Here δ is the layer's slope along the ray, α its slope across the
 * ray (positive if it rises to the right), and r its distance from the Earth's centre. The lever arm is L = 2·K·ρ, with
 * K = `focusScaleKm` and ρ = `driftRatio`.
 *
 * Equivalently d = √(r² + L²)·s, where s is the slope in the direction of the ray turned left by atan(L / r).
 */

/** r at a height of 100 km. It is within 0.4% for any layer of the E region. */
export const LAYER_RADIUS_KM = 6471;

/**
 * A layer's raw focus, its sigma and L. Null if the layer is not located, and for algorithms 1 and 2, which stored no
 * focus.
 */
export function focusOf({ located, focusKm, focusSigmaKm, focusScaleKm }: Layer, { sporadicE }: Summary) {
  const { driftRatio } = sporadicE;
  if (!located || typeof focusKm !== "number" || typeof focusScaleKm !== "number" || typeof driftRatio !== "number") {
    return null;
  }
  // Rounding L to 10 km keeps its column at two bytes per row, and changes the direction by less than 0.05°.
  return { focusKm, sigmaKm: focusSigmaKm, leverKm: 10 * Math.round((2 * focusScaleKm * driftRatio) / 10) };
}

/**
 * The direction in which a layer's slope is measured, clockwise from north at the layer, in tenths of a degree.
 * For a layer without a raw focus it is the direction of the ray, to which `inclinationDeg` refers.
 */
export function slopeAzimuthDeg(layer: Layer, summary: Summary): number | null {
  const { latitudeDeg, longitudeDeg } = layer;
  if (typeof summary.azimuthDeg !== "number" || latitudeDeg === null || longitudeDeg === null) return null;
  const rayDeg = summary.azimuthDeg + meridianConvergenceDeg(summary, { latitudeDeg, longitudeDeg });
  const turnDeg = (Math.atan((focusOf(layer, summary)?.leverKm ?? 0) / LAYER_RADIUS_KM) * 180) / Math.PI;
  return Math.round(10 * wrapped(rayDeg - turnDeg, 0, 360)) / 10;
}
