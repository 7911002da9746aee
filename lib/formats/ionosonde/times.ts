import { type Column, sourceOf } from "./columns.ts";
import { atLine } from "./table.ts";
import { folded } from "./text.ts";
import { zoneOfValue } from "./zones.ts";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MINUTE_MS = 60_000;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*/;
const ZONE = String.raw`\s*(?<zone>[-+(a-z].*)?$`;
const SECONDS = String.raw`(?<s>\d\d(?:[.,]\d+)?)`;
const SPELLINGS = [
  String.raw`^(?<date>.+?)(?:t|[\s,_]+(?:at )?)(?<h>\d\d?)[:.h](?<min>\d\d)(?:[:.]${SECONDS})?\s*(?:(?<half>[ap])\.?m\.?)?`,
  String.raw`^(?<date>\d{8}|\d{4}-\d\d-\d\d(?=[t\s]))[t\s_-]?(?<h>\d\d)(?<min>\d\d)${SECONDS}?`,
].map((spelling) => new RegExp(spelling + ZONE));

/** A time whose date may still be read in several ways. */
interface ParsedTime {
  /** The date's midnight, for each order of day, month and year that gives a valid date. */
  daysMs: Partial<Record<DateOrder, number>>;
  clockMs: number;
  /** Minutes east of UTC, if the time names its zone. */
  zone?: number;
}

function dayMs(year: string, month: string, day: string): number | undefined {
  if (![2, 4].includes(year.length) || day.length > 2) return undefined;
  const fullYear = year.length === 4 ? +year : +year + (+year < 70 ? 2000 : 1900);
  const date = new Date(Date.UTC(fullYear, +month - 1, +day));
  const real = date.getUTCMonth() === +month - 1 && date.getUTCDate() === +day;
  return real && fullYear > 1930 && fullYear < 2100 ? date.getTime() : undefined;
}

function daysOf(date: string, given?: DateOrder): ParsedTime["daysMs"] {
  const always = (ms?: number) => ({ dmy: ms, mdy: ms, ymd: ms });
  const parts: string[] =
    date
      .replace(WEEKDAY, "")
      .replace(/\(\d{3}\)|(?<=\d)(st|nd|rd|th)\b/g, "")
      .replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3")
      .match(/\d+|[a-z]+/g) ?? [];
  if (parts.length !== 3) return {};
  const named = parts.findIndex((part) => MONTHS.includes(part.slice(0, 3)));
  if (named >= 0) {
    const month = String(MONTHS.indexOf(parts[named].slice(0, 3)) + 1);
    const [first, last] = parts.toSpliced(named, 1);
    const yearFirst = first.length === 4 || (last.length !== 4 && given === "ymd");
    return always(yearFirst ? dayMs(first, month, last) : dayMs(last, month, first));
  }
  const [a, b, c] = parts;
  if (a.length === 4) return always(dayMs(a, b, c));
  // No country writes the month first with full stops.
  if (!given && c.length === 4 && date.includes(".")) return always(dayMs(c, b, a));
  return { dmy: dayMs(c, b, a), mdy: dayMs(c, a, b), ymd: dayMs(a, b, c) };
}

function parseTime(text: string, given?: DateOrder): ParsedTime {
  const plain = text.normalize("NFKC").toLowerCase().replace("−", "-").trim();
  const found = SPELLINGS.map((spelling) => spelling.exec(plain)?.groups).find(Boolean);
  const isDay = (daysMs: ParsedTime["daysMs"]) => Object.values(daysMs).some((ms) => ms !== undefined);
  if (!found && isDay(daysOf(plain, given))) throw new Error(`"${text}" has no time of day.`);
  if (plain === "") throw new Error("there are values but no time. Remove the row if it holds totals or notes.");
  if (/^\d+([.,]\d+)?$/.test(found?.date ?? plain) && !isDay(daysOf(found?.date ?? plain))) {
    throw new Error(
      `"${text}" is a number whose origin is unknown. Format the column as a date and time, and save it.`,
    );
  }
  const { date = "", h, min, s = "0", half, zone: suffix } = found ?? {};
  const hours = half ? (+h % 12) + (half === "p" ? 12 : 0) : +h;
  const seconds = +s.replace(",", ".");
  const daysMs = daysOf(date, given);
  if (!isDay(daysMs) || +h > (half ? 12 : 24) || +min > 59 || seconds >= 61) {
    throw new Error(`"${text}" is not a date and time. Write it like 2023-06-21 18:30, in UTC.`);
  }
  const zone = suffix === undefined || suffix === "h" ? undefined : zoneOfValue(suffix);
  if (zone === null) throw new Error(`the time zone of "${text}" is not understood. Write its offset, as in +08:00.`);
  return { daysMs, clockMs: (60 * hours + +min) * MINUTE_MS + Math.round(1000 * seconds), zone };
}

/**
 * Parses the times of one column, without converting them to UTC. Each comes with the zone that it names, if any. The
 * order of day and month is inferred from the whole column; if it stays ambiguous, the column is refused.
 */
