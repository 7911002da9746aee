import type { Parameters } from "../../../model/parameters.ts";
import { unwrappedPathM } from "../../derived/back-propagation.ts";
import { electronDensityPerM3, highestPeak, removeNeutralPath, withoutBackground } from "../../derived/density.ts";
import type { Focus } from "../../derived/focus.ts";
import { DENSITY } from "../../empirical/calibration.ts";
import type { Candidate } from "../../empirical/layers/candidates.ts";
import { crossingSpeedKmPerS, displacementKm } from "../../paper/location.ts";
import type { SightLine } from "../../paper/sight-line.ts";
import { gaussianKernel, smoothed } from "../../signal/smoothing.ts";
import type { Screen } from "./screen.ts";

/** The electron density across a located layer, by rising height. */
export interface Structure {
  /** The sample, fractional, whose ray touches the layer. */
  index: number;
  /** Why no density is reported, or null. */
  fault: string | null;
  /** The phase is that of a smooth spherical shell. */
  smooth: boolean;
  peakPerM3: number;
  peakSigmaPerM3: number;
  /** NaN when the density does not fall to half on both sides. */
  thicknessKm: number;
  /** Height of each value above the ray at `index`. */
  aboveKm: Float64Array;
  densityPerM3: Float64Array;
  gradientPerM3Km: Float64Array;
}

const NO_BACKGROUND =
  "No density is given: a gap, an end of the record or another layer hides the background beside it.";
export const NO_PEAK = "No density is given: the phase shows no peak of it where the signal fades.";

function gradient(values: Float64Array, step: number): Float64Array {
  const slopes = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const below = Math.max(0, i - 1);
    const above = Math.min(values.length - 1, i + 1);
    slopes[i] = (values[above] - values[below]) / ((above - below) * step);
  }
  return slopes;
}

/**
 * Retrieves the density by Abel inversion of the back-propagated phase, which is free of diffraction. Null if the
 * profile has no peak.
 */
export function structureOf(
  { ray, screen, focus }: { ray: SightLine; screen: Screen; focus: Focus },
  candidate: Candidate,
  frequencyHz: number,
  parameters: Parameters,
): Structure | null {
  const { propagator, centre, untapered, kmPerPixel } = screen;
  const { clearance } = candidate;
  const { pixelS, samplesPerPixel, wavenumberPerM } = propagator.hologram;
  const pixelKm = Math.abs(kmPerPixel);
  const up = Math.sign(kmPerPixel);
  const reachKm = Math.max(parameters.densityWindowKm / 2, DENSITY.reachWidths * candidate.widthKm);
  const pixelAt = (km: number) =>
    Math.max(untapered.from, Math.min(untapered.to, Math.round(centre + km / kmPerPixel)));
  const bottom = pixelAt(-Math.min(reachKm, DENSITY.roomShare * clearance.belowKm));
  const top = pixelAt(Math.min(reachKm, DENSITY.roomShare * clearance.aboveKm));

  const field = propagator.fieldAt(focus.mS2PerM);
  const rawM = unwrappedPathM(field, Math.min(bottom, top), Math.max(bottom, top), wavenumberPerM);
  if (up < 0) rawM.reverse();
  removeNeutralPath(rawM, candidate.heightKm + (bottom - centre) * kmPerPixel, pixelKm);
  const kernel = gaussianKernel(
    Math.min(DENSITY.smoothingWidths * candidate.widthKm, parameters.densitySmoothingKm) / pixelKm,
  );
  const flank = (end: number) => Math.max(2, Math.round(DENSITY.flankShare * Math.abs(end - centre)));
  if (rawM.length < kernel.length + flank(bottom) + flank(top)) return null;

  const stepKm = Math.abs(crossingSpeedKmPerS(ray, displacementKm(ray, focus.mS2PerM))) * pixelS;
  const inverted = electronDensityPerM3(smoothed(rawM, kernel), stepKm, ray.psKm, frequencyHz);
  const densityPerM3 = withoutBackground(inverted, flank(bottom), flank(top));
  const firstPixel = bottom + up * (kernel.length >> 1);
  const middle = up * (centre - firstPixel);
  const peak = highestPeak(densityPerM3, flank(bottom), densityPerM3.length - flank(top));
  if (!peak) return null;
  const inFade = Math.abs(peak.at - middle) * pixelKm <= candidate.widthKm / 2;
  // The inverted profile of one spherical shell is nowhere negative. That of a cloud or a corrugated sheet dips below
  // zero, by this share of the peak.
  const undershoot = -densityPerM3.reduce((least, value) => Math.min(least, value), 0) / peak.value;
  const curtailed = Math.abs(top - bottom) < (2 * reachKm) / pixelKm - 1;
  const reach = Math.min(peak.at, densityPerM3.length - 1 - peak.at);
  const lacksBackground = curtailed && !(reach >= parameters.densityMinReach * peak.width);
  // The inversion places a shell's peak correctly, but places a cloud's peak too high. A cloud lies at the middle of
  // its fade, so the reference point moves there as the undershoot grows.
  const anchor = peak.at + (inFade ? Math.min(1, undershoot) : 1) * (middle - peak.at);
  // The phase measures density × path length in the layer, and the path length is well known only for a shell.
  const lengthSigma = Math.LN2 * Math.min(1, undershoot / DENSITY.noShellUndershoot);
  return {
    index: screen.origin + (firstPixel + up * anchor) * samplesPerPixel,
    fault: lacksBackground ? NO_BACKGROUND : inFade ? null : NO_PEAK,
    smooth: undershoot < DENSITY.smoothUndershoot,
    peakPerM3: peak.value,
    peakSigmaPerM3: peak.value * Math.hypot(lengthSigma, focus.noiseSigma, DENSITY.inversionSigma),
    thicknessKm: peak.width * stepKm,
    aboveKm: densityPerM3.map((_, i) => (i - anchor) * stepKm),
    densityPerM3,
    gradientPerM3Km: gradient(densityPerM3, stepKm),
  };
}
