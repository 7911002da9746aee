// Reads a record's start and sample times, in whatever units, epoch and type a tool has saved them.
import { flag } from "../../model/flags.ts";
import { gpsCalendarMs, utcMsToGps } from "../../model/time.ts";
import { type Dataset, has, numberAttribute } from "../netcdf/dataset.ts";
import { timeUnits } from "../netcdf/time-units.ts";
import { readValues, singleStep } from "../netcdf/values.ts";
import { coarse, corrupt, joinedSoundings } from "../refusals.ts";
import { sampleCount } from "./layout.ts";

/** The time scale of a date in a file. */
export type TimeScale = "gps" | "utc";

/** Two start times within this tolerance count as equal, since some tools use the first sample's time as the start. */
export const SAME_START_S = 1;
/** Beyond this, two times do not belong to one occultation. */
const SAME_EVENT_S = 600;
const UNIX_EPOCH_S = -gpsCalendarMs(0) / 1000;
/** The coarsest acceptable resolution of sample times: a twentieth of the step at 50 Hz. */
const COARSEST_TIME_S = 1e-3;

/** From 1990, before the first occultation, to 2100. */
export const isPlausibleStart = (gpsS: number) => gpsS > 3.15e8 && gpsS < 3.786e9;

/** GPS − UTC on a date, given in seconds since 1980-01-06. */
export const leapS = (dateS: number) => Math.round(utcMsToGps(gpsCalendarMs(dateS)) - dateS);

export const CALENDAR = ["year", "month", "day", "hour", "minute", "second"];

/** Milliseconds of the fields of `CALENDAR`, or NaN. `Date.UTC` would accept month 99. */
export function calendarMs([year, month, day, hour, minute, second]: number[]): number {
  const within = (value: number, low: number, high: number) => value >= low && value <= high;
  const isDate = within(year, 1990, 2099) && within(month, 1, 12) && within(day, 1, 31);
  const isTime = within(hour, 0, 23) && within(minute, 0, 59) && within(second, 0, 61);
  return isDate && isTime ? Date.UTC(year, month - 1, day, hour, minute) + 1000 * second : Number.NaN;
}

/** The global attributes `year` to `second`, taken as GPS time. */
export function calendarGpsS(dataset: Dataset): number {
  return (calendarMs(CALENDAR.map((name) => numberAttribute(dataset, name))) - gpsCalendarMs(0)) / 1000;
}

export interface StatedTime {
  gpsS: number;
  /** The resolution of the stored type at this value; 0 if negligible. */
  stepS: number;
  /** The resolution of float32, if the value is exactly a float32 and so may once have been stored as one. */
  formerStepS?: number;
  /** A tool has changed the epoch from the layout's own. */
  isRebased?: boolean;
}

/** Reads a GPS time from a variable, or else from a global attribute. A changed epoch is still taken as GPS time. */
export function statedTime(dataset: Dataset, name: string): StatedTime {
  const values = has(dataset, name)
    ? readValues(dataset, name, { length: sampleCount(dataset, name), isTime: true })
    : [];
  const [value = Number.NaN, ...others] = new Set(values.filter(Number.isFinite));
  if (others.length > 0) throw joinedSoundings(`${name} has ${others.length + 1} different values`);
  const isVariable = !Number.isNaN(value);
  const count = isVariable ? value : numberAttribute(dataset, name);
  const { unitS, epochS } = isVariable ? timeUnits(dataset, name) : { unitS: 1, epochS: 0 };
  const type = isVariable ? dataset.type(name) : dataset.attributeType(name);
  const formerStepS = Math.fround(count) === count ? singleStep(count) * unitS : 0;
  // An integer count of 0 is exact: xarray writes a single date as 0 days since that date.
  const stepS = type === "float32" ? formerStepS : type?.includes("int") && count !== 0 ? unitS : 0;
  return { gpsS: count * unitS + (epochS || 0), stepS, formerStepS, isRebased: Boolean(epochS) };
}

export interface Start {
  startGpsS: number;
  /** False if the start was rounded, and nothing else in the file restores it. */
  isExact: boolean;
  flags: string[];
}

/** The start time, cross-checked with the file's other start times: `references`, in GPS seconds and best first. */
export function resolveStart(stated: StatedTime, references: number[]): Start {
  const { gpsS, stepS, formerStepS = 0, isRebased } = stated;
  const known = references.filter(isPlausibleStart);
  const near = (timeS: number, withinS: number) => known.find((referenceS) => Math.abs(referenceS - timeS) <= withinS);
  // Converting days or nanoseconds leaves a rounding error of a microsecond, which could change the minute in the id.
  const exact = (timeS: number) => ({
    startGpsS: isRebased ? Math.round(timeS * 1e4) / 1e4 : timeS,
    isExact: true,
    flags: [],
  });
  if (!isPlausibleStart(gpsS)) {
    if (known.length === 0) throw corrupt("its start time is missing, or lies outside the years 1990 to 2099");
    return exact(known[0]);
  }
  if (stepS > SAME_START_S) {
    const referenceS = near(gpsS, stepS + (isRebased ? leapS(gpsS) : 0));
    if (referenceS !== undefined) return exact(referenceS);
    if (stepS > SAME_EVENT_S) throw coarse(`its start time is stored in steps of ${Math.round(stepS)} s`);
    const doubt = `the start is stored in steps of ${Math.round(stepS)} s, so the time, the id and the longitude may be off`;
    return { startGpsS: gpsS, isExact: false, flags: [flag("start-time-rounded", doubt)] };
  }
  if (isRebased && Math.abs(known[0] - gpsS - leapS(gpsS)) <= SAME_START_S) return exact(gpsS + leapS(gpsS));
  if (stepS < SAME_START_S && near(gpsS, stepS) !== undefined) return exact(near(gpsS, stepS) ?? gpsS);
  if (known.length === 0 || near(gpsS, SAME_START_S) !== undefined) return exact(gpsS);
  // The stated start may have been rounded to float32, or converted to Unix time without units that say so.
  const referenceS = near(gpsS, formerStepS / 2) ?? near(gpsS + UNIX_EPOCH_S, SAME_START_S + leapS(gpsS));
  if (referenceS !== undefined) return exact(referenceS);
  if (near(gpsS, SAME_EVENT_S) !== undefined) return exact(gpsS);
  const doubt = `the file's other dates put the start ${Math.round(known[0] - gpsS)} s from the stated one, which was kept`;
  return { ...exact(gpsS), flags: [flag("start-time-doubtful", doubt)] };
}

