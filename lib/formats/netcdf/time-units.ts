import { gpsCalendarMs } from "../../model/time.ts";
import { excerpt, unsupportedLayout } from "../refusals.ts";
import { type Dataset, textAttribute } from "./dataset.ts";

export const DAY_S = 86_400;

const UNITS_S: [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(ms|msecs?|millisec(ond)?s?)$/, 1e-3],
  [/^([uµμ]s|usecs?|microsec(ond)?s?)$/, 1e-6],
  [/^(ns|nsecs?|nanosec(ond)?s?)$/, 1e-9],
  [/^(mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, DAY_S],
  [/^weeks?$/, 7 * DAY_S],
];

const DATE =
  /(\d{1,4})-(\d\d?)-(\d\d?)(?:[t_ ]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?\s*(?:utc|gmt|z)?\s*(?:([+-])(\d\d?):?(\d\d)?)?/;

export interface TimeUnits {
  unitS: number;
  /** The date that the units count from, in days of 86,400 s since 1980-01-06. NaN when they name none. */
  epochS: number;
}

function epochOf(text: string, calendar: string): number {
  const match = DATE.exec(text);
  if (!match) return Number.NaN;
  const [year, month, day, hour, minute, second, , zoneH, zoneMin] = match.slice(1).map((field) => Number(field ?? 0));
  // `Date.UTC` would take the year 1 for 1901.
  const dateS = (new Date(0).setUTCFullYear(year, month - 1, day) - gpsCalendarMs(0)) / 1000;
  // CF's standard calendar is the Julian one until 1582.
  const centuries = Math.floor((month > 2 ? year : year - 1) / 100);
  const julianDays = year < 1583 && calendar !== "proleptic_gregorian" ? centuries - Math.floor(centuries / 4) - 2 : 0;
  const zoneS = (match[7] === "-" ? -60 : 60) * (60 * zoneH + zoneMin);
  return dateS + julianDays * DAY_S + 3600 * hour + 60 * minute + second - zoneS;
}

/** Reads "<unit> since <date>", as the CF conventions have it, or a bare unit. Other words leave the usual unit. */
export function timeUnits(dataset: Dataset, variable: string, usualS = 1): TimeUnits {
  const stated = textAttribute(dataset, "units", variable);
  const [before, after = ""] = stated.toLowerCase().split(/\s+(?:since|after|from)\s+/);
  const calendar = textAttribute(dataset, "calendar", variable).toLowerCase();
  if (!/^(|standard|(proleptic_)?gregorian|utc|gps)$/.test(calendar))
    throw unsupportedLayout(`${variable} counts in the calendar "${excerpt(calendar)}", not in the Gregorian one`);
  const words = before.split(/[^a-zµμ]+/);
  const unitS = UNITS_S.find(([pattern]) => words.some((word) => pattern.test(word)))?.[1];
  const epochS = epochOf(after, calendar);
  if (unitS === undefined && !Number.isNaN(epochS))
    throw unsupportedLayout(`${variable} is in "${excerpt(stated, 60)}", which is no unit of time of a fixed length`);
  return { unitS: unitS ?? usualS, epochS };
}
