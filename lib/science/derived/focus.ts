import { BACK_PROPAGATION } from "../empirical/calibration.ts";
import { tabulate } from "../signal/tabulate.ts";
import type { BackPropagator } from "./back-propagation.ts";
import { type FitWindow, RippleGauge } from "./ripple.ts";

/**
 * The point of the ray at which the back-propagated amplitude is flattest, as it is just behind a thin phase screen.
 * The ripple is the detrended amplitude (see `RippleGauge`), and its power J is its weighted sum of squares.
 */
export interface Focus {
  mS2PerM: number;
  /** Standard deviation of ln m that receiver noise causes. */
  noiseSigma: number;
  /** Width of the minimum, √(2J/J″): the change of ln m that doubles J, noise excluded. Zero for a thin screen. */
  width: number;
  /**
   * Standard deviation of ln m over plasma that is spread along the ray. Zero unless the residual ripple matches the
   * shape that such a spread leaves by more than 3σ of the noise.
   */
  depth: number;
  /** Share of the residual ripple's power that has that shape. */
  depthShare: number;
  /** Share of the received amplitude's variance that back-propagation removes, noise excluded. */
  focusedShare: number;
}

/** The range and the start of the search for m, in s²/m. One percent of m is about 27 km along the ray. */
export interface Search {
  low: number;
  start: number;
  high: number;
  /** Scan the whole range first. Behind caustics J has false minima, in which a descent from `start` could end. */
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

  /** Minimises J by one Gauss-Newton step, then secant steps on dJ/dm. Null if the minimum is outside the search. */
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

  /** Evaluates J on a grid `step` apart in ln m, up to `reach` from the start, and descends from the best point. */
  scan(search: Search, step: number, reach: number): Focus | null {
    const first = Math.ceil(Math.max(-reach, Math.log(search.low / search.start)) / step);
    const last = Math.floor(Math.min(reach, Math.log(search.high / search.start)) / step);
    const trials = tabulate(last - first + 1, (i) => search.start * Math.exp((first + i) * step));
    const powers = trials.map((m) => this.#ripplePower(m));
    return this.descend(trials[powers.indexOf(Math.min(...powers))], search, step);
  }

  #ripplePower(mS2PerM: number): number {
    const ripple = this.#gauge.amplitude(this.#propagator.fieldAt(mS2PerM));
    return this.#gauge.product(ripple, ripple);
  }

  /**
   * Estimates the spread of the plasma along the ray. A ray that is bent in two places appears to come from a wrong
   * height. Plasma whose m has the variance s² therefore leaves the ripple s²·(Φ′²)″/8 at its focus, where Φ is the
   * phase path and primes are time derivatives. That ripple is of second order, so it does not widen the focus. It is
   * fitted with either sign, since two layers of different thickness invert its shape.
   */
  #depthAt(mS2PerM: number, field: Float64Array, ripple: Float64Array, response: Float64Array, excess: number) {
    const gauge = this.#gauge;
    const { noise, pixelS, wavenumberPerM } = this.#propagator.hologram;
    const shape = gauge.squaredSlopeCurvature(field, wavenumberPerM);
    const scale = (mS2PerM / pixelS ** 2) ** 2 / 8;
    // The fit of m has absorbed the component along `response`, the ripple's derivative by ln m, so project it out.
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
    // `ripple` belongs to the last trial m, so subtract the power that the final step removes.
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

/** The global minimum of J. The amplitude is not smoothed, since fine fringes are what marks a false minimum. */
function deepestFocus(propagator: BackPropagator, window: FitWindow, search: Search): Focus | null {
  const focuser = new Focuser(propagator, { ...window, smoothing: 0 });
  const coarse = focuser.scan(search, BACK_PROPAGATION.coarseStep, Number.POSITIVE_INFINITY);
  if (coarse && coarse.focusedShare >= BACK_PROPAGATION.certainShare) return coarse;
  const fine = focuser.scan(search, BACK_PROPAGATION.fineStep, BACK_PROPAGATION.fineReach);
  return fine && fine.focusedShare > (coarse?.focusedShare ?? 0) ? fine : coarse;
}

/** Finds the focus. Null if J keeps falling up to an end of the search range, so that no screen lies within it. */
export function findFocus(propagator: BackPropagator, window: FitWindow, search: Search): Focus | null {
  const focuser = new Focuser(propagator, window);
  if (!search.scan) return focuser.descend(search.start, search, 1);
  const sharp = deepestFocus(propagator, window, search);
  const focus = sharp && focuser.descend(sharp.mS2PerM, search, BACK_PROPAGATION.fineStep);
  return focus && { ...focus, focusedShare: Math.min(focus.focusedShare, sharp.focusedShare) };
}
