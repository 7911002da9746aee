import type { Signal, Vectors } from "../../model/occultation.ts";
import { checkOnePass, checkOneRun } from "../joined.ts";
import { type Dataset, firstPresent, has, numberAttribute, textAttribute } from "../netcdf/dataset.ts";
import { readValues } from "../netcdf/values.ts";
import { positionsAt } from "../orbits/interpolate.ts";
import { coarse, unsupportedLayout } from "../refusals.ts";
import { firstAmplitude, type Layout, type Sounding, sampleCount } from "./layout.ts";
import { calendarGpsS, resolveStart, statedTime, TimeAxis, type TimeScale } from "./times.ts";
import { unitM } from "./units.ts";

const SNR_UNIT = 0.1;
/** By the number in `conId`. */
const CONSTELLATION_LETTERS = ["", "G", "R", "E", "C", "J"];

function column(dataset: Dataset, variable: string, length: number, scale = 1): Float64Array {
  return readValues(dataset, variable, { length, scale });
}

function vectors(dataset: Dataset, suffix: string, length: number): Vectors {
  const axisKm = (variable: string) => column(dataset, variable, length, unitM(dataset, variable, 1000) / 1000);
  return { x: axisKm(`x${suffix}`), y: axisKm(`y${suffix}`), z: axisKm(`z${suffix}`) };
}

/** Newer files keep as variables what older ones keep as attributes. */
function headerNumber(dataset: Dataset, name: string): number {
  const value = has(dataset, name) ? column(dataset, name, sampleCount(dataset, name))[0] : undefined;
  return value === undefined || Number.isNaN(value) ? numberAttribute(dataset, name) : value;
}

/** `fileStamp` reads C001.2009.007.00.42.G02. */
function names(dataset: Dataset): Sounding["names"] {
  const stamp = textAttribute(dataset, "fileStamp").split(".");
  const [, stampLetter, stampNumber] = /^([A-Za-z])(\d+)/.exec(stamp[5] ?? "") ?? [];
  const conId = textAttribute(dataset, "conId");
  const letter = /^[A-Za-z]$/.test(conId) ? conId : CONSTELLATION_LETTERS[Number(conId)];
  const number = headerNumber(dataset, "occsatId");
  const constellation = letter || stampLetter || (conId === "" ? "G" : "U");
  return { receiver: stamp[0], transmitter: constellation + (number > 0 ? number : stampNumber) };
}

function signal(dataset: Dataset, length: number, phase: string, snrs: string[], frequency: string): Signal {
  return {
    frequencyHz: headerNumber(dataset, frequency),
    phaseM: column(dataset, phase, length, unitM(dataset, phase, 1)),
    snr: firstAmplitude(dataset, snrs, { length, scale: SNR_UNIT }),
  };
}

/**
 * Interpolates low-rate orbits to the samples. Each transmitter position is that at `txmitLR`, the transmission time of
 * the signal received at `orbtime`, so both orbits are indexed by `orbtime`.
 */
function fromLowRate(dataset: Dataset, timeS: Float64Array, startS: number, scale: TimeScale): Vectors[] {
  const nodesS = new TimeAxis(dataset, "orbtime", scale).after(startS);
  const satellites = ["LeoLR", has(dataset, "xGnssLR") ? "GnssLR" : "GpsLR"];
  const [receiverKm, transmitterKm] = satellites.map((suffix) => vectors(dataset, suffix, nodesS.length));
  checkOnePass(nodesS, receiverKm, transmitterKm);
  return [receiverKm, transmitterKm].map((positionKm) => positionsAt({ timeS: nodesS, positionKm }, timeS));
}

function read(dataset: Dataset): Sounding {
  const timeVariable = firstPresent(dataset, "time", "dTime");
  if (!timeVariable) throw unsupportedLayout("it has CDAAC's exL1, but neither time nor dTime");
  if (!firstPresent(dataset, "caL1Snr", "pL1Snr")) {
    throw unsupportedLayout("it has CDAAC's exL1, but no amplitude in caL1Snr or pL1Snr");
  }
  // The calendar attributes, and a date in the units of the time, count GPS time rather than UTC.
  const axis = new TimeAxis(dataset, timeVariable, "gps");
  const start = resolveStart(statedTime(dataset, "startTime"), [calendarGpsS(dataset), axis.startGpsS]);
  const timeS = axis.after(start.startGpsS);
  const primary = signal(dataset, timeS.length, "exL1", ["caL1Snr", "pL1Snr"], "occfreq1");
  const isLowRate = has(dataset, "xLeoLR");
  if (isLowRate && !start.isExact) throw coarse("startTime is rounded, so the samples cannot be matched to the orbits");
  if (isLowRate) checkOneRun(timeS, primary.phaseM);
  const [receiverKm, transmitterKm] = isLowRate
    ? fromLowRate(dataset, timeS, start.startGpsS, axis.scale)
    : ["Leo", has(dataset, "xGnss") ? "Gnss" : "Gps"].map((suffix) => vectors(dataset, suffix, timeS.length));
  return {
    layout: isLowRate || headerNumber(dataset, "occfreq1") > 0 ? "cdaac-conphs" : "cdaac-atmphs",
    names: names(dataset),
    startGpsS: start.startGpsS,
    timeS,
    primary,
    secondary: has(dataset, "exL2") ? signal(dataset, timeS.length, "exL2", ["pL2Snr", "caL2Snr"], "occfreq2") : null,
    receiverKm,
    transmitterKm,
    markedBad: Math.abs(headerNumber(dataset, "bad")) > 0,
    flags: start.flags,
  };
}

/** UCAR's atmPhs and conPhs, with orbits at the full rate or at 1 Hz. */
export const cdaac: Layout = { recognises: (dataset) => has(dataset, "exL1"), read };
