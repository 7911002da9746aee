import { Refusal } from "../../../model/errors.ts";
import { flag } from "../../../model/flags.ts";
import type { Vectors } from "../../../model/occultation.ts";
import type { Span } from "../../signal/span.ts";
import { median } from "../../signal/statistics.ts";
import { retime } from "./retime.ts";
import { largestCluster, timeOrder } from "./time-order.ts";

/** Below 10 Hz the Fresnel scale is not resolved. */
const MAX_STEP_S = 0.105;
const MIN_STEP_S = 0.001;
const MIN_SPAN_S = 2;
/** No occultation lasts this long, and the bound keeps work and memory in proportion. */
const MAX_SPAN_S = 3600;
const MAX_SLOTS_PER_SAMPLE = 10;
/** The grid takes the slowest sample rate that covers this share of the record's duration, to avoid upsampling. */
const RATE_SHARE = 0.2;
/** Relative tolerance of an even step. Within it, the timing error changes the phase by less than its noise. */
const EVEN_STEP_TOLERANCE = 1e-4;
/** A step that deviates by more than this share raises the flag "uneven-times". */
const JITTER_TOLERANCE = 0.01;

/** An even time grid. Each point of the grid is a "slot", which holds the nearest sample of the file. */
export interface Timeline {
  /** The time of each of the file's samples, restored where its tag was wrong. */
  sampleTimeS: Float64Array;
  firstTimeS: number;
  stepS: number;
  /** Index into the file's arrays, or -1 for an empty slot. */
  source: Int32Array;
  /** Time of each sample minus that of its slot, in steps. Null if the file's times are even. */
  timingOffsets: Float64Array | null;
  flags: string[];
}

function stepsEvenly(timeS: Float64Array, stepS: number): boolean {
  const toleranceS = EVEN_STEP_TOLERANCE * stepS;
  for (let i = 1, { length } = timeS; i < length; i++) {
    if (!(Math.abs(timeS[i] - timeS[i - 1] - stepS) < toleranceS)) return false;
  }
  return true;
}

let counting = new Int32Array(0);

/** The indices 0 to length − 1, as a view of an array that all even timelines share. */
function identitySlots(length: number): Int32Array {
  if (counting.length < length) counting = new Int32Array(2 * length).map((_, i) => i);
  return counting.subarray(0, length);
}

function evenTimeline(timeS: Float64Array): Timeline | null {
  const stepS = (timeS[timeS.length - 1] - timeS[0]) / (timeS.length - 1);
  if (!(stepS >= MIN_STEP_S && stepS <= MAX_STEP_S && stepsEvenly(timeS, stepS))) return null;
  checkSpan(timeS[timeS.length - 1] - timeS[0]);
  return {
    sampleTimeS: timeS,
    firstTimeS: timeS[0],
    stepS,
    source: identitySlots(timeS.length),
    timingOffsets: null,
    flags: [],
  };
}

function gridStepS(stepsS: Float64Array): number {
  const fast = stepsS.filter((stepS) => stepS <= MAX_STEP_S).sort();
  if (fast.length <= stepsS.length / 2) {
    const rateHz = Number((1 / median(stepsS)).toPrecision(2));
    throw new Refusal(
      "low-sample-rate",
      `The record is sampled at ${rateHz} Hz, and the phase acceleration needs at least 10 Hz. ` +
        "Use the 50 or 100 Hz product (atmPhs, conPhs or calibratedPhase), with its times in seconds.",
    );
  }
  let remainingS = RATE_SHARE * fast.reduce((sum, stepS) => sum + stepS);
  let slowest = fast.length - 1;
  for (; slowest > 0 && fast[slowest] < remainingS; slowest--) remainingS -= fast[slowest];
  const slowS = fast[slowest];
  // Jitter spreads the steps about their mean, while a lost sample doubles one.
  const typicalS = median(fast.filter((stepS) => stepS > 0.55 * slowS && stepS < 1.45 * slowS));
  const regular = fast.filter((stepS) => stepS > 0.51 * typicalS && stepS < 1.49 * typicalS);
  return Math.max(MIN_STEP_S, regular.reduce((sum, stepS) => sum + stepS) / regular.length);
}

