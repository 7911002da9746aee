import type { Parameters } from "../../model/parameters.ts";
import type { Field, Profile, ProfileJson, Ray } from "../../model/profile.ts";
import { BackPropagator, type Stretch } from "../derived/back-propagation.ts";
import { RippleGauge } from "../derived/ripple.ts";
import { amplitudeNoise } from "../derived/scintillation.ts";
import { mAtDisplacement, type RayGeometry } from "../paper/location.ts";
import { withScratch } from "../signal/scratch.ts";
import { spanBetween } from "./layers/heights.ts";
import { hologramOfSpan, unbrokenAround } from "./layers/screen.ts";
import type { Track } from "./track.ts";

export interface FocusImage {
  /** Rising. */
  perigeeHeightKm: number[];
  /** Rising; positive toward the transmitter. */
  displacementKm: number[];
  /**
   * Indexed by height, then displacement: the amplitude variance after back-propagation, divided by the largest
   * variance of that row. Zero is a sharp focus. Null at a gap or an end of the record, and beyond the receiver.
   */
  share: (number | null)[][];
  /** For each row, the RMS variation of the amplitude as received. Rows where it is small show only noise. */
  ripple: (number | null)[];
}

const [BOTTOM_KM, TOP_KM, ROW_KM] = [45, 130, 0.5];
const [NEAREST_KM, FARTHEST_KM, COLUMN_KM] = [-2000, 2400, 50];
/** Half-widths of the window of one row, and of the part of the record that is back-propagated for that row. */
const [WINDOW_KM, REACH_KM] = [2.5, 11];
/** The geometry is so nearly linear in height that a few rays give it. */
const RAYS = 7;

/**
 * The signal and geometry that a profile stores for the focus image. The phase is relative to the first sample after
 * each gap, since float32 cannot hold a large offset.
 */
export function fieldOf(track: Track): Field {
  const { from, to } = spanBetween(track, BOTTOM_KM - REACH_KM, TOP_KM + REACH_KM);
  const intensity = new Float32Array(track.primary.intensity.subarray(from, to + 1));
  const phaseM = new Float32Array(intensity.length);
  for (let i = 0, zeroM = NaN; i < phaseM.length; i++) {
    const valueM = track.primary.phaseM[from + i];
    if (Number.isNaN(zeroM + valueM)) zeroM = valueM;
    phaseM[i] = valueM - zeroM;
  }
  const rays = Array.from({ length: to > from ? RAYS : 0 }, (_, k) => {
    const { psKm, d2Km, r0Km, vKmPerS, wKmPerS } = track.sightLineAt(from + (k * (to - from)) / (RAYS - 1));
    return { heightKm: psKm - track.curvatureRadiusKm, d2Km, r0Km, vKmPerS, wKmPerS };
  });
  if (track.geometry === "setting") rays.reverse();
  return { firstSample: from, stepS: track.stepS, signal: { intensity, phaseM }, rays };
}

function rayAt(rays: Ray[], heightKm: number): RayGeometry {
  const upper = Math.max(1, rays.findLastIndex((ray, k) => ray.heightKm < heightKm && k < rays.length - 1) + 1);
  const [below, above] = [rays[upper - 1], rays[upper]];
  const share = (heightKm - below.heightKm) / (above.heightKm - below.heightKm);
  const at = (name: keyof Ray) => below[name] + share * (above[name] - below[name]);
  return { d2Km: at("d2Km"), r0Km: at("r0Km"), vKmPerS: at("vKmPerS"), wKmPerS: at("wKmPerS") };
}

/** The amplitude variance around sample `centre` after back-propagation to each m. Null if the window has a gap. */
function variances(signal: Stretch, centre: number, stepKm: number, ms: number[], { focusSmoothingKm }: Parameters) {
  const span = unbrokenAround(signal.intensity, centre, Math.round(REACH_KM / stepKm));
  if (Math.min(centre - span.from, span.to - centre) * stepKm < WINDOW_KM) return null;
  const { hologram, untapered } = hologramOfSpan(signal, span, stepKm);
  const pixelKm = stepKm * hologram.samplesPerPixel;
  const middle = (centre - span.from) / hologram.samplesPerPixel;
  const from = Math.max(untapered.from, Math.round(middle - WINDOW_KM / pixelKm));
  const to = Math.min(untapered.to, Math.round(middle + WINDOW_KM / pixelKm));
  const gauge = new RippleGauge({ from, to, smoothing: focusSmoothingKm / pixelKm });
  const propagator = new BackPropagator(hologram);
  return ms.map((mS2PerM) => {
    if (!(mS2PerM >= 0 && mS2PerM < Infinity)) return null;
    const ripple = gauge.amplitude(propagator.fieldAt(mS2PerM));
    return gauge.product(ripple, ripple) / gauge.pixels;
  });
}

const steps = (from: number, to: number, step: number) =>
  Array.from({ length: Math.round((to - from) / step) + 1 }, (_, k) => from + k * step);

const numbers = (column: ArrayLike<number | null>) => Float64Array.from(column, (value) => value ?? NaN);

/** How well the signal focuses, over displacement and perigee height. It takes about as long as a hundred analyses. */
export function focusImage(profile: Profile | ProfileJson): FocusImage | { unavailable: string } {
  const { field, frequencyHz, provenance } = profile;
  if (!field && profile.summary.algorithmVersion === "1") {
    return { unavailable: "Profiles of algorithm 1 do not hold the unsmoothed signal. Process the file again." };
  }
  if (!field) return { unavailable: "The file holds the phase of the receiver's oscillator, which gives no focus." };

  const [intensity, phaseM] = [numbers(field.signal.intensity), numbers(field.signal.phaseM)];
  const noise = amplitudeNoise(intensity.map(Math.sqrt), 0, intensity.length - 1) || 0;
  const signal = { intensity, phaseM, frequencyHz, stepS: field.stepS, noise };
  const heightsKm = numbers(profile.samples.straightLineHeightKm).subarray(field.firstSample);
  const perigeeHeightKm = steps(BOTTOM_KM, TOP_KM, ROW_KM);
  const displacementKm = steps(NEAREST_KM, FARTHEST_KM, COLUMN_KM);
  const rows = perigeeHeightKm.map((km) => {
    const centre = heightsKm.findIndex((here, i) => (here - km) * (heightsKm[i + 1] - km) <= 0);
    if (centre < 0 || field.rays.length === 0) return null;
    const ray = rayAt(field.rays, km);
    const ms = [0, ...displacementKm.map((alongKm) => mAtDisplacement(ray, alongKm))];
    const stepKm = Math.abs(heightsKm[centre + 1] - heightsKm[centre]);
    return withScratch(() => variances(signal, centre, stepKm, ms, provenance.parameters));
  });
  if (rows.every((row) => row === null)) {
    return { unavailable: `The record has no unbroken signal at ${BOTTOM_KM}-${TOP_KM} km.` };
  }
  const share = rows.map((row) => {
    const left = row?.slice(1) ?? displacementKm.map(() => null);
    const largest = Math.max(Number.MIN_VALUE, ...left.map((variance) => variance ?? 0));
    return left.map((variance) => variance && variance / largest);
  });
  return { perigeeHeightKm, displacementKm, share, ripple: rows.map((row) => row && Math.sqrt(row[0] ?? 0)) };
}
