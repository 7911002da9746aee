import { wrapped } from "./sounding.ts";

/** Both ends are included. With `min` above `max` it wraps, as 170 to -170 does. */
export interface Range {
  min: number;
  max: number;
}

export function within({ min, max }: Range, value: number | null | undefined): boolean {
  if (typeof value !== "number") return false;
  return min <= max ? value >= min && value <= max : value >= min || value <= max;
}

export function parseNumber(text: string, least = -1e15, most = 1e15): number {
  const plain = text.trim().replace("\u2212", "-");
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain)) throw new Error(`"${text}" is not a number.`);
  const value = Number(plain);
  if (value < least || value > most) throw new Error(`${plain} is not between ${least} and ${most}.`);
  return value;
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

function parseEnds(text: string, least?: number, most?: number): (number | undefined)[] {
  const ends = text.split(",");
  if (ends.length !== 2) throw new Error(`Give a range as min,max, not "${text}".`);
  return ends.map((end) => (end.trim() === "" ? undefined : parseNumber(end, least, most)));
}

/** An end that is left empty is open. */
export function parseRange(text: string, least?: number, most?: number): Range {
  const [min = Number.NEGATIVE_INFINITY, max = Number.POSITIVE_INFINITY] = parseEnds(text, least, most);
  if (min > max) throw new Error(`The range ${text} is empty. Give the smaller end first.`);
  return { min, max };
}

/** From the first end forward to the second, on a circle whose values start at `start`. Ends may reach `period`. */
export function parseCircularRange(text: string, start: number, period: number): Range {
  const [min, max] = parseEnds(text, start, period);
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
  const [latitudeDeg, longitudeDeg] = [parseNumber(parts[0], -90, 90), parseNumber(parts[1], -180, 360)];
  return { latitudeDeg, longitudeDeg: wrapped(longitudeDeg, -180, 360), radiusKm: parseNumber(parts[2], 0, 40_000) };
}
