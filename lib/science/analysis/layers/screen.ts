import type { Parameters } from "../../../model/parameters.ts";
import { BackPropagator, type Hologram, hologramOf, type Stretch } from "../../derived/back-propagation.ts";
import type { FitWindow } from "../../derived/ripple.ts";
import { BACK_PROPAGATION } from "../../empirical/calibration.ts";
import type { Candidate } from "../../empirical/layers/candidates.ts";
import type { Span } from "../../signal/span.ts";
import type { Track } from "../track.ts";
import { kmPerSample } from "./heights.ts";

/** The signal around one layer, ready for back-propagation. Positions are in pixels of the hologram. */
export interface Screen {
  propagator: BackPropagator;
  /** The pixels over which the search for the focus minimises the amplitude variance. */
  window: FitWindow;
  /** Some rays are bent so far that their Doppler shift exceeds half the sample rate. */
  aliased: boolean;
  /** The sample of the track at pixel 0. */
  origin: number;
  /** Height gained per pixel; negative while setting. */
  kmPerPixel: number;
  /** The middle of the fade. */
  centre: number;
  /** The pixels between the tapers at the two ends. */
  untapered: Span;
}

/** The samples with signal around `centre`, up to `reach` on each side. */
export function unbrokenAround(intensity: Float64Array, centre: number, reach: number): Span {
  let from = centre + 1;
  let to = centre - 1;
  while (from > centre - reach && intensity[from - 1] >= 0) from--;
  while (to < centre + reach - 1 && intensity[to + 1] >= 0) to++;
  return { from, to };
}

/** The hologram of a span whose samples are `stepKm` apart, and the pixels that lie between its tapered ends. */
export function hologramOfSpan(
  signal: Stretch,
  { from, to }: Span,
  stepKm: number,
): { hologram: Hologram; untapered: Span } {
  const [intensity, phaseM] = [signal.intensity.subarray(from, to + 1), signal.phaseM.subarray(from, to + 1)];
  const stretch = { ...signal, intensity, phaseM };
  const hologram = hologramOf(
    stretch,
    BACK_PROPAGATION.taperKm / stepKm,
    BACK_PROPAGATION.finestPixelKm / stepKm,
    BACK_PROPAGATION.coarsestPixelKm / stepKm,
  );
  const tapered = Math.ceil(BACK_PROPAGATION.taperKm / stepKm / hologram.samplesPerPixel);
  return { hologram, untapered: { from: tapered, to: Math.floor((to - from) / hologram.samplesPerPixel) - tapered } };
}

/**
 * How far in height a strong layer deflects its most bent rays; zero for a weak layer. Back-propagation must include
 * all those rays to fill in the fade.
 */
function deflectionKm({ index, s4, disturbance }: Candidate, stepKm: number, parameters: Parameters): number {
  return s4 < parameters.focusScanS4 ? 0 : Math.max(index - disturbance.from, disturbance.to - index) * stepKm;
}

/**
 * Prepares a candidate for back-propagation. Null if a gap or an end of the record cuts into the layer. `noise` is the
 * standard deviation of the amplitude noise.
 */
export function screenOf(track: Track, noise: number, candidate: Candidate, parameters: Parameters): Screen | null {
  const { intensity, phaseM, frequencyHz } = track.primary;
  const { index, widthKm, clearance } = candidate;
  const stepKm = Math.abs(kmPerSample(track, index));
  const fitKm = Math.max(parameters.focusWindowKm / 2, BACK_PROPAGATION.fitWidths * widthKm);
  const reachKm = Math.max(
    parameters.backPropagationWindowKm / 2,
    BACK_PROPAGATION.stretchWidths * widthKm + BACK_PROPAGATION.taperKm,
    fitKm + 2 * BACK_PROPAGATION.taperKm,
    Math.min(
      deflectionKm(candidate, stepKm, parameters) + BACK_PROPAGATION.taperKm,
      parameters.backPropagationMaxKm / 2,
    ),
  );
  const { from, to } = unbrokenAround(intensity, Math.round(index), Math.round(reachKm / stepKm));
  // The bright rims beside the fade carry half the information.
  const neededKm = widthKm / 2 + parameters.layerRimKm + BACK_PROPAGATION.taperKm;
  if (Math.min(index - from, to - index) * stepKm < neededKm || !(noise >= 0)) return null;

  const { hologram, untapered } = hologramOfSpan(
    { intensity, phaseM, frequencyHz, stepS: track.stepS, noise },
    { from, to },
    stepKm,
  );
  const kmPerPixel = kmPerSample(track, index) * hologram.samplesPerPixel;
  const pixelKm = Math.abs(kmPerPixel);
  const centre = (index - from) / hologram.samplesPerPixel;

  const [beforeKm, afterKm] =
    kmPerPixel > 0 ? [clearance.belowKm, clearance.aboveKm] : [clearance.aboveKm, clearance.belowKm];
  const window = {
    from: Math.max(untapered.from, Math.round(centre - Math.min(fitKm, beforeKm / 2) / pixelKm)),
    to: Math.min(untapered.to, Math.round(centre + Math.min(fitKm, afterKm / 2) / pixelKm)),
    smoothing: parameters.focusSmoothingKm / pixelKm,
  };
  if (window.to - window.from < 4) return null;
  const aliased = (hologram.edgeEnergyS * stepKm) / track.stepS > parameters.layerAliasedKm;
  return { propagator: new BackPropagator(hologram), window, aliased, origin: from, kmPerPixel, centre, untapered };
}
