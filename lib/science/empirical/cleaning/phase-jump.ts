import { median } from "../../signal/statistics.ts";
import { PHASE_JUMP } from "../calibration.ts";
import type { DamageKind } from "./channel.ts";
import { advanceCycles, type Series, stepsBetween, trimmedMax, withinHalfCycle } from "./series.ts";

/** A phase jump from sample `previous` to `index`: `excess` cycles beyond the expected `rate` in cycles per step. */
export interface Jump {
  previous: number;
  index: number;
  excess: number;
  rate: number;
}

export interface Step {
  kind: DamageKind;
  cycles: number;
  /** False when the step is certain and its size is not. */
  measurable: boolean;
}

/** Distance between two values of the complex field with amplitudes `a` and `b` and a phase difference of `cycles`. */
function chord(a: number, b: number, cycles: number): number {
  return Math.sqrt((a - b) ** 2 + 4 * a * b * Math.sin(Math.PI * cycles) ** 2);
}

/**
 * Describes the steps around a jump. `drift` is their median phase rate minus the expected rate, and `motion` is the
 * distance that the complex field moves in one step (the second largest).
 */
function surroundings(series: Series, { previous, index, rate }: Jump) {
  const { amplitude } = series;
  const steps: number[] = [];
  const excesses: number[] = [];
  for (
    let i = Math.max(1, previous - PHASE_JUMP.neighbours + 1);
    i <= index + PHASE_JUMP.neighbours && i < amplitude.length;
    i++
  ) {
    const excess = advanceCycles(series, i) - rate * stepsBetween(series, i - 1, i);
    if (i === index || Number.isNaN(excess)) continue;
    steps.push(i);
    // The samples ahead may hold navigation bits of their own.
    excesses.push(i > index ? withinHalfCycle(excess) : excess);
  }
  const drift = median(excesses) || 0;
  const chords = steps.map((i, k) => chord(amplitude[i - 1], amplitude[i], excesses[k] - drift));
  return { drift, motion: trimmedMax(1, chords) };
}

/**
 * Classifies a phase jump as damage, or returns null if propagation explains it. The complex field is smooth even where
 * its phase is not: in a real half-cycle turn the field passes close to zero, and moves no farther in that step than in
 * the neighbouring steps.
 */
export function judgeJump(series: Series, jump: Jump, contrast: number): Step | null {
  const span = jump.index - jump.previous;
  const { drift, motion } = surroundings(series, jump);
  const a = series.amplitude[jump.previous];
  const b = series.amplitude[jump.index];
  const cycles = jump.excess - drift * span;
  const limit = contrast * motion * span;
  const anySize: Step = {
    kind: "phase-step",
    cycles,
    measurable: motion * span < PHASE_JUMP.steadyField * Math.min(a, b),
  };
  if (Math.abs(cycles) > PHASE_JUMP.largestSlipCycles) return anySize;

  const nearestHalf = Math.round(2 * cycles) / 2;
  const plausible =
    series.damage.at(-1)?.kind === "navigation-bits" ||
    chord(a, b, cycles) > PHASE_JUMP.firstFlipGain * chord(a, b, cycles - nearestHalf);
  const flipped =
    plausible && !Number.isInteger(nearestHalf) && chord(a, b, cycles) > PHASE_JUMP.halfCycleEvidence * limit;
  const slip = flipped ? nearestHalf : Math.abs(cycles) > PHASE_JUMP.largestRealCycles ? Math.round(cycles) : 0;
  if (chord(a, b, cycles - slip) > limit) return anySize;
  if (slip === 0) return null;
  return { kind: flipped ? "navigation-bits" : "cycle-slip", cycles: slip, measurable: true };
}