function checkSpan(spanS: number): void {
  if (!(spanS >= MIN_SPAN_S)) {
    throw new Refusal(
      "no-usable-signal",
      `The valid times of the record span less than ${MIN_SPAN_S} s. Download the file again, or leave it out.`,
    );
  }
  if (spanS > MAX_SPAN_S) {
    throw new Refusal(
      "too-large",
      `The record spans ${Math.round(spanS)} s, and the limit is ${MAX_SPAN_S} s. Supply one occultation a record.`,
    );
  }
}

/** Gives each slot the sample nearest to it in time. */
function fillSlots(timeS: Float64Array, order: number[], stepS: number): Timeline {
  const firstTimeS = timeS[order[0]];
  const length = Math.round((timeS[order[order.length - 1]] - firstTimeS) / stepS) + 1;
  if (length > MAX_SLOTS_PER_SAMPLE * order.length) {
    throw new Refusal(
      "no-usable-signal",
      `The record holds ${order.length} samples where its times call for ${length}. Download it again, or leave it out.`,
    );
  }
  const source = new Int32Array(length).fill(-1);
  const timingOffsets = new Float64Array(length);
  for (const i of order) {
    const at = (timeS[i] - firstTimeS) / stepS;
    const slot = Math.round(at);
    if (source[slot] >= 0 && Math.abs(timingOffsets[slot]) <= Math.abs(at - slot)) continue;
    source[slot] = i;
    timingOffsets[slot] = at - slot;
  }
  return { sampleTimeS: timeS, firstTimeS, stepS, source, timingOffsets, flags: [] };
}

function timeFlags(timeS: Float64Array, kept: number, stepsS: Float64Array, stepS: number): string[] {
  const flags: string[] = [];
  const backward = timeS.filter((time, i) => time < timeS[i - 1]).length;
  const uneven = stepsS.filter(
    (s) => Math.abs(s / stepS - Math.max(1, Math.round(s / stepS))) > JITTER_TOLERANCE,
  ).length;
  if (backward > 0)
    flags.push(flag("reversed-times", `time runs backwards at ${backward} of the samples; they were put in order`));
  if (kept < timeS.length) {
    flags.push(flag("repeated-times", `dropped ${timeS.length - kept} of the samples for repeated or invalid times`));
  }
  if (uneven > 0) {
    flags.push(flag("uneven-times", `the time step varies; the record was resampled to ${Math.round(1 / stepS)} Hz`));
  }
  return flags;
}

function unevenTimeline(timeS: Float64Array): Timeline {
  const order = largestCluster(timeS, timeOrder(timeS, MAX_STEP_S));
  if (order.length < 2) checkSpan(0);
  const stepsS = Float64Array.from(order.slice(1), (i, k) => timeS[i] - timeS[order[k]]);
  const stepS = gridStepS(stepsS);
  checkSpan(timeS[order[order.length - 1]] - timeS[order[0]]);
  return { ...fillSlots(timeS, order, stepS), flags: timeFlags(timeS, order.length, stepsS, stepS) };
}

function mendedTimeline(timeS: Float64Array, receiverKm: Vectors): Timeline {
  const restored = retime(timeS, receiverKm);
  if (!restored) return unevenTimeline(timeS);
  const timeline = evenTimeline(restored.timeS) ?? unevenTimeline(restored.timeS);
  const found = `the times repeat, jump or run backwards at ${restored.wrong} of the samples`;
  timeline.flags.push(flag("wrong-times", `${found}; they were restored from the receiver's motion`));
  return timeline;
}

export function buildTimeline(timeS: Float64Array, receiverKm: Vectors): Timeline {
  return evenTimeline(timeS) ?? mendedTimeline(timeS, receiverKm);
}

/** The part of a timeline in a span of its slots. */
export function cropTimeline(timeline: Timeline, { from, to }: Span): Timeline {
  return {
    ...timeline,
    firstTimeS: timeline.firstTimeS + from * timeline.stepS,
    source: timeline.source.subarray(from, to + 1),
    timingOffsets: timeline.timingOffsets?.subarray(from, to + 1) ?? null,
  };
}
