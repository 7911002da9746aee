import { Refusal } from "../../model/errors.ts";
import type { Signal, Vectors } from "../../model/occultation.ts";
import { isLowerBand, isUpperBand } from "../carriers.ts";
import { checkCount, LIMITS } from "../limits.ts";
import { type Dataset, has, numberAttribute, shapeOf, textAttribute } from "../netcdf/dataset.ts";
import { readValues } from "../netcdf/values.ts";
import { makeInertial, precessFromJ2000 } from "../orbits/frames.ts";
import { type Layout, oscillatorFlag, type Sounding, seriesOf } from "./layout.ts";
import { calendarGpsS, leapS, resolveStart, SAME_START_S, statedTime, TimeAxis } from "./times.ts";
import { checkAmplitudeUnits, unitM } from "./units.ts";

const VERSION_1 = {
  layout: "aws-v1.1",
  start: "startTime",
  end: "endTime",
  centre: "processing_center",
  phase: "excessPhase",
  carrier: "carrierFrequency",
  receiverPosition: "positionLEO",
  transmitterPosition: "positionGNSS",
  receiver: "leo",
  transmitter: "occGnss",
};

type VariableNames = typeof VERSION_1;

const VERSION_2: VariableNames = {
  layout: "aws-v2.0",
  start: "start_time",
  end: "end_time",
  centre: "institution",
  phase: "excess_phase",
  carrier: "carrier_frequency",
  receiverPosition: "receiver_orbit",
  transmitterPosition: "transmitter_orbit",
  receiver: "receiver",
  transmitter: "transmitter",
};

/** Some files write a phase of zero, rather than fill, for a signal that was never tracked. */
function trackedSamples({ phaseM, snr }: Signal): number {
  let count = 0;
  for (let i = 0; i < snr.length; i++) if (snr[i] > 0 && Math.abs(phaseM[i]) > 0) count++;
  return count;
}

/** The strongest signal in a band, among those with at least 80% as many samples as the most complete one. */
function bestSignal(signals: Signal[], isInBand: (frequencyHz: number) => boolean): Signal | undefined {
  const candidates = signals.filter(({ frequencyHz }) => isInBand(frequencyHz));
  if (candidates.length < 2) return candidates[0];
  const counts = candidates.map(trackedSamples);
  const complete = candidates.filter((_, k) => counts[k] >= 0.8 * Math.max(...counts));
  const strength = ({ snr }: Signal) => snr.reduce((sum, value) => sum + (value || 0), 0);
  return complete.sort((a, b) => strength(b) - strength(a))[0];
}

function readSignals(dataset: Dataset, variables: VariableNames, samples: number): Signal[] {
  const count = shapeOf(dataset, variables.carrier).at(-1) ?? 1;
  checkCount(count, LIMITS.signals, "signals");
  const frequenciesHz = readValues(dataset, variables.carrier, { length: count });
  checkAmplitudeUnits(dataset, "snr");
  const snrs = seriesOf(dataset, "snr", samples, count);
  const phasesM = seriesOf(dataset, variables.phase, samples, count, unitM(dataset, variables.phase, 1));
  return phasesM.map((phaseM, k) => ({ frequencyHz: frequenciesHz[k], phaseM, snr: snrs[k] }));
}

/**
 * The start time, cross-checked with the file's other dates: the units of `time` (UTC), the end time, and the calendar
 * attributes. The calendar is read as GPS time or UTC, whichever agrees with the other dates.
 */
function startOf(dataset: Dataset, variables: VariableNames, axis: TimeAxis, centre: string) {
  const stated = statedTime(dataset, variables.start);
  const isSame = (aS: number, bS: number) => Math.abs(aS - bS) <= SAME_START_S;
  // Attributes are slow to read in NetCDF-4, so the calendar and the end are consulted only where they can matter.
  if (stated.stepS === 0 && isSame(stated.gpsS, axis.startGpsS)) return resolveStart(stated, [axis.startGpsS]);
  // The archive's converter writes minute 0 into every file of JPL, so that calendar says nothing about the start.
  const lacksMinute = /jpl/i.test(centre) && numberAttribute(dataset, "minute") === 0;
  const calendarS = lacksMinute ? Number.NaN : calendarGpsS(dataset);
  const needsEnd = stated.stepS > 0 || stated.formerStepS || !isSame(stated.gpsS, calendarS);
  const end = needsEnd ? statedTime(dataset, variables.end) : undefined;
  const anchorsS = [axis.startGpsS, end && end.stepS <= SAME_START_S ? end.gpsS - axis.lastS : Number.NaN];
  const agrees = (timeS: number) => anchorsS.some((anchorS) => isSame(timeS, anchorS));
  return resolveStart(stated, [...[calendarS, calendarS + leapS(calendarS)].filter(agrees), ...anchorsS, calendarS]);
}

function read(dataset: Dataset, variables: VariableNames): Sounding {
  const axis = new TimeAxis(dataset, "time", "utc");
  const centre = textAttribute(dataset, variables.centre);
  const { startGpsS, flags } = startOf(dataset, variables, axis, centre);
  const timeS = axis.after(startGpsS);
  const samples = timeS.length;
  const isEumetsat = /eumetsat/i.test(centre);
  const signals = readSignals(dataset, variables, samples);
  const primary = bestSignal(signals, isUpperBand);
  if (!primary) {
    const found = signals.map(({ frequencyHz }) => (frequencyHz / 1e6).toPrecision(6)).join(", ");
    throw new Refusal(
      "no-usable-signal",
      `No signal lies in the L1 band: the carriers are ${found} MHz. Use another processing of this occultation.`,
    );
  }
  const positionsKm = (variable: string): Vectors => {
    const [x, y, z] = seriesOf(dataset, variable, samples, 3, unitM(dataset, variable, 1) / 1000);
    makeInertial({ timeS, positionKm: { x, y, z } }, startGpsS);
    // The archive's converter rotated EUMETSAT's J2000 orbits as if they were of date, so the precession is missing.
    if (isEumetsat) precessFromJ2000({ x, y, z }, startGpsS);
    return { x, y, z };
  };
  return {
    layout: variables.layout,
    names: {
      mission: textAttribute(dataset, "mission"),
      receiver: textAttribute(dataset, variables.receiver),
      transmitter: textAttribute(dataset, variables.transmitter),
    },
    startGpsS,
    timeS,
    primary,
    secondary: bestSignal(signals, isLowerBand) ?? null,
    receiverKm: positionsKm(variables.receiverPosition),
    transmitterKm: positionsKm(variables.transmitterPosition),
    markedBad: false,
    flags: isEumetsat ? [...flags, oscillatorFlag()] : flags,
  };
}

function layoutOf(variables: VariableNames): Layout {
  return { recognises: (dataset) => has(dataset, variables.phase), read: (dataset) => read(dataset, variables) };
}

/** Level 1b of the GNSS radio occultation archive in the AWS Registry of Open Data. */
export const awsCalibratedPhase = layoutOf(VERSION_1);
export const awsLevel1b = layoutOf(VERSION_2);
