import { flag } from "../model/flags.ts";
import type { Signal } from "../model/occultation.ts";
import { wavelengthM } from "../science/derived/carrier.ts";
import type { Sounding } from "./layouts/layout.ts";
import { positionsAt } from "./orbits/interpolate.ts";

/** Time steps below this are raw sampling (1 ms), and longer ones are tracking (10 or 20 ms). */
const RAW_STEP_BELOW_S = 0.004;
/** Fewer samples than this at one rate are damage, not a mode of the receiver. */
const MIN_SAMPLES = 50;
/**
 * The number of instants that both modes must cover, in order to calibrate the raw samples against the tracked ones.
 */
const MIN_OVERLAP = 10;
/** This many suffice if their gains agree within `EXACT_GAIN_SPREAD`. Their median is then good to about 0.02 dB. */
const MIN_EXACT_OVERLAP = 3;
const EXACT_GAIN_SPREAD = 0.01;

/** Raw samples around one instant of the tracked samples' grid. */
interface Bin {
  timeS: number;
  raw: number[];
  /** The tracked sample at that instant, where the two overlap. */
  tracked?: number;
}

function median(values: number[]): number {
  const sorted = new Float64Array(values.filter(Number.isFinite)).sort();
  return sorted.length > 0 ? sorted[sorted.length >> 1] : Number.NaN;
}

function mean(values: number[]): number {
  const finite = values.filter(Number.isFinite);
  return finite.reduce((sum, value) => sum + value, 0) / finite.length;
}

function splitByRate(timeS: Float64Array): { tracked: number[]; raw: number[] } | null {
  let rawSteps = 0;
  for (let i = 1, n = timeS.length; i < n; i++) {
    const stepS = timeS[i] - timeS[i - 1];
    if (stepS > 0 && stepS < RAW_STEP_BELOW_S) rawSteps++;
  }
  if (rawSteps < MIN_SAMPLES) return null;
  const isRawStep = (i: number) => timeS[i] > timeS[i - 1] && timeS[i] - timeS[i - 1] < RAW_STEP_BELOW_S;
  const tracked: number[] = [];
  const raw: number[] = [];
  for (let i = 0; i < timeS.length; i++) {
    const isRaw = (isRawStep(i + 1) && isRawStep(i + 2)) || (isRawStep(i) && (isRawStep(i - 1) || isRawStep(i + 1)));
    if (!Number.isNaN(timeS[i])) (isRaw ? raw : tracked).push(i);
  }
  return tracked.length >= MIN_SAMPLES && raw.length >= MIN_SAMPLES ? { tracked, raw } : null;
}

/** Bins the raw samples on the time grid of the tracked ones, extended from the tracked sample nearest to them. */
function binRaw({ timeS, primary }: Sounding, tracked: number[], raw: number[]): Bin[] {
  const stepS = median(tracked.slice(1).map((i, k) => timeS[i] - timeS[tracked[k]]));
  const middleS = timeS[raw[raw.length >> 1]];
  const originS =
    timeS[tracked.reduce((a, b) => (Math.abs(timeS[b] - middleS) < Math.abs(timeS[a] - middleS) ? b : a))];
  const slotOf = (i: number) => Math.round((timeS[i] - originS) / stepS);
  const bins = new Map<number, Bin>();
  for (const i of raw) {
    const bin = bins.get(slotOf(i)) ?? { timeS: originS + slotOf(i) * stepS, raw: [] };
    bins.set(slotOf(i), bin);
    if (primary.snr[i] > 0 && !Number.isNaN(primary.phaseM[i])) bin.raw.push(i);
  }
  for (const i of tracked) {
    const bin = bins.get(slotOf(i));
    if (bin && primary.snr[i] > 0 && !Number.isNaN(primary.phaseM[i]))
      Object.assign(bin, { tracked: i, timeS: timeS[i] });
  }
  // A bin that is mostly empty would be noisier than its neighbours, and off centre.
  const fullCount = median([...bins.values()].map((bin) => bin.raw.length));
  return [...bins.values()].filter((bin) => bin.raw.length > Math.max(1, 0.75 * fullCount));
}

/**
 * Averages a bin coherently about its linear phase trend. An incoherent mean of amplitudes would count noise as signal,
 * the more so as the signal fades. Phases are taken modulo half a cycle, which removes any navigation bit.
 */
