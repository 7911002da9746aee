import { Refusal } from "../../model/errors.ts";
import type { Signal, Vectors } from "../../model/occultation.ts";
import { gpsCalendarMs, utcMsToGps } from "../../model/time.ts";
import { checkCount, LIMITS } from "../limits.ts";
import { type Dataset, has, shapeOf, sizeOf, textAttribute } from "../netcdf/dataset.ts";
import { DAY_S, timeUnits } from "../netcdf/time-units.ts";
import { readValues, singleStep } from "../netcdf/values.ts";
import { precessFromJ2000 } from "../orbits/frames.ts";
import { firstAmplitude, type Layout, oscillatorFlag, type Sounding, seriesOf } from "./layout.ts";
import { resolveStart, TimeAxis } from "./times.ts";
import { unitM } from "./units.ts";

/** The variable names of one generation of the format. `start`, `gpsStart`, `tracked` and `raw` are prefixes. */
interface Generation {
  layout: string;
  start: string;
  gpsStart?: string;
  /** The tracked series, in order of preference. */
  tracked: string[];
  raw: string;
  positions: [receiver: string, transmitter: string];
  /** Quality flags, each of which is 1 in a good record. */
  checks: string[];
  names(dataset: Dataset): [receiver: string, transmitter: string];
}

const FLAT: Generation = {
  layout: "eumetsat-flat",
  start: "start_time_",
  tracked: ["cl_"],
  raw: "rs_",
  positions: ["r_rec", "r_gns"],
  checks: ["have_cl_data", "cl_snr_ca_ok"],
  names: (dataset) => [
    /metop[- ]?[abc]\b/i.exec(textAttribute(dataset, "title"))?.[0] ?? "",
    `G${scalar(dataset, "prn")}`,
  ],
};

const GROUPS: Generation = {
  layout: "eumetsat-groups",
  start: "level_1a/utc_start_",
  gpsStart: "level_1a/gps_start_",
  tracked: ["level_1a/closed_loop/"],
  raw: "level_1a/raw_sampling/",
  positions: ["r_receiver", "r_transmitter"],
  checks: ["cl_data_available", "cl_snr_ca_ok", "gns_orbit_ok", "gns_clock_ok", "rec_orbit_ok", "rec_clock_ok"].map(
    (name) => `quality_control/${name}`,
  ),
  names: (dataset) => [
    textAttribute(dataset, "satellite_id"),
    textAttribute(dataset, "satellite", "transmitter/satellite"),
  ],
};

const CURRENT: Generation = {
  layout: "eumetsat",
  start: "data/level_1a/utc_start_",
  gpsStart: "data/level_1a/gps_start_",
  tracked: ["data/level_1a/combined/", "data/level_1a/closed_loop/"],
  raw: "data/level_1a/raw_sampling/",
  positions: ["r_receiver", "r_transmitter"],
  checks: ["overall_quality_ok", "cl_data_available", "snr_l1_ok"].map((name) => `quality/${name}`),
  names: (dataset) => [
    textAttribute(dataset, "spacecraft"),
    textAttribute(dataset, "satellite_prn", "data/transmitter/satellite"),
  ],
};

/** Metop's numbers follow the order of building, and its letters the order of launch. */
const RECEIVERS: Record<string, string> = {
  M02: "metopa",
  M01: "metopb",
  M03: "metopc",
  CHA: "champ",
  GR1: "gracea",
  GR2: "graceb",
};

/** Signals in order of preference, by their RINEX codes or by their names before format 13. */
const FIRST_CODES = ["1c", "ca", "1x", "1b"];
const SECOND_CODES = ["2w", "p2", "2l", "2x", "2s", "2c", "5q", "5x", "7q", "7x"];
const OLDER_BANDS: Record<string, string> = { ca: "l1", p2: "l2" };
/** By a code's digit, for the bands that are not a constellation's usual ones. */
const BANDS_HZ: Record<string, number> = { 5: 1176.45e6, 7: 1207.14e6 };

/**
 * Day 0 of each generation's dates, in seconds from 1980-01-06. Flat files count 0001-01-01 as day 1, whatever their
 * units say.
 */
