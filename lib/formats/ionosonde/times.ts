import { atLine } from "./table.ts";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MINUTE_MS = 60_000;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*/;
const ZONE = String.raw`\s*(?:z|utc?|gmt)?\s*(?:(?<sign>[-+])(?<zoneH>\d\d?)(?::?(?<zoneMin>\d\d))?)?$`;
const SECONDS = String.raw`(?<s>\d\d(?:[.,]\d+)?)`;
const SPELLINGS = [
  String.raw`^(?<date>.+?)(?:t|[\s,_]+(?:at )?)(?<h>\d\d?)[:.h](?<min>\d\d)(?:[:.]${SECONDS})?\s*(?:(?<half>[ap])\.?m\.?)?`,
  String.raw`^(?<date>\d{8})[t\s_-]?(?<h>\d\d)(?<min>\d\d)${SECONDS}?`,
].map((spelling) => new RegExp(spelling + ZONE));

/** A time whose date may still be read in several ways. */
interface Spelt {
  /** Midnight under each order that gives a day of the calendar. */
  daysMs: Partial<Record<DateOrder, number>>;
  clockMs: number;
}

function dayMs(year: string, month: string, day: string): number | undefined {
  if (![2, 4].includes(year.length) || day.length > 2) return undefined;
  const fullYear = year.length === 4 ? +year : +year + (+year < 70 ? 2000 : 1900);
  const date = new Date(Date.UTC(fullYear, +month - 1, +day));
  const real = date.getUTCMonth() === +month - 1 && date.getUTCDate() === +day;
  return real && fullYear > 1930 && fullYear < 2100 ? date.getTime() : undefined;
}

function daysOf(date: string, given?: DateOrder): Spelt["daysMs"] {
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

function spell(text: string, given?: DateOrder): Spelt {
  const plain = text.normalize("NFKC").toLowerCase().replace("−", "-").trim();
  const found = SPELLINGS.map((spelling) => spelling.exec(plain)?.groups).find(Boolean);
  const isDay = (daysMs: Spelt["daysMs"]) => Object.values(daysMs).some((ms) => ms !== undefined);
  if (!found && isDay(daysOf(plain, given))) throw new Error(`"${text}" has no time of day in UTC.`);
  if (plain === "") throw new Error("there are values but no time. Remove the row if it holds totals or notes.");
  if (/^\d+([.,]\d+)?$/.test(found?.date ?? plain) && !isDay(daysOf(found?.date ?? plain))) {
    throw new Error(
      `"${text}" is a number whose origin is unknown. Format the column as a date and time, and save it.`,
    );
  }
  const { date = "", h, min, s = "0", half, sign, zoneH = "0", zoneMin = "0" } = found ?? {};
  const hours = half ? (+h % 12) + (half === "p" ? 12 : 0) : +h;
  const seconds = +s.replace(",", ".");
  const daysMs = daysOf(date, given);
  if (!isDay(daysMs) || +h > (half ? 12 : 24) || +min > 59 || seconds >= 61 || +zoneH > 14) {
    throw new Error(`"${text}" is not a date and time. Write it like 2023-06-21 18:30, in UTC.`);
  }
  const zoneMinutes = (sign === "-" ? -1 : 1) * (60 * +zoneH + +zoneMin);
  return { daysMs, clockMs: (60 * hours + +min - zoneMinutes) * MINUTE_MS + Math.round(1000 * seconds) };
}

/**
 * The times of one column, which are UTC unless they name an offset. Whether the day or the month comes first is taken
 * from the whole column, and is never guessed.
 */
export function readTimes(cells: { line: number; text: string }[], given?: DateOrder): number[] {
  const spelt = cells.map(({ line, text }) => atLine(line, () => spell(text, given)));
  const about = (row: number) => `line ${cells[row].line}: "${cells[row].text}"`;
  let orders: readonly DateOrder[] = given ? [given] : DATE_ORDERS;
  for (const [row, { daysMs }] of spelt.entries()) {
    const possible = orders.filter((order) => daysMs[order] !== undefined);
    if (possible.length === 0) {
      const source = given ? "that --date-order names" : "of the dates above it";
      throw new Error(`${about(row)} is no date in the order ${source} (${orders.join(" or ")}).`);
    }
    orders = possible;
  }
  const open = spelt.findIndex(({ daysMs }) => orders.some((order) => daysMs[order] !== daysMs[orders[0]]));
  if (open >= 0) {
    const days = orders.map((order) => new Date(spelt[open].daysMs[order] ?? 0).toISOString().slice(0, 10));
    const remedy = `Say which with --date-order ${orders.join(" or ")}.`;
    throw new Error(`${about(open)} is ambiguous: it could be ${[...new Set(days)].join(" or ")}. ${remedy}`);
  }
  return spelt.map(({ daysMs, clockMs }) => (daysMs[orders[0]] ?? Number.NaN) + clockMs);
}