export function readTimes(cells: { line: number; text: string }[], given?: DateOrder) {
  const parsed = cells.map(({ line, text }) => atLine(line, () => parseTime(text, given)));
  const about = (row: number) => `line ${cells[row].line}: "${cells[row].text}"`;
  let orders: readonly DateOrder[] = given ? [given] : DATE_ORDERS;
  for (const [row, { daysMs }] of parsed.entries()) {
    const possible = orders.filter((order) => daysMs[order] !== undefined);
    if (possible.length === 0) {
      const source = given ? "that the table or --date-order names" : "of the dates above it";
      throw new Error(`${about(row)} is no date in the order ${source} (${orders.join(" or ")}).`);
    }
    orders = possible;
  }
  const open = parsed.findIndex(({ daysMs }) => orders.some((order) => daysMs[order] !== daysMs[orders[0]]));
  if (open >= 0) {
    const days = orders.map((order) => new Date(parsed[open].daysMs[order] ?? 0).toISOString().slice(0, 10));
    const remedy = `Say which with --date-order ${orders.join(" or ")}.`;
    throw new Error(`${about(open)} is ambiguous: it could be ${[...new Set(days)].join(" or ")}. ${remedy}`);
  }
  return parsed.map(({ daysMs, clockMs, zone }) => ({ clockMs: (daysMs[orders[0]] ?? Number.NaN) + clockMs, zone }));
}

/** The order that a note spells out, as in "Date (MM/DD/YYYY)". */
export function dateOrderOf(note: string): DateOrder | undefined {
  const parts = /(?<![a-z])(y+|m+|d+|month|day|year)[-/. ](m+|d+|month|day)[-/. ](y+|d+|day|year)(?![a-z])/.exec(
    folded(note),
  );
  return DATE_ORDERS.find(
    (order) =>
      order ===
      parts
        ?.slice(1)
        .map(([letter]) => letter)
        .join(""),
  );
}

/** Below this many times, the absence of any fraction above .59 may be chance. */
const LEAST_CLOCK_TIMES = 10;

/** Whether 2.25 is a quarter past two, and not 02:25. The column's name says so, or else all its values together. */
function areDecimalHours(dotted: { line: number; clock: string }[], column: Column): boolean {
  if (/hh?[.,]mm/.test(column.note)) return false;
  if (/(?<![a-z])(dec(imal)?|fraction(al)?|hours?|hrs?|h|hh?[.,]hh)(?![a-z])/.test(column.note)) return true;
  const fractions = dotted.map(({ clock }) => Number(`0.${clock.split(/[.,]/)[1]}`)).filter(Boolean);
  if (fractions.length === 0) return true;
  // Values that all lie below 1 may be a spreadsheet's fractions of a day.
  const exceedsOne = dotted.some(({ clock }) => Number.parseInt(clock, 10) >= 1);
  const isNoMinute = fractions.some((fraction) => fraction >= 0.6 || Number(fraction.toFixed(2)) !== fraction);
  if (isNoMinute && exceedsOne) return true;
  const isPadded = dotted.some(({ clock }) => /^0\d/.test(clock)) && fractions.some((fraction) => fraction % 0.25 > 0);
  if (!isNoMinute && (isPadded || (fractions.length >= LEAST_CLOCK_TIMES && new Set(fractions).size > 2))) return false;
  const { line, clock } = dotted.find((each) => !/[.,]0+$/.test(each.clock)) ?? dotted[0];
  const other = isNoMinute ? "a fraction of a day" : "hours and minutes";
  const remedy = 'Write times as 02:15, or add "(decimal hours)" or "(hh.mm)" to the name.';
  throw new Error(
    `line ${line}: "${clock}" in ${sourceOf(column)} is ambiguous: decimal hours, or ${other}. ${remedy}`,
  );
}

/** The times of day of one column, with those that are bare numbers rewritten as hh:mm:ss. */
export function withColons(times: { line: number; clock: string }[], column: Column): string[] {
  const dotted = times.filter(({ clock }) => /^\d\d?[.,]\d+$/.test(clock));
  const isDecimal = dotted.length > 0 && areDecimalHours(dotted, column);
  // A spreadsheet drops the zeros in front of 0015, so the longest value or the name tells the form.
  const lengths = times.map(({ clock }) => /^(\d+)(\.0+)?$/.exec(clock)?.[1].length ?? 0);
  const longest = lengths.reduce((most, length) => Math.max(most, length), 0);
  const namesSmallUnit = /(?<![a-z:.])(m?s|sec(ond)?s?|min(ute)?s?)(?![a-z])/.test(
    column.note.replace(/\d+\W?min\w*/g, ""),
  );
  if (longest > 0 && (namesSmallUnit || longest === 5) && !/hhmm/.test(column.note)) {
    throw new Error(
      `${sourceOf(column)} may count seconds or minutes. Write times as 02:15, or add "(hhmmss)" to the name.`,
    );
  }
  const digits = Math.max(longest + (longest % 2), /hhmm(ss)?/.exec(column.note)?.[0].length ?? 2);
  return times.map(({ clock }, row) => {
    if (lengths[row] > 0) {
      const padded = clock.slice(0, lengths[row]).padStart(digits, "0").padEnd(4, "0");
      return padded.replace(/(\d\d)(?=\d)/g, "$1:");
    }
    const [, hours, fraction] = /^(\d\d?)[.,](\d+)$/.exec(clock) ?? [];
    if (hours === undefined) return clock;
    if (!isDecimal) return `${hours}:${fraction.padEnd(2, "0")}`;
    const seconds = Math.min(3599, Math.round(3600 * Number(`0.${fraction}`)));
    return [hours, Math.floor(seconds / 60), seconds % 60].map((part) => String(part).padStart(2, "0")).join(":");
  });
}