function average({ phaseM, snr, frequencyHz }: Signal, timeS: Float64Array, { raw, timeS: centreS }: Bin) {
  const halfWaveM = wavelengthM(frequencyHz) / 2;
  const fold = (valueM: number) => valueM - halfWaveM * Math.round(valueM / halfWaveM);
  const lagsS = raw.map((i) => timeS[i] - centreS);
  const roughMPerS = median(raw.slice(1).map((i, k) => (phaseM[i] - phaseM[raw[k]]) / (lagsS[k + 1] - lagsS[k])));
  const atCentreM = raw.map((i, k) => phaseM[i] - roughMPerS * lagsS[k]);
  const roughM = median(atCentreM);
  const restM = atCentreM.map((valueM) => fold(valueM - roughM));

  const meanLagS = mean(lagsS);
  const slopeMPerS = mean(restM.map((m, k) => m * (lagsS[k] - meanLagS))) / mean(lagsS.map((s) => (s - meanLagS) ** 2));
  const offsetM = mean(restM) - slopeMPerS * meanLagS;
  const inPhase = raw.map(
    (i, k) => snr[i] * Math.cos((Math.PI * (restM[k] - offsetM - slopeMPerS * lagsS[k])) / halfWaveM),
  );
  return { phaseM: roughM + offsetM, snr: mean(inPhase) };
}

/** The gain and phase offset from the averaged raw samples to the tracked signal, at each instant that both cover. */
function overlapOf(signal: Signal, timeS: Float64Array, bins: Bin[]): { gain: number; offsetM: number }[] {
  return bins.flatMap((bin) => {
    if (bin.tracked === undefined) return [];
    const { phaseM, snr } = average(signal, timeS, bin);
    return { gain: signal.snr[bin.tracked] / snr, offsetM: signal.phaseM[bin.tracked] - phaseM };
  });
}

function canCalibrate({ primary, timeS }: Sounding, bins: Bin[]): boolean {
  const gains = overlapOf(primary, timeS, bins).map(({ gain }) => gain);
  if (gains.length >= MIN_OVERLAP) return true;
  return gains.length >= MIN_EXACT_OVERLAP && Math.max(...gains) < (1 + EXACT_GAIN_SPREAD) * Math.min(...gains);
}

/** Averaged raw sampling, brought to the amplitude scale and the phase offset of the tracked signal. */
function calibrateRaw(signal: Signal, timeS: Float64Array, bins: Bin[]): (bin: Bin) => { phaseM: number; snr: number } {
  const overlap = overlapOf(signal, timeS, bins);
  const gain = median(overlap.map((instant) => instant.gain));
  const offsetM = median(overlap.map((instant) => instant.offsetM));
  return (bin) => {
    const { phaseM, snr } = average(signal, timeS, bin);
    return { phaseM: phaseM + offsetM, snr: snr * gain };
  };
}

/**
 * Merges the two modes of Metop's GRAS receiver into one record at the tracking rate. GRAS appends raw samples at 1 kHz
 * to its tracked samples, and the two normally overlap in time. Without an overlap the raw samples are dropped, since
 * their unknown gain would read as absorption.
 */
export function mergeRates(sounding: Sounding): Sounding {
  const split = splitByRate(sounding.timeS);
  if (!split) return sounding;
  const bins = binRaw(sounding, split.tracked, split.raw);
  const isCalibrated = canCalibrate(sounding, bins);
  const added = isCalibrated ? bins.filter((bin) => bin.tracked === undefined) : [];
  const rows = [...split.tracked.map((i): Bin => ({ timeS: sounding.timeS[i], raw: [], tracked: i })), ...added];
  rows.sort((a, b) => a.timeS - b.timeS);
  const timeS = new Float64Array(rows.map((row) => row.timeS));

  const mergeSignal = (signal: Signal): Signal => {
    const fromRaw = calibrateRaw(signal, sounding.timeS, bins);
    const merged = rows.map((row) =>
      row.tracked === undefined ? fromRaw(row) : { phaseM: signal.phaseM[row.tracked], snr: signal.snr[row.tracked] },
    );
    const [phaseM, snr] = (["phaseM", "snr"] as const).map((key) => new Float64Array(merged.map((row) => row[key])));
    return { ...signal, phaseM, snr };
  };
  const outcome = isCalibrated
    ? flag("raw-sampling-averaged", `${split.raw.length} raw samples were averaged to the rate of the tracked ones`)
    : flag(
        "raw-sampling-dropped",
        `${split.raw.length} raw samples were left out: too little overlap ties their scale`,
      );
  return {
    ...sounding,
    timeS,
    primary: mergeSignal(sounding.primary),
    secondary: sounding.secondary && mergeSignal(sounding.secondary),
    receiverKm: positionsAt({ timeS: sounding.timeS, positionKm: sounding.receiverKm }, timeS),
    transmitterKm: positionsAt({ timeS: sounding.timeS, positionKm: sounding.transmitterKm }, timeS),
    flags: [...sounding.flags, outcome],
  };
}
