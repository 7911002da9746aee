import type { Parameters } from "../../../model/parameters.ts";
import { stepsIn } from "../../signal/differentiator.ts";
import { isKnown } from "../../signal/known.ts";
import { median } from "../../signal/statistics.ts";
import { PHASE_JUMP, PHASE_LOOP } from "../calibration.ts";
import { MENDED, MISSING } from "./channel.ts";
import { type Jump, judgeJump } from "./phase-jump.ts";
import { maskRunaway } from "./runaway.ts";
import { advanceCycles, mask, type Series, stepsBetween, updatedNoise, withinHalfCycle } from "./series.ts";

/** A loop that follows the phase downward. */
class Follower {
  /** The last sample taken. */
  previous = 0;
  /** Added to the phase of every sample from here on, to undo the steps above. */
  shiftM = 0;
  /** Expected cycles a step, their growth a step, and the mean departure from them. */
  rate = 0;
  trend = 0;
  noise = 0;
  /** Running mean of the amplitude. */
  level = 0;
}

function lockOn(series: Series, loop: Follower, first: number): void {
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
 * Takes samples until one jumps, and gives that jump. Null at a gap, a loss of signal or the end. The jump that was
 * last `judged` is not raised again, and counts with the excess that it has been left with.
 */
function follow(series: Series, loop: Follower, judged: Jump | null, parameters: Parameters): Jump | null {
  const { phaseM, amplitude, lateness, maxBridge } = series;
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
    const span = lateness ? stepsBetween(series, previous, index) : index - previous;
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

/** In the fades of the troposphere no band is valid, and a jump cannot be told from multipath. */
function inFade({ amplitude, unshadowed, weak, stepS }: Series, { previous, index, excess }: Jump): boolean {
  if (index < unshadowed || Math.abs(excess) >= PHASE_JUMP.largestSlipCycles) return false;
  const first = Math.max(0, previous - stepsIn(PHASE_LOOP.fadeRecoveryS, stepS));
  for (let i = index; i >= first; i--) if (amplitude[i] < weak) return true;
  return false;
}

/** Mends from `first` until a gap, a loss of signal or of lock, and returns where it stopped. */
function mendStretch(series: Series, loop: Follower, first: number, parameters: Parameters): number {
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

/** Takes out cycle slips, navigation bits and steps of any size, and keeps the fast turns behind a strong layer. */
export function mendPhaseSteps(series: Series, parameters: Parameters): void {
  const { phaseM, amplitude, weak } = series;
  const loop = new Follower();
  for (let i = 0; i < phaseM.length; ) {
    if (amplitude[i] > weak) i = mendStretch(series, loop, i, parameters);
    else phaseM[i++] += loop.shiftM;
  }
}
