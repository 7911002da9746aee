import { BACK_PROPAGATION } from "../empirical/calibration.ts";
import type { BackPropagator } from "./back-propagation.ts";
import { type FitWindow, RippleGauge } from "./ripple.ts";

/** The place along the ray where the amplitude is flattest, as it is just behind a thin phase screen. */
export interface Focus {
  mS2PerM: number;
  /** Standard deviation of ln m that receiver noise causes. */
  noiseSigma: number;
  /** The change of ln m that doubles the ripple's power J, noise apart: √(2J/J″). Zero for a thin screen. */
  width: number;
  /** Standard deviation of ln m over the plasma, where the ripple has, beyond noise, the shape of such a spread. */
  depth: number;
  /** Share of the ripple that has that shape. */
  depthShare: number;
  /** Share of the received amplitude's variance that back-propagation removes, noise apart. */
  focusedShare: number;
}

/** Values of m, in s²/m. One percent is about 27 km along the ray. */
export interface Search {
  low: number;
  start: number;
  high: number;
  /** Behind caustics the ripple has false minima, so that going downhill from `start` is not enough. */
  scan: boolean;
}

const TOLERANCE = 5e-4;
const MAX_STEPS = 12;

class Focuser {
  readonly #propagator: BackPropagator;
  readonly #gauge: RippleGauge;
  readonly #receivedPower: number;

  constructor(propagator: BackPropagator, window: FitWindow) {
    this.#propagator = propagator;
    this.#gauge = new RippleGauge(window);
    this.#receivedPower = this.#ripplePower(0);
  }

  /** Gauss-Newton, then secant steps on the slope of the ripple power. Null if that leads out of the search. */
  descend(start: number, search: Search, longestStep: number): Focus | null {
    const gauge = this.#gauge;
    let { low, high } = search;
    let m = start;
    let lastM = Number.NaN;
    let lastSlope = Number.NaN;
    for (let step = 1; ; step++) {
      const { field, rate } = this.#propagator.fieldAndRateAt(m);
      const ripple = gauge.amplitude(field);
      const response = gauge.amplitudeRate(field, rate);
      const slope = gauge.product(ripple, response) / m;
      const secant = (slope - lastSlope) / (m - lastM);
      const curvature = secant > 0 ? secant : gauge.product(response, response) / (m * m);
      if (slope > 0) high = m;
      else low = m;
      if (high === search.low || low === search.high || !(curvature > 0)) return null;
      const reach = longestStep * m;
      const newton = m - Math.max(-reach, Math.min(reach, slope / curvature));
      const within = Math.max(search.low, Math.min(search.high, newton));
      const next = within >= low && within <= high ? within : (low + high) / 2;
      if (Math.abs(next - m) < TOLERANCE * m || step === MAX_STEPS) return this.#focusAt(next, field, ripple, response);
      lastM = m;
      lastSlope = slope;
      m = next;
    }
  }

  /** Descends from the best of trials `step` apart in ln m, up to `reach` from the start. */
  scan(search: Search, step: number, reach: number): Focus | null {
    const first = Math.ceil(Math.max(-reach, Math.log(search.low / search.start)) / step);
    const last = Math.floor(Math.min(reach, Math.log(search.high / search.start)) / step);
    const trials = Array.from({ length: last - first + 1 }, (_, i) => search.start * Math.exp((first + i) * step));
    const powers = trials.map((m) => this.#ripplePower(m));
    return this.descend(trials[powers.indexOf(Math.min(...powers))], search, step);
  }

  #ripplePower(mS2PerM: number): number {
    const ripple = this.#gauge.amplitude(this.#propagator.fieldAt(mS2PerM));
    return this.#gauge.product(ripple, ripple);
  }

  /**
   * Rays that are bent in two places seem to come from the wrong height, so plasma spread over a variance s² of m
   * leaves an amplitude ripple of s²·(Φ′²)″/8 at its focus. That is of second order, so the focus stays narrow.
   * Either sign counts, since two layers of unlike thickness leave the shape upside down.
   */
  #depthAt(mS2PerM: number, field: Float64Array, ripple: Float64Array, response: Float64Array, excess: number) {
    const gauge = this.#gauge;
    const { noise, pixelS, wavenumberPerM } = this.#propagator.hologram;
    const shape = gauge.squaredSlopeCurvature(field, wavenumberPerM);
    const scale = (mS2PerM / pixelS ** 2) ** 2 / 8;
    // The fit of m has already absorbed whatever looks like its own response.
    const alike = gauge.product(shape, response) / gauge.product(response, response);
    for (let i = 0; i < shape.length; i++) shape[i] = scale * (shape[i] - alike * response[i]);
    const power = gauge.product(shape, shape);
    const match = Math.abs(gauge.product(shape, ripple));
    if (!(match > 3 * noise * gauge.noiseAlong(shape))) return { depth: 0, depthShare: 0 };
    return { depth: Math.sqrt(match / power), depthShare: Math.min(1, match ** 2 / power / excess) };
  }

  #focusAt(mS2PerM: number, field: Float64Array, ripple: Float64Array, response: Float64Array): Focus {
    const gauge = this.#gauge;
    const { noise } = this.#propagator.hologram;
    const freedom = gauge.noisePower();
    const noiseRipple = noise ** 2 * freedom;
    const sensitivity = gauge.product(response, response);
    // The ripple is that of the last trial, so what the step from there removes is taken off.
    const left = gauge.product(ripple, ripple) - gauge.product(ripple, response) ** 2 / sensitivity - noiseRipple;
    const excess = Math.max(0, left - BACK_PROPAGATION.noiseAllowance * noiseRipple * Math.sqrt(2 / freedom));
    const received = this.#receivedPower - noiseRipple;
    return {
      mS2PerM,
      noiseSigma: (noise * gauge.noiseAlong(response)) / sensitivity,
      width: Math.sqrt(excess / sensitivity),
      ...this.#depthAt(mS2PerM, field, ripple, response, excess),
      focusedShare: received > 0 ? Math.max(0, 1 - excess / received) : 0,
    };
  }
}

/** The deepest minimum of the whole search. Smoothing would hide the fine fringes that give a false one away. */
function deepestFocus(propagator: BackPropagator, window: FitWindow, search: Search): Focus | null {
  const focuser = new Focuser(propagator, { ...window, smoothing: 0 });
  const coarse = focuser.scan(search, BACK_PROPAGATION.coarseStep, Number.POSITIVE_INFINITY);
  if (coarse && coarse.focusedShare >= BACK_PROPAGATION.certainShare) return coarse;
  const fine = focuser.scan(search, BACK_PROPAGATION.fineStep, BACK_PROPAGATION.fineReach);
  return fine && fine.focusedShare > (coarse?.focusedShare ?? 0) ? fine : coarse;
}

/** Null when the amplitude keeps flattening to an end of the search, so that no screen lies within it. */
export function findFocus(propagator: BackPropagator, window: FitWindow, search: Search): Focus | null {
  const focuser = new Focuser(propagator, window);
  if (!search.scan) return focuser.descend(search.start, search, 1);
  const sharp = deepestFocus(propagator, window, search);
  const focus = sharp && focuser.descend(sharp.mS2PerM, search, BACK_PROPAGATION.fineStep);
  return focus && { ...focus, focusedShare: Math.min(focus.focusedShare, sharp.focusedShare) };
}
