import { flag } from "../../model/flags.ts";
import type { Signal, Vectors } from "../../model/occultation.ts";
import { utcMsToGps } from "../../model/time.ts";
import { minus, norm } from "../../science/geometry/vector.ts";
import { checkCount, LIMITS } from "../limits.ts";
import { type Dataset, has, shapeOf, sizeOf, textAttribute } from "../netcdf/dataset.ts";
import { readValues, wrongShape } from "../netcdf/values.ts";
import {
  type Frame,
  frameFromDynamics,
  type Motion,
  makeInertial,
  motionAtMiddle,
  precessFromJ2000,
  vectorAt,
} from "../orbits/frames.ts";
import type { Ephemeris } from "../orbits/interpolate.ts";
import { inertialFrameOf } from "../orbits/which-inertial.ts";
import { unsupportedLayout } from "../refusals.ts";
import { firstAmplitude, type Layout, type Sounding } from "./layout.ts";
import { CALENDAR, calendarMs, resolveStart, TimeAxis } from "./times.ts";
import { unitM } from "./units.ts";

const PCD_UNSET = 65535;
/** Bits 0 and 3 of the product confidence data: the record as a whole, or its excess phase, is not nominal. */
const PCD_NOT_NOMINAL = 0b1001;
/** Velocities in different frames differ by hundreds of m/s. */
const SAME_VELOCITY_KM_PER_S = 0.02;

/** One occultation of a file. */
interface Entry {
  dataset: Dataset;
  record: number;
  samples: number;
}

function values({ dataset, record }: Entry, variable: string, length: number, scale = 1): Float64Array {
  return readValues(dataset, variable, { length, record, scale });
}

/** The first valid value of a variable that may be absent. */
function firstValue(entry: Entry, variable: string): number {
  const shape = entry.dataset.shape(variable);
  const all = shape ? values(entry, variable, sizeOf(shape.slice(1))) : undefined;
  return all?.find((value) => !Number.isNaN(value)) ?? Number.NaN;
}

function text({ dataset, record }: Entry, variable: string): string {
  return has(dataset, variable) ? dataset.text(variable, record) : "";
}

function vectorsKm(entry: Entry, variable: string): Vectors {
  const { samples } = entry;
  const shape = shapeOf(entry.dataset, variable);
  if (shape[1] !== 3)
    throw unsupportedLayout(`${variable} has the shape (${shape.join(", ")}), not (record, 3, sample)`);
  const all = values(entry, variable, 3 * samples, unitM(entry.dataset, variable, 1) / 1000);
  const [x, y, z] = [0, 1, 2].map((k) => all.subarray(k * samples, (k + 1) * samples));
  return { x, y, z };
}

function startGpsS(entry: Entry): number {
  const fields = CALENDAR.map((name) => firstValue(entry, name));
  const milliseconds = firstValue(entry, "msec");
  const second = fields[5];
  // The whole minute is converted first, because second 60 is a leap second and not the start of the next day.
  const minuteGpsS = utcMsToGps(calendarMs(fields) - 1000 * second);
  const gpsS = minuteGpsS + second + (milliseconds >= 0 && milliseconds < 1000 ? milliseconds / 1000 : 0);
  return resolveStart({ gpsS, stepS: 0 }, []).startGpsS;
}

function signal(entry: Entry, band: string, snrs: string[]): Signal {
  return {
    frequencyHz: firstValue(entry, `${band}_freq`),
    phaseM: values(entry, `phase_${band}`, entry.samples, unitM(entry.dataset, `phase_${band}`, 1)),
    snr: firstAmplitude(entry.dataset, snrs, { length: entry.samples, record: entry.record }),
  };
}

/** ROPP's convention is Earth-fixed positions and inertial velocities. */
function labelledFrame({ dataset }: Entry, variable: string): Frame {
  const label = textAttribute(dataset, "reference_frame", variable);
  return /ECI|J2000/i.test(label) || (label === "" && variable.startsWith("v")) ? "inertial" : "earth-fixed";
}

/** The positions are inertial if their rate of change matches velocities that are labelled inertial. */
function frameFromVelocities(entry: Entry, timeS: Float64Array, motion: Motion): Frame | null {
  if (!has(entry.dataset, "v_leo") || labelledFrame(entry, "v_leo") !== "inertial") return null;
  const stated = vectorAt(vectorsKm(entry, "v_leo"), timeS.indexOf(motion.timeS));
  return norm(minus(stated, motion.velocityKmPerS)) < SAME_VELOCITY_KM_PER_S ? "inertial" : null;
}

/** The frames of the receiver's and the transmitter's positions, from how they move rather than from their labels. */
function trueFrames(entry: Entry, ephemerides: Ephemeris[], labels: Frame[]): Frame[] {
  const motions = ephemerides.map(motionAtMiddle);
  const [receiver, transmitter] = motions.map(frameFromDynamics);
  const shared = labels[0] === labels[1];
  const receiverFrame =
    receiver ??
    (shared ? transmitter : null) ??
    frameFromVelocities(entry, ephemerides[0].timeS, motions[0]) ??
    labels[0];
  return [receiverFrame, transmitter ?? (shared ? receiverFrame : labels[1])];
}

