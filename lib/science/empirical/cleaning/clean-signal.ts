import type { Signal } from "../../../model/occultation.ts";
import type { Parameters } from "../../../model/parameters.ts";
import { wavelengthM } from "../../derived/carrier.ts";
import { stepsIn } from "../../signal/differentiator.ts";
import { unfilledScratch } from "../../signal/scratch.ts";
import { median, quantile } from "../../signal/statistics.ts";
import { SIGNAL } from "../calibration.ts";
import { type Channel, MISSING } from "./channel.ts";
import { removeFrozen } from "./frozen.ts";
import { mendPhaseSteps } from "./phase-steps.ts";
import { closeHoles, findHoles, moveToSlots, tagsJitter } from "./regrid.ts";
import type { Series } from "./series.ts";
import { removeLostSignal, removeSnrJumps } from "./snr.ts";
import type { Timeline } from "./timeline.ts";

const PROBES = 128;
/** Real offsets reach 5e7 m. Far beyond that, a number is a fill value and cannot hold millimetres. */
const MAX_PHASE_M = 1e9;
const MAX_AMPLITUDE = 1e3;
const MIN_USABLE_S = 2;
const MIN_FREQUENCY_HZ = 1e8;
const MAX_FREQUENCY_HZ = 1e11;

/** The time grid and the direction of the occultation. */
export interface SignalGrid {
  timeline: Timeline;
  setting: boolean;
  /** The number of samples, from the top, that are too high for the atmosphere to weaken them much. */
  unshadowed: number;
}

/** Rough values of the free-space SNR, of the noise as a share of that SNR, and of the phase at the top. */
interface Scale {
  level: number;
  noise: number;
  zeroM: number;
}

/** Estimates the scale of a signal from a subsample. Returns the reason as text if the signal is unusable. */
function probe({ snr, phaseM, frequencyHz }: Signal, { timeline, setting }: SignalGrid): Scale | string {
  if (!(frequencyHz >= MIN_FREQUENCY_HZ && frequencyHz <= MAX_FREQUENCY_HZ)) {
    return `has a carrier of ${frequencyHz} Hz, which is no radio-occultation frequency`;
  }
  const { source } = timeline;
  const stride = Math.ceil(source.length / PROBES);
  const picks: number[] = [];
  for (let k = 0; k < source.length; k++) {
    const i = source[setting ? k : source.length - 1 - k];
    if (!(i >= 0 && snr[i] > 0 && snr[i] < Infinity && Math.abs(phaseM[i]) < MAX_PHASE_M)) continue;
    picks.push(i);
    k += stride - 1;
  }
  if (picks.length < 2) return "has no samples with both a phase and an SNR";
  const level = quantile(
    picks.map((i) => snr[i]),
    0.9,
  );
  if (picks.every((i) => phaseM[i] === phaseM[picks[0]])) return "has a phase that never changes";
  if (picks.every((i) => snr[i] === snr[picks[0]])) return "has an SNR that never changes";
  const secondDifferences: number[] = [];
  for (const i of picks) {
    const isStrong = snr[i] > level / 2 && i > 0 && i + 1 < snr.length && snr[i - 1] > 0 && snr[i + 1] > 0;
    if (isStrong) secondDifferences.push(Math.abs(snr[i + 1] - 2 * snr[i] + snr[i - 1]) / snr[i]);
  }
  const noise = (1.4826 * median(secondDifferences)) / Math.sqrt(6) || 0;
  if (noise > SIGNAL.pureNoise) return "is noise throughout";
  return { level, noise, zeroM: median(picks.slice(0, 3).map((i) => phaseM[i])) };
}

