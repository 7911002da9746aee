import type { Layer, Summary } from "../model/summary.ts";
import { wrapped } from "./sounding.ts";
import { meridianConvergenceDeg } from "./sphere.ts";

/**
 * A layer with the slopes δ along the ray and α across it (rising to the right) has the raw focus r·δ − L·α. Here r is
 * the layer's distance from the Earth's centre, and L = 2·K·ρ is the lever, with K = `focusScaleKm` and
 * ρ = `driftRatio`. So the focus is hypot(r, L) times the slope in one direction: that of the ray, turned to the left
 * by atan(L / r).
 */

/** r at a height of 100 km. It is within 0.4% for any layer of the E region. */
export const LAYER_RADIUS_KM = 6471;

/** Null unless the layer is located and the record has what the formula needs. Algorithms 1 and 2 did not store it. */
export function focusOf({ located, focusKm, focusSigmaKm, focusScaleKm }: Layer, { sporadicE }: Summary) {
  const { driftRatio } = sporadicE;
  if (!located || typeof focusKm !== "number" || typeof focusScaleKm !== "number" || typeof driftRatio !== "number") {
    return null;
  }
  // Steps of 10 km keep the column at two bytes, and turn the direction by less than 0.05°.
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
