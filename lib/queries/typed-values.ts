import { wrapped } from "./sounding.ts";

/** Both ends are included. With `min` above `max` it wraps, as 170 to -170 does. */
export interface Range {
  min: number;
  max: number;
}

/** Whether a value lies in a range. A null range matches only missing values. */
export function within(range: Range | null, value: number | null | undefined): boolean {
  if (typeof value !== "number" || Number.isNaN(value)) return range === null;
  if (range === null) return false;
  const { min, max } = range;
  return min <= max ? value >= min && value <= max : value >= min || value <= max;
}

export function parseNumber(text: string, least = -1e15, most = 1e15): number {
  const plain = text.trim().replace("\u2212", "-");
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain)) throw new Error(`"${text}" is not a number.`);
  const value = Number(plain);
  if (value < least || value > most) throw new Error(`${plain} is not between ${least} and ${most}.`);
  return value;
}

/** How a quantity may be written besides as a plain number. "°N" allows 45°, 45°N and 45°S, and "h" allows 22:00. */
export type Notation = "°" | "°N" | "°E" | "h" | "km";

const UNIT_SUFFIX = { "°": /\s*°$/, "°N": /\s*°$/, "°E": /\s*°$/, h: /\s*h$/i, km: /\s*km$/i };
const COMPASS: Partial<Record<Notation, RegExp>> = {
  "°N": /^([\d.]+)\s*°?\s*(?:N|(S))$/i,
  "°E": /^([\d.]+)\s*°?\s*(?:E|(W))$/i,
};

export function parseQuantity(typed: string, notation?: Notation, least?: number, most?: number): number {
  if (!notation) return parseNumber(typed, least, most);
  const text = typed.trim();
  const [, degrees, negative] = COMPASS[notation]?.exec(text) ?? [];
  if (degrees) return parseNumber(negative ? `-${degrees}` : degrees, least, most);
  const clock = notation === "h" && /^(\d\d?):([0-5]\d)(?::([0-5]\d))?$/.exec(text);
  if (!clock) return parseNumber(text.replace(UNIT_SUFFIX[notation], ""), least, most);
  const hours = (3600 * Number(clock[1]) + 60 * Number(clock[2]) + Number(clock[3] ?? 0)) / 3600;
  if (hours > 24) throw new Error(`${text} is not between 00:00 and 24:00.`);
  return hours;
}

export function parseList<T>(text: string, parse: (item: string) => T): T[] {
  const items = text.split(",").map((item) => item.trim());
  if (items.includes("")) throw new Error("Give one value, or several with commas between them.");
  return items.map(parse);
}

export function parseChoice<Choice extends string>(text: string, choices: readonly Choice[]): Choice {
  const bare = (name: string) => name.toLowerCase().replace(/[-_ ]/g, "");
  const found = choices.find((known) => bare(known) === bare(text));
  if (found === undefined) throw new Error(`"${text}" is not one of ${choices.join(", ")}.`);
  return found;
}

export const parseFormat = (text: string) => parseChoice(text, ["json", "csv", "geojson"]);

export function parseSwitch(text: string): boolean | "any" {
  const word = parseChoice(text, ["true", "false", "any", "yes", "no", "1", "0"]);
  return word === "any" ? word : ["true", "yes", "1"].includes(word);
}

function parseEnds(text: string, notation?: Notation, least?: number, most?: number): (number | undefined)[] {
  const ends = text.split(",");
  if (ends.length !== 2) throw new Error(`Give a range as min,max, not "${text}".`);
  return ends.map((end) => (end.trim() === "" ? undefined : parseQuantity(end, notation, least, most)));
}

/** An end that is left empty is open. */
export function parseRange(text: string, least?: number, most?: number, notation?: Notation): Range {
  const [min = Number.NEGATIVE_INFINITY, max = Number.POSITIVE_INFINITY] = parseEnds(text, notation, least, most);
  if (min > max) throw new Error(`The range ${text} is empty. Give the smaller end first.`);
  return { min, max };
}

export const parseRangeIn = (text: string, notation: Notation) => parseRange(text, undefined, undefined, notation);

/**
 * A range on the circle [start, start + period), running forward from the first end to the second. Each end may be
 * typed from `start` up to `period`, as longitudes are from -180 to 360.
 */
export function parseCircularRange(text: string, notation: Notation, start: number, period: number): Range {
  const [min, max] = parseEnds(text, notation, start, period);
  if (min === undefined || max === undefined) throw new Error("This range wraps, so it needs both ends.");
  if (max - min >= period) return { min: start, max: start + period };
  return { min: wrapped(min, start, period), max: wrapped(max, start, period) };
}

export function parseMonth(text: string): number {
  if (!/^\d\d?$/.test(text)) throw new Error(`"${text}" is not a month's number. For a span of dates use from and to.`);
  return parseNumber(text, 1, 12);
}

/** `LAT,LON,KM`. */
export function parseCircle(text: string) {
  const parts = text.split(",");
  if (parts.length !== 3) throw new Error(`Give a latitude, a longitude and a distance in km, not "${text}".`);
  const [latitudeDeg, longitudeDeg] = [
    parseQuantity(parts[0], "°N", -90, 90),
    parseQuantity(parts[1], "°E", -180, 360),
  ];
  return {
    latitudeDeg,
    longitudeDeg: wrapped(longitudeDeg, -180, 360),
    radiusKm: parseQuantity(parts[2], "km", 0, 40_000),
  };
}