/** Fills the series from the top down, with NaN for each unusable sample. Returns the number of unusable samples. */
function copyTopDown(
  { snr, phaseM: givenM }: Signal,
  grid: SignalGrid,
  scale: Scale,
  { phaseM, amplitude }: Series,
): number {
  const { source } = grid.timeline;
  const { length } = source;
  const { zeroM } = scale;
  const gain = 1 / scale.level;
  const direction = grid.setting ? 1 : -1;
  let lacking = 0;
  for (let k = 0, slot = grid.setting ? 0 : length - 1; k < length; k++, slot += direction) {
    const i = source[slot];
    const value = i < 0 ? 0 : snr[i] * gain;
    const valueM = i < 0 ? 0 : givenM[i];
    if (value > 0 && value < MAX_AMPLITUDE && Math.abs(valueM) < MAX_PHASE_M) {
      phaseM[k] = valueM - zeroM;
      amplitude[k] = value;
    } else {
      phaseM[k] = amplitude[k] = NaN;
      lacking++;
    }
  }
  return lacking;
}

function unfilledSeries(signal: Signal, grid: SignalGrid, { noise }: Scale, parameters: Parameters): Series {
  const { timeline, setting } = grid;
  const { source, timingOffsets, stepS } = timeline;
  const { length } = source;
  return {
    phaseM: unfilledScratch(length),
    amplitude: unfilledScratch(length),
    state: new Uint8Array(length),
    timingOffsets: setting || !timingOffsets ? timingOffsets : timingOffsets.map((steps) => -steps).reverse(),
    stepS,
    wavelengthM: wavelengthM(signal.frequencyHz),
    maxBridge: stepsIn(parameters.maxBridgeS, stepS),
    weak: Math.max(Math.sqrt(parameters.weakSignalRatio), Math.min(SIGNAL.largestWeak, SIGNAL.weakOverNoise * noise)),
    unshadowed: grid.unshadowed,
    damage: [],
  };
}

function inTimeOrder(channel: Channel): Channel {
  const end = channel.state.length - 1;
  return {
    ...channel,
    state: channel.state.reverse(),
    phaseM: channel.phaseM.reverse(),
    intensity: channel.intensity.reverse(),
    gainSteps: channel.gainSteps.map((index) => end - index).reverse(),
    damage: channel.damage.map(({ kind, first, last }) => ({ kind, first: end - last, last: end - first })),
  };
}

function square(amplitude: Float64Array): void {
  for (let i = 0, { length } = amplitude; i < length; i++) amplitude[i] *= amplitude[i];
}

function lastsAtLeast({ amplitude, stepS }: Series, spanS: number): boolean {
  let present = 0;
  for (let i = 0; i < amplitude.length; i++) if (amplitude[i] >= 0 && ++present * stepS >= spanS) return true;
  return false;
}

/**
 * Puts a signal on the even grid and repairs or masks its damage. For an unusable signal, returns the reason as the
 * predicate of a sentence, such as "is noise throughout".
 */
export function cleanSignal(
  signal: Signal,
  role: "first" | "second",
  grid: SignalGrid,
  parameters: Parameters,
): Channel | string {
  const scale = probe(signal, grid);
  if (typeof scale === "string") return scale;
  const series = unfilledSeries(signal, grid, scale, parameters);
  const holes = copyTopDown(signal, grid, scale, series) > 0 ? findHoles(series) : [];
  removeFrozen(series);
  if (series.timingOffsets && tagsJitter(series)) series.timingOffsets = null;

  const gainSteps = removeSnrJumps(series, parameters);
  removeLostSignal(series, parameters);
  mendPhaseSteps(series, parameters);
  if (series.timingOffsets) moveToSlots(series, series.timingOffsets);
  if (holes.length > 0 || series.damage.length > 0 || series.timingOffsets) closeHoles(series);

  const { state, phaseM, amplitude, damage } = series;
  for (const [first, last] of holes) {
    // Receivers commonly track the second signal over a part of the record only.
    if (role === "second" && (first === 0 || last === state.length - 1)) continue;
    damage.push({ kind: state[first] === MISSING ? "gap" : "missing-samples", first, last });
  }
  square(amplitude);
  if (!lastsAtLeast(series, MIN_USABLE_S)) return `has less than ${MIN_USABLE_S} s of undamaged samples`;
  const channel = { frequencyHz: signal.frequencyHz, state, phaseM, intensity: amplitude, gainSteps, damage };
  return grid.setting ? channel : inTimeOrder(channel);
}
