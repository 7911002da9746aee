import { Refusal } from "../../model/errors.ts";
import type { Signal, Vectors } from "../../model/occultation.ts";
import { scratch } from "../../science/signal/scratch.ts";
import { isLowerBand, isUpperBand } from "../carriers.ts";
import { checkCount, LIMITS } from "../limits.ts";
import { type Dataset, has, readValues, shapeOf, sizeOf, textAttribute } from "../netcdf/dataset.ts";
import { makeInertial } from "../orbits/frames.ts";
import { unsupportedLayout } from "../refusals.ts";
import { chooseStart, type Layout, type Sounding, sampleCount } from "./layout.ts";
import { checkAmplitudeUnits, unitM } from "./units.ts";

const VERSION_1 = {
  layout: "aws-v1.1",
  start: "startTime",
  phase: "excessPhase",
  carrier: "carrierFrequency",
  receiverPosition: "positionLEO",
  transmitterPosition: "positionGNSS",
  receiver: "leo",
  transmitter: "occGnss",
};

type Vocabulary = typeof VERSION_1;

const VERSION_2: Vocabulary = {
  layout: "aws-v2.0",
  start: "start_time",
  phase: "excess_phase",
  carrier: "carrier_frequency",
  receiverPosition: "receiver_orbit",
  transmitterPosition: "transmitter_orbit",
  receiver: "receiver",
  transmitter: "transmitter",
};

/** One series for each signal or axis. The versions differ in which dimension is time, so the shape decides. */
function series(dataset: Dataset, variable: string, samples: number, count: number, scale = 1): Float64Array[] {
  const shape = shapeOf(dataset, variable);
  if (shape.length !== 2 || !shape.includes(samples)) {
    throw unsupportedLayout(`${variable} has the shape (${shape.join(", ")}), not ${samples} times by ${count}`);
  }
  const values = readValues(dataset, variable, { length: samples * count, scale });
  return Array.from({ length: count }, (_, k) => {
    if (shape[0] !== samples) return values.subarray(k * samples, (k + 1) * samples);
    const column = scratch(samples);
    for (let i = 0; i < samples; i++) column[i] = values[i * count + k];
    return column;
  });
}

/** Some files write a phase of zero, rather than fill, for a signal that was never tracked. */
function trackedSamples({ phaseM, snr }: Signal): number {
  let count = 0;
  for (let i = 0; i < snr.length; i++) if (snr[i] > 0 && Math.abs(phaseM[i]) > 0) count++;
  return count;
}

/** Of the signals in a band, the strongest among those that cover about as much of the record as any. */
function bestSignal(signals: Signal[], isInBand: (frequencyHz: number) => boolean): Signal | undefined {
  const candidates = signals.filter(({ frequencyHz }) => isInBand(frequencyHz));
  if (candidates.length < 2) return candidates[0];
  const counts = candidates.map(trackedSamples);
  const complete = candidates.filter((_, k) => counts[k] >= 0.8 * Math.max(...counts));
  const strength = ({ snr }: Signal) => snr.reduce((sum, value) => sum + (value || 0), 0);
  return complete.sort((a, b) => strength(b) - strength(a))[0];
}

function readSignals(dataset: Dataset, words: Vocabulary, samples: number): Signal[] {
  const count = sizeOf(shapeOf(dataset, words.carrier));
  checkCount(count, LIMITS.signals, "signals");
  const frequenciesHz = readValues(dataset, words.carrier, { length: count });
  checkAmplitudeUnits(dataset, "snr");
  const snrs = series(dataset, "snr", samples, count);
  const phasesM = series(dataset, words.phase, samples, count, unitM(dataset, words.phase, 1));
  return phasesM.map((phaseM, k) => ({ frequencyHz: frequenciesHz[k], phaseM, snr: snrs[k] }));
}

function read(dataset: Dataset, words: Vocabulary): Sounding {
  const samples = sampleCount(dataset, "time");
  const startGpsS = chooseStart(readValues(dataset, words.start, { length: 1 })[0]);
  const timeS = readValues(dataset, "time", { length: samples });
  const signals = readSignals(dataset, words, samples);
  const primary = bestSignal(signals, isUpperBand);
  if (!primary) {
    const found = signals.map(({ frequencyHz }) => (frequencyHz / 1e6).toPrecision(6)).join(", ");
    throw new Refusal(
      "no-usable-signal",
      `No signal lies in the L1 band: the carriers are ${found} MHz. Use another processing of this occultation.`,
    );
  }
  const positionsKm = (variable: string): Vectors => {
    const [x, y, z] = series(dataset, variable, samples, 3, unitM(dataset, variable, 1) / 1000);
    makeInertial({ timeS, positionKm: { x, y, z } }, startGpsS);
    return { x, y, z };
  };
  return {
    layout: words.layout,
    names: {
      mission: textAttribute(dataset, "mission"),
      receiver: textAttribute(dataset, words.receiver),
      transmitter: textAttribute(dataset, words.transmitter),
    },
    startGpsS,
    timeS,
    primary,
    secondary: bestSignal(signals, isLowerBand) ?? null,
    receiverKm: positionsKm(words.receiverPosition),
    transmitterKm: positionsKm(words.transmitterPosition),
    markedBad: false,
    flags: [],
  };
}

function layoutOf(words: Vocabulary): Layout {
  return { recognises: (dataset) => has(dataset, words.phase), read: (dataset) => read(dataset, words) };
}

/** Level 1b of the GNSS radio occultation archive in the AWS Registry of Open Data. */
export const awsCalibratedPhase = layoutOf(VERSION_1);
export const awsLevel1b = layoutOf(VERSION_2);