const DAY_ZERO_S = { flat: -722_820 * DAY_S, groups: 7300 * DAY_S };

function scalar(dataset: Dataset, variable: string, isTime = false): number {
  return has(dataset, variable) ? readValues(dataset, variable, { length: 1, isTime })[0] : Number.NaN;
}

/** A date and a time of day, as days of 86,400 s since 1980-01-06. */
function dateAndTime(dataset: Dataset, prefix: string) {
  const [date, time] = [`${prefix}absdate`, `${prefix}abstime`];
  const { unitS, epochS } = timeUnits(dataset, date, DAY_S);
  const usualS = prefix === FLAT.start ? DAY_ZERO_S.flat : DAY_ZERO_S.groups;
  const zeroS = Number.isNaN(epochS) || Math.abs(epochS - DAY_ZERO_S.flat) < 2 * DAY_S ? usualS : epochS;
  const timeS = scalar(dataset, time, true) * timeUnits(dataset, time).unitS;
  const count = scalar(dataset, date, true);
  const stepOf = (variable: string, stepS: number) => (dataset.type(variable) === "float32" ? stepS : 0);
  // Single precision holds whole days exactly.
  const stepS = stepOf(time, singleStep(timeS)) + (unitS < DAY_S ? stepOf(date, singleStep(count) * unitS) : 0);
  return { dateS: zeroS + count * unitS, timeS, stepS };
}

function startOf(dataset: Dataset, { start, gpsStart }: Generation, axis: TimeAxis) {
  const utc = dateAndTime(dataset, start);
  const gps = gpsStart ? dateAndTime(dataset, gpsStart) : undefined;
  // Midnight is converted first and the time of day added, so that a start within a leap second keeps its day.
  const gpsS = utcMsToGps(gpsCalendarMs(utc.dateS)) + utc.timeS;
  return resolveStart({ gpsS, stepS: utc.stepS }, [gps ? gps.dateS + gps.timeS : Number.NaN, axis.startGpsS]);
}

function frequencyHz(dataset: Dataset, code: string): number {
  const [codes, frequencies] = ["codes", "frequencies"].map((name) => CURRENT.tracked[0] + name);
  const count = has(dataset, codes, frequencies) ? sizeOf(shapeOf(dataset, frequencies)) : 0;
  checkCount(count, 4 * LIMITS.signals, "signals");
  const index = Array.from({ length: count }, (_, k) => dataset.text(codes, k).toLowerCase()).indexOf(code);
  return index < 0 ? (BANDS_HZ[code[0]] ?? Number.NaN) : readValues(dataset, frequencies, { length: count })[index];
}

/**
 * The first signal of `codes` that has a phase. A missing measured phase is not reconstructed from the oscillator's,
 * because the sign convention differs between generations.
 */
function signalOf(dataset: Dataset, series: string, codes: string[], isOscillator: boolean): Signal | null {
  const length = sizeOf(shapeOf(dataset, `${series}dtime`));
  for (const code of codes.filter((known) => has(dataset, `${series}snr_${known}`))) {
    const names = isOscillator ? [`${code}_nco`, `${OLDER_BANDS[code]}_nco`] : [code];
    const phase = names.map((name) => `${series}exphase_${name}`).find((name) => has(dataset, name));
    if (!phase) continue;
    const phaseM = readValues(dataset, phase, { length, scale: unitM(dataset, phase, 1) });
    if (!phaseM.some((valueM) => Math.abs(valueM) > 0)) continue;
    const snr = firstAmplitude(dataset, [`${series}snr_${code}`], { length });
    return { frequencyHz: frequencyHz(dataset, code), phaseM, snr };
  }
  return null;
}

/**
 * Chooses the series to read. A measured phase in any series is preferred to the oscillator's phase, which outside
 * closed-loop tracking is only a model.
 */
function chooseSeries(dataset: Dataset, { tracked }: Generation) {
  for (const isOscillator of [false, true]) {
    for (const series of isOscillator ? tracked.toReversed() : tracked) {
      const primary = has(dataset, `${series}dtime`) && signalOf(dataset, series, FIRST_CODES, isOscillator);
      if (primary) return { series, primary, isOscillator };
    }
  }
  throw new Refusal(
    "no-usable-signal",
    "This EUMETSAT file has no L1 phase and amplitude from closed-loop tracking. " +
      "Leave it out, or download the product that includes level 1a.",
  );
}