/**
 * Whether inertial positions are J2000 or of date. UCAR's are always of date. EUMETSAT's are J2000; ROPP 7 copies them
 * and ROPP 11 precesses them, and both label them "ECI". The file's latitude and longitude decide. If they cannot, the
 * ROPP version is guessed from fields that only the later version writes, and the record is flagged.
 */
function inertialFrame(
  entry: Entry,
  record: Parameters<typeof inertialFrameOf>[1],
): { isJ2000: boolean; flags: string[] } {
  const { dataset } = entry;
  const centre = textAttribute(dataset, "processing_centre");
  if (/J2000/i.test(textAttribute(dataset, "reference_frame", "r_leo"))) return { isJ2000: true, flags: [] };
  if (/UCAR|CDAAC/i.test(centre)) return { isJ2000: false, flags: [] };
  const frame = inertialFrameOf(
    { latitudeDeg: firstValue(entry, "lat"), longitudeDeg: firstValue(entry, "lon") },
    record,
  );
  const isFromEumetsat = /^(MET|MTP)[A-C]$/i.test(text(entry, "leo_id")) || /EUM/i.test(centre);
  if (frame || !isFromEumetsat) return { isJ2000: frame === "j2000", flags: [] };
  const isJ2000 = dataset.attribute("processing_software") === undefined && !has(dataset, "r_leo_ref");
  const doubt = `the file's lat and lon do not show its inertial frame; if not ${isJ2000 ? "J2000" : "of date"}, the place is off by up to 0.014° a year since 2000`;
  return { isJ2000, flags: [flag("frame-assumed", doubt)] };
}

function readOrbits(entry: Entry, timeS: Float64Array, startGpsS: number) {
  const variables = ["r_leo", "r_gns"];
  const ephemerides = variables.map((variable) => ({ timeS, positionKm: vectorsKm(entry, variable) }));
  const labels = variables.map((variable) => labelledFrame(entry, variable));
  const frames = trueFrames(entry, ephemerides, labels);
  const [receiverKm, transmitterKm] = ephemerides.map(({ positionKm }) => positionKm);
  for (const [k, frame] of frames.entries()) if (frame === "earth-fixed") makeInertial(ephemerides[k], startGpsS);
  const { isJ2000, flags } = frames.includes("inertial")
    ? inertialFrame(entry, { startGpsS, timeS, receiverKm, transmitterKm })
    : { isJ2000: false, flags: [] as string[] };
  for (const [k, frame] of frames.entries())
    if (frame === "inertial" && isJ2000) precessFromJ2000(ephemerides[k].positionKm, startGpsS);
  const wrong = frames.findIndex((frame, k) => frame !== labels[k]);
  const explanation = `the positions are labelled ${labels[wrong]}, but move as ${frames[wrong]} ones and were read so`;
  if (wrong >= 0) flags.push(flag("frame-label-corrected", explanation));
  return { receiverKm, transmitterKm, flags };
}

function recordCount(dataset: Dataset): number {
  const shape = shapeOf(dataset, "dtime");
  if (shape.length !== 2 || shape[0] !== (dataset.shape("year") ?? shape)[0]) {
    throw wrongShape("dtime", shape, shape.length === 3 ? sizeOf(shape.slice(1)) : 0, "(record, sample) was");
  }
  checkCount(shape[0], LIMITS.records, "records");
  checkCount(shape[1], LIMITS.recordSamples, "samples");
  checkCount(sizeOf(shape), LIMITS.fileSamples, "samples over all its records");
  return shape[0];
}

function read(dataset: Dataset, record: number): Sounding {
  const entry = { dataset, record, samples: shapeOf(dataset, "dtime")[1] };
  const startS = startGpsS(entry);
  const timeS = new TimeAxis(dataset, "dtime", "utc", { length: entry.samples, record }).after(startS);
  const pcd = firstValue(entry, "pcd");
  return {
    layout: "ropp-1a",
    names: { receiver: text(entry, "leo_id"), transmitter: text(entry, "gns_id") },
    startGpsS: startS,
    timeS,
    primary: signal(entry, "L1", ["snr_L1ca", "snr_L1p"]),
    secondary: has(dataset, "phase_L2") ? signal(entry, "L2", ["snr_L2p"]) : null,
    ...readOrbits(entry, timeS, startS),
    markedBad: pcd >= 0 && pcd < PCD_UNSET && (pcd & PCD_NOT_NOMINAL) !== 0,
  };
}

/** Level 1a of the Radio Occultation Processing Package, with one occultation a record. */
export const ropp: Layout = { recognises: (dataset) => has(dataset, "dtime", "phase_L1"), recordCount, read };
