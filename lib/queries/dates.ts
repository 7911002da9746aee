import { DAY_MS, MINUTE_MS } from "./calendar.ts";

/** The interval [startMs, endMs) that a date covers. A date with a time of day covers one millisecond. */
export interface Period {
  startMs: number;
  endMs: number;
}

const YEAR_OR_MONTH = /^(\d{4})(?:[-/](\d\d?))?$/;
/** Year and day of year, as in CDAAC's file names. */
const DAY_OF_YEAR = /^(\d{4})[-./](\d{3})$/;
const DATE = /^(\d{4})(?:[-./](\d\d?)[-./](\d\d?)|(\d\d)(\d\d))(?:[t ](.+))?$/i;
/** A "+" that was not escaped in the URL arrives as a space. */
const TIME = /^(\d\d|\d(?!\d))(?::?(\d\d)(?::?(\d\d)(\.\d+)?)?)?(?: ?z| ?utc| ?([-+ ])(\d\d)(?::?(\d\d))?)?$/i;

function calendarDayMs(year: number, month: number, day: number): number {
  const ms = Date.UTC(year, month - 1, day);
  const date = new Date(ms);
  return date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day
    ? ms
    : Number.NaN;
}

function timeOfDayMs(text: string): number {
  const [, hour, minute = "0", second = "0", fraction = "0", sign, zoneH = "0", zoneMin = "0"] = TIME.exec(text) ?? [];
  const [h, min, s] = [hour, minute, second].map(Number);
  const ms = (60 * h + min) * MINUTE_MS + 1000 * s + Math.round(1000 * Number(fraction));
  if (!(ms <= DAY_MS) || min > 59 || s > 60 || Number(zoneH) > 14 || Number(zoneMin) > 59) return Number.NaN;
  return ms - (sign === "-" ? -1 : 1) * (60 * Number(zoneH) + Number(zoneMin)) * MINUTE_MS;
}

function periodOf(text: string): Period | null {
  const [, year, month] = YEAR_OR_MONTH.exec(text) ?? [];
  if (year) {
    const startMs = calendarDayMs(Number(year), Number(month ?? 1), 1);
    return { startMs, endMs: Date.UTC(Number(year), Number(month ?? 12)) };
  }
  const ordinal = DAY_OF_YEAR.exec(text)?.map(Number);
  if (ordinal) {
    const startMs = Date.UTC(ordinal[1], 0, ordinal[2]);
    return new Date(startMs).getUTCFullYear() === ordinal[1] ? { startMs, endMs: startMs + DAY_MS } : null;
  }
  const date = DATE.exec(text);
  if (!date) return null;
  const dayMs = calendarDayMs(Number(date[1]), Number(date[2] ?? date[4]), Number(date[3] ?? date[5]));
  if (date[6] === undefined) return { startMs: dayMs, endMs: dayMs + DAY_MS };
  const startMs = dayMs + timeOfDayMs(date[6]);
  return { startMs, endMs: startMs + 1 };
}

/** Parses a date, in UTC unless it has an offset. The year must come first, since 01/02/2023 is ambiguous. */
export function parsePeriod(text: string): Period {
  const period = periodOf(text);
  if (period && !Number.isNaN(period.startMs)) return period;
  throw new Error(
    `"${text}" is not a date that can be read in one way. Write 2023, 2023-06, 2023-06-21, 2023.172 or 2023-06-21T12:00.`,
  );
}