type Samples = Pick<Sounding, "timeS" | "primary" | "secondary" | "receiverKm" | "transmitterKm">;

function orbitsOf(dataset: Dataset, { positions }: Generation, series: string, length: number, startGpsS: number) {
  const [receiverKm, transmitterKm] = positions.map((name): Vectors => {
    const [x, y, z] = seriesOf(dataset, series + name, length, 3, unitM(dataset, series + name, 1) / 1000);
    precessFromJ2000({ x, y, z }, startGpsS);
    return { x, y, z };
  });
  return { receiverKm, transmitterKm };
}

/** Appends the raw samples to the tracked ones, as ROPP's files do. `mergeRates` later merges the two. */
function withRawSampling(dataset: Dataset, generation: Generation, tracked: Samples, startGpsS: number): Samples {
  const { raw, positions } = generation;
  const primary =
    has(dataset, ...["dtime", ...positions].map((name) => raw + name)) && signalOf(dataset, raw, FIRST_CODES, false);
  if (!primary) return tracked;
  const timeS = new TimeAxis(dataset, `${raw}dtime`, "utc").after(startGpsS);
  const orbits = orbitsOf(dataset, generation, raw, timeS.length, startGpsS);
  const join = (first: Float64Array, second?: Float64Array) => {
    const both = new Float64Array(first.length + timeS.length).fill(Number.NaN);
    both.set(first);
    if (second) both.set(second, first.length);
    return both;
  };
  const joinSignals = (a: Signal, b?: Signal) => ({
    ...a,
    phaseM: join(a.phaseM, b?.phaseM),
    snr: join(a.snr, b?.snr),
  });
  const joinVectors = (a: Vectors, b: Vectors) => ({ x: join(a.x, b.x), y: join(a.y, b.y), z: join(a.z, b.z) });
  return {
    timeS: join(tracked.timeS, timeS),
    primary: joinSignals(tracked.primary, primary),
    secondary: tracked.secondary && joinSignals(tracked.secondary),
    receiverKm: joinVectors(tracked.receiverKm, orbits.receiverKm),
    transmitterKm: joinVectors(tracked.transmitterKm, orbits.transmitterKm),
  };
}

function read(dataset: Dataset, generation: Generation): Sounding {
  const { series, primary, isOscillator } = chooseSeries(dataset, generation);
  const axis = new TimeAxis(dataset, `${series}dtime`, "utc");
  const { startGpsS, flags } = startOf(dataset, generation, axis);
  const timeS = axis.after(startGpsS);
  const secondary = signalOf(dataset, series, SECOND_CODES, isOscillator);
  const tracked = { timeS, primary, secondary, ...orbitsOf(dataset, generation, series, timeS.length, startGpsS) };
  const isWhole = isOscillator || series !== generation.tracked.at(-1);
  const [receiver, transmitter] = generation.names(dataset);
  return {
    layout: generation.layout,
    names: {
      receiver: RECEIVERS[receiver.toUpperCase()] ?? receiver.replace(/^C0(\d)$/i, "C00$1"),
      transmitter: transmitter.replace(/^\d/, "G$&"),
      mission: /^S6/i.test(receiver) ? "sentinel6" : undefined,
    },
    startGpsS,
    ...(isWhole ? tracked : withRawSampling(dataset, generation, tracked, startGpsS)),
    markedBad: generation.checks.some((check) => scalar(dataset, check) === 0),
    flags: isOscillator ? [...flags, oscillatorFlag()] : flags,
  };
}

/** EUMETSAT's own level 1 of Metop's GRAS, and of the missions that it has reprocessed. Positions are J2000. */
export const eumetsatLayouts = [FLAT, GROUPS, CURRENT].map(
  (generation): Layout => ({
    recognises: (dataset) =>
      has(dataset, `${generation.start}absdate`) || generation.tracked.some((series) => has(dataset, `${series}dtime`)),
    read: (dataset) => read(dataset, generation),
  }),
);