/** The times of a series of samples. */
export class TimeAxis {
  /** Seconds after the epoch in the units, or after the start if the units name no epoch. */
  readonly #valuesS: Float64Array;
  readonly #epochS: number;
  readonly #variable: string;
  readonly #inSeconds: boolean;
  /** The time scale of the epoch. `after` corrects it if the start time shows it to be the other scale. */
  scale: TimeScale;

  constructor(dataset: Dataset, variable: string, scale: TimeScale, part?: { length: number; record: number }) {
    const { unitS, epochS } = timeUnits(dataset, variable);
    const options = part ?? { length: sampleCount(dataset, variable) };
    this.#valuesS = readValues(dataset, variable, { ...options, scale: unitS, isTime: true });
    this.#variable = variable;
    this.#inSeconds = unitS === 1;
    this.#epochS = Number.isNaN(epochS) && isPlausibleStart(this.#middleS) ? 0 : epochS;
    // Seconds since the GPS epoch are GPS seconds, even where they are labelled UTC.
    this.scale = this.#epochS === 0 ? "gps" : scale;
    const stepS = dataset.type(variable) === "float32" ? singleStep(this.#middleS / unitS) * unitS : 0;
    if (stepS > COARSEST_TIME_S) throw coarse(`${variable} is stored in steps of ${Number(stepS.toPrecision(3))} s`);
  }

  /** A typical value, from the middle: the first sample may be an outlier, and the last ones may be padding. */
  get #middleS(): number {
    const values = this.#valuesS;
    return values[values.length >> 1] || (values.findLast((value) => Math.abs(value) > 0) ?? Number.NaN);
  }

  get #firstS(): number {
    return this.#valuesS.find(Number.isFinite) ?? Number.NaN;
  }

  /** The time of the last sample after the start. NaN unless the axis counts from the start. */
  get lastS(): number {
    return Math.abs(this.#middleS) < SAME_EVENT_S
      ? (this.#valuesS.findLast(Number.isFinite) ?? Number.NaN)
      : Number.NaN;
  }

  /**
   * The start that the axis implies: its epoch if the first sample is near that, or else the first sample's time. NaN
   * without an epoch.
   */
  get startGpsS(): number {
    const dateS = this.#epochS + (Math.abs(this.#firstS) < SAME_EVENT_S ? 0 : this.#firstS);
    return this.scale === "utc" ? dateS + leapS(dateS) : dateS;
  }

  /** Seconds after the start. */
  after(startGpsS: number): Float64Array {
    const offsetS = this.#offsetS(startGpsS);
    return offsetS === 0 ? this.#valuesS : this.#valuesS.map((valueS) => valueS + offsetS);
  }

  #offsetS(startGpsS: number): number {
    if (Number.isNaN(this.#epochS + this.#middleS)) return 0;
    const offsetsS = { gps: this.#epochS - startGpsS, utc: this.#epochS - startGpsS + leapS(startGpsS) };
    const scales: TimeScale[] = this.#epochS === 0 ? ["gps"] : [this.scale, this.scale === "gps" ? "utc" : "gps"];
    const fitting = (timeS: number) => scales.find((scale) => Math.abs(offsetsS[scale] + timeS) < SAME_START_S);
    this.scale = fitting(0) ?? fitting(this.#firstS) ?? this.scale;
    // The processing centres write the start into the units, truncated to whole seconds.
    if (this.#inSeconds && Number.isInteger(this.#epochS) && fitting(0)) return 0;
    const apartS = offsetsS[this.scale] + this.#middleS;
    if (
      Math.abs(apartS) < 6 * SAME_EVENT_S &&
      !(Math.abs(this.#firstS) < SAME_START_S && Math.abs(offsetsS.gps) > SAME_EVENT_S)
    )
      return offsetsS[this.scale];
    // An epoch far from the start is stale: the start was changed, and the units were not.
    if (Math.abs(this.#middleS) < SAME_EVENT_S) return 0;
    if (this.#epochS === 0 && Math.abs(apartS) < 86_400) return offsetsS.gps;
    throw corrupt(`${this.#variable} lies ${Math.round(apartS)} s from its start time`);
  }
}
