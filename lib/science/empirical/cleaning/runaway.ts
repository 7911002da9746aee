import { median } from "../../signal/statistics.ts";
import { PHASE_JUMP } from "../calibration.ts";
import type { Jump } from "./phase-jump.ts";
import { advanceCycles, mask, type Series, stepsBetween, withinHalfCycle } from "./series.ts";

const MIN_WINDOW = 6;
/** A spike disturbs two steps, so a runaway needs three to be told from repairable jumps. */
const MIN_STEPS_OFF = 3;
/** By Eq. 12 the phase accelerates by (1 − X)/m, and 1/m stays below this for any orbit. */
const MAX_INVERSE_M_M_PER_S2 = 6;

function isSteady(amplitude: Float64Array, first: number, last: number): boolean {
  let least = Infinity;
  let most = 0;
  for (let i = Math.max(0, first); i <= last && i < amplitude.length; i++) {
    if (amplitude[i] < least) least = amplitude[i];
    if (amplitude[i] > most) most = amplitude[i];
  }
  return most - least < PHASE_JUMP.steadyRange * most;
}

/**
 * Masks a runaway: a phase that drifts off over several samples while the amplitude stays steady. No medium causes
 * that; it is a slow cycle slip or a change of the tracking frequency. Returns the last sample masked, or -1 if the
 * jump is no runaway.
 */
export function maskRunaway(series: Series, { previous, index, rate }: Jump, toleranceCycles: number): number {
  const { amplitude, stepS, wavelengthM } = series;
  const window = Math.max(MIN_WINDOW, Math.round(PHASE_JUMP.slideS / stepS));
  const defocusing = Math.min(1, Math.abs(1 - amplitude[previous] ** 2) + PHASE_JUMP.steadyRange);
  const allowedPerStep = (defocusing * MAX_INVERSE_M_M_PER_S2 * stepS * stepS) / wavelengthM;
  const excessAt = (i: number) => advanceCycles(series, i) - rate * stepsBetween(series, i - 1, i);
  const isOff = (excess: number, i: number) =>
    Math.abs(excess) > PHASE_JUMP.largestRealCycles ||
    Math.abs(withinHalfCycle(excess)) > toleranceCycles + allowedPerStep * (i - previous);

  for (let i = index + 1; i < index + MIN_STEPS_OFF; i++) if (!isOff(excessAt(i), i)) return -1;
  if (!isSteady(amplitude, previous - window, index + window)) return -1;

  const last = Math.min(amplitude.length - 1, index + window);
  const after: number[] = [];
  for (let i = last + 1; i <= last + MIN_WINDOW && i < amplitude.length; i++) after.push(excessAt(i));
  const lasting = after.length > 0 && after.every((excess) => isOff(excess, last + MIN_WINDOW));
  const even = lasting && after.every((excess) => !isOff(withinHalfCycle(excess - median(after)), index + MIN_WINDOW));
  mask(series, even ? "frequency-step" : "phase-step", previous, last);
  return last;
}
