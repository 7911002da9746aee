import { flag, OSCILLATOR_PHASE } from "../../model/flags.ts";
import type { Occultation, Signal, Vectors } from "../../model/occultation.ts";
import { unfilledScratch } from "../../science/signal/scratch.ts";
import { checkCount, LIMITS } from "../limits.ts";
import { type Dataset, has, shapeOf, sizeOf } from "../netcdf/dataset.ts";
import { type ReadOptions, readValues, wrongShape } from "../netcdf/values.ts";
import { checkAmplitudeUnits } from "./units.ts";

/** One record as a layout reads it. `assemble` does what all layouts share. */
export interface Sounding extends Pick<Occultation, "layout" | "startGpsS" | "timeS" | "markedBad" | "flags"> {
  /** In the file's own spelling; empty where it does not say. */
  names: { receiver: string; transmitter: string; mission?: string };
  /** A frequency that the file does not give is NaN. */
  primary: Signal;
  secondary: Signal | null;
  /** Positions in the inertial frame of date. */
  receiverKm: Vectors;
  transmitterKm: Vectors;
}

export interface Layout {
  recognises(dataset: Dataset): boolean;
  /** The number of records; 1 if absent. */
  recordCount?(dataset: Dataset): number;
  read(dataset: Dataset, record: number): Sounding;
}

export function sampleCount(dataset: Dataset, timeVariable: string): number {
  const length = sizeOf(shapeOf(dataset, timeVariable));
  checkCount(length, LIMITS.recordSamples, "samples");
  return length;
}

/** One series for each signal or axis. Files differ in which dimension is time, so the shape decides. */
export function seriesOf(
  dataset: Dataset,
  variable: string,
  samples: number,
  count: number,
  scale = 1,
): Float64Array[] {
  // Ignores a leading dimension of length 1, which some tools add.
  const shape = shapeOf(dataset, variable).filter((length, k, all) => k > 0 || length > 1 || all.length < 3);
  if (shape.length !== 2 || !shape.includes(samples))
    throw wrongShape(variable, shape, samples * count, `${samples} times by ${count} were`);
  const values = readValues(dataset, variable, { length: samples * count, scale });
  return Array.from({ length: count }, (_, k) => {
    if (shape[0] !== samples) return values.subarray(k * samples, (k + 1) * samples);
    const column = unfilledScratch(samples);
    for (let i = 0; i < samples; i++) column[i] = values[i * count + k];
    return column;
  });
}

export const oscillatorFlag = () =>
  flag(OSCILLATOR_PHASE, "the phase is the tracking oscillator's: good for absorption and detection, not for locating");

/** The first of several amplitude variables that holds any signal. */
export function firstAmplitude(dataset: Dataset, variables: string[], options: ReadOptions): Float64Array {
  for (const variable of variables.filter((name) => has(dataset, name))) {
    checkAmplitudeUnits(dataset, variable);
    const snr = readValues(dataset, variable, options);
    if (snr.some((value) => value > 0)) return snr;
  }
  return new Float64Array(options.length).fill(Number.NaN);
}
