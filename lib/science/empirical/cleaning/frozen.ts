import { median } from "../../signal/statistics.ts";
import { SIGNAL } from "../calibration.ts";
import { discard, type Series } from "./series.ts";

/**
 * A noiseless record departs from a constant value by less than this in one step, whereas a frozen run ends in a jump.
 * In metres for the phase, and in free-space amplitudes for the SNR.
 */
const SMOOTH_EXIT = 2e-6;

/** The first sample from `from` on that equals the one before it, or the length. */
function nextRepeat(values: Float64Array, from: number): number {
  const { length } = values;
  for (let i = from, last = values[from - 1]; i < length; i++) {
    const value = values[i];
    if (value === last) return i;
    last = value;
  }
  return length;
}

/** The runs of equal values, each as its first and last sample. */
function equalRuns(values: Float64Array): [number, number][] {
  const runs: [number, number][] = [];
  for (let i = nextRepeat(values, 1); i < values.length; i = nextRepeat(values, i + 1)) {
    const first = i - 1;
    while (i + 1 < values.length && values[i + 1] === values[i]) i++;
    runs.push([first, i]);
  }
  return runs;
}

/** Removes stretches where the phase or the SNR is stuck: a stalled receiver, or a fill value that is not declared. */
export function removeFrozen(series: Series): void {
  for (const values of [series.phaseM, series.amplitude]) {
    const runs = equalRuns(values);
    const lengths = runs.map(([first, last]) => last - first + 1);
    const shortest =
      runs.length > SIGNAL.accidentalRuns ? SIGNAL.frozenContrast * median(lengths) : SIGNAL.frozenSamples;
    const leaves = (inside: number, outside: number) => Math.abs(values[outside] - values[inside]) > SMOOTH_EXIT;
    for (const [k, [first, last]] of runs.entries()) {
      if (lengths[k] >= shortest && (leaves(first, first - 1) || leaves(last, last + 1))) {
        discard(series, "frozen-samples", first, last);
      }
    }
  }
}
