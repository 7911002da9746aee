import type { Parameters } from "../../../model/parameters.ts";
import { stepsIn } from "../../signal/differentiator.ts";
import { isKnown } from "../../signal/known.ts";
import { median } from "../../signal/statistics.ts";
import { PHASE_JUMP, PHASE_LOOP } from "../calibration.ts";
import { MENDED, MISSING } from "./channel.ts";
import { type Jump, judgeJump } from "./phase-jump.ts";
import { maskRunaway } from "./runaway.ts";
import { advanceCycles, mask, type Series, stepsBetween, updatedNoise, withinHalfCycle } from "./series.ts";

/** State of a second-order tracking loop that follows the phase from the top of the record down. */
class TrackingLoop {
  /** The last sample accepted. */
  previous = 0;
  /** Correction added to the phase of all later samples, which removes the steps found so far. */
  shiftM = 0;
  /** Expected phase rate in cycles per step, its change per step, and the mean absolute residual in cycles. */
  rate = 0;
  trend = 0;
  noise = 0;
  /** Running mean of the amplitude. */
  level = 0;
}

function lockOn(series: Series, loop: TrackingLoop, first: number): void {
  const rates: number[] = [];
  for (let i = first + 1; i < series.state.length && i <= first + PHASE_LOOP.lockSamples; i++) {
    const rate = advanceCycles(series, i) / stepsBetween(series, i - 1, i);
    if (!Number.isNaN(rate)) rates.push(rate - loop.trend * (i - first - 1));
  }
  loop.rate = median(rates);
  loop.noise = median(rates.map((rate) => Math.abs(rate - loop.rate)));
  loop.level = series.amplitude[first];
  loop.previous = first;
  series.phaseM[first] += loop.shiftM;
}

/**
 * Advances the loop to the next phase jump and returns that jump. Null at a gap, a loss of signal or the end. `judged`
 * is the previous jump: it is not returned again, and its remaining `excess` serves as the residual at its sample.
 */
function follow(series: Series, loop: TrackingLoop, judged: Jump | null, parameters: Parameters): Jump | null {
  const { phaseM, amplitude, timingOffsets, maxBridge } = series;
  const { minPhaseStepCycles, jumpNoiseRatio } = parameters;
  const { rateGain, trendStepS, largestPullCycles, levelGain, examinedCycles } = PHASE_LOOP;
  const { length } = phaseM;
  const cyclesPerM = 1 / series.wavelengthM;
  const lost = series.weak / 2;
  const judgedIndex = judged?.index ?? -1;
  const shiftM = loop.shiftM;
  const trendGain = rateGain * (series.stepS / trendStepS) ** 2;
  let { previous, rate, trend, noise, level } = loop;
  let previousM = phaseM[previous];
  let jump: Jump | null = null;
  for (let index = previous + 1; index < length && index - previous <= maxBridge + 1 && level > lost; index++) {
    const shiftedM = phaseM[index] + shiftM;
    if (!isKnown(shiftedM)) continue;
    const span = timingOffsets ? stepsBetween(series, previous, index) : index - previous;
    let excess = (shiftedM - previousM) * cyclesPerM - rate * span;
    const size = Math.abs(excess);
    let pull = excess;
    if (size > minPhaseStepCycles) {
      if (judged && index === judgedIndex) excess = judged.excess;
      else if (size > jumpNoiseRatio * noise || size > examinedCycles) {
        jump = { previous, index, excess, rate };
        break;
      }
      pull = Math.max(-largestPullCycles, Math.min(largestPullCycles, excess));
    }
    rate += rateGain * pull + trend;
    trend += trendGain * pull;
    phaseM[index] = previousM = shiftedM;
    previous = index;
    noise = updatedNoise(noise, Math.abs(excess));
    level += (amplitude[index] - level) * levelGain;
  }
  loop.previous = previous;
  loop.rate = rate;
  loop.trend = trend;
  loop.noise = noise;
  loop.level = level;
  return jump;
}

/**
 * Whether a jump lies in or just after a tropospheric fade. Such a jump cannot be told from multipath and is left
 * unchanged; no band is valid there anyway.
 */
function inFade({ amplitude, unshadowed, weak, stepS }: Series, { previous, index, excess }: Jump): boolean {
  if (index < unshadowed || Math.abs(excess) >= PHASE_JUMP.largestSlipCycles) return false;
  const first = Math.max(0, previous - stepsIn(PHASE_LOOP.fadeRecoveryS, stepS));
  for (let i = index; i >= first; i--) if (amplitude[i] < weak) return true;
  return false;
}

/** Repairs the phase from `first` up to a gap, a loss of signal or a loss of lock. Returns the next sample. */
function mendStretch(series: Series, loop: TrackingLoop, first: number, parameters: Parameters): number {
  lockOn(series, loop, first);
  let bias = 0;
  let biasIndex = first;
  for (let jump = follow(series, loop, null, parameters); jump; jump = follow(series, loop, jump, parameters)) {
    const { previous, index } = jump;
    if (inFade(series, jump)) {
      jump.excess = withinHalfCycle(jump.excess);
      continue;
    }
    const masked = maskRunaway(
      series,
      jump,
      Math.max(parameters.minPhaseStepCycles, PHASE_JUMP.slideNoiseRatio * loop.noise),
    );
    if (masked >= 0) return masked + 1;
    const step = judgeJump(series, jump, parameters.jumpContrast);
    if (!step) continue;

    series.damage.push({ kind: step.kind, first: step.measurable ? index : previous, last: index });
    if (step.measurable) series.state[index] = MENDED;
    else series.state.fill(MISSING, previous, index + 1);
    loop.shiftM -= step.cycles * series.wavelengthM;
    jump.excess -= step.cycles;

    bias *= Math.exp((biasIndex - index) / PHASE_LOOP.falseLockSamples);
    bias += Math.max(-0.5, Math.min(0.5, step.cycles)) / PHASE_LOOP.falseLockSamples;
    biasIndex = index;
    if (Math.abs(bias) > PHASE_LOOP.falseLockCycles) {
      mask(series, "phase-step", index - 2 * PHASE_LOOP.falseLockSamples, index);
      return index + 1;
    }
  }
  return loop.previous + 1;
}

/**
 * Removes cycle slips, navigation bits and steps of any size. Keeps the real, fast phase changes behind a strong layer.
 */
export function mendPhaseSteps(series: Series, parameters: Parameters): void {
  const { phaseM, amplitude, weak } = series;
  const loop = new TrackingLoop();
  for (let i = 0; i < phaseM.length; ) {
    if (amplitude[i] > weak) i = mendStretch(series, loop, i, parameters);
    else phaseM[i++] += loop.shiftM;
  }
}
