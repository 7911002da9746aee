/** Checks of the library's arguments, for callers that have no compiler to check them. */
import { messageOf, UsageError } from "../model/errors.ts";

/** One value of a parameter. In a range, null or an infinity leaves that end open. */
type Scalar = string | number | boolean | Date | null | undefined;

/** A parameter's value: text as the command line takes it, or a number, boolean, date, list or `[min, max]`. */
export type Value = Scalar | readonly Scalar[];

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function scalarText(name: string, value: unknown): string {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  if (["string", "number", "boolean"].includes(typeof value)) return String(value);
  throw new UsageError(`Parameter "${name}": Give text, a number, a boolean, a valid Date, or an array of these.`);
}

/** A value as the command line would receive it, so that one parser checks both. */
export function textOf(name: string, value: unknown): string {
  if (!Array.isArray(value)) return scalarText(name, value);
  const isOpenEnd = (item: unknown, i: number) =>
    item === null || item === undefined || item === (i === 0 ? -Infinity : Infinity);
  return Array.from(value, (item, i) => (isOpenEnd(item, i) ? "" : scalarText(name, item))).join(",");
}

/** The parameters as text, without those that are null or undefined. */
export function textsOf(parameters: unknown): Record<string, string> {
  if (!isRecord(parameters)) throw new UsageError('Give the parameters as an object, as in { season: "JJA" }.');
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== null);
  return Object.fromEntries(given.map(([name, value]) => [name, textOf(name, value)]));
}

/** Parses an optional value. The parser's error becomes a `UsageError` that names the parameter. */
export function parsed<T>(name: string, value: unknown, parse: (text: string) => T): T | undefined {
  if (value === undefined || value === null) return undefined;
  const text = textOf(name, value);
  try {
    return parse(text);
  } catch (error) {
    throw new UsageError(`Parameter "${name}": ${messageOf(error)}`);
  }
}

/** Refuses an unknown option, since ignoring a misspelt one would give a plausible wrong result. */
export function checkOptions(caller: string, options: unknown, names: readonly string[]): void {
  if (!isRecord(options)) throw new UsageError(`The options of ${caller} must be an object.`);
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown !== undefined) throw new UsageError(`Unknown option "${unknown}". ${caller} takes: ${names.join(", ")}.`);
}

export const isPath = (value: unknown): value is string => typeof value === "string" && value !== "";

/** One path or an array of paths, as an array. `expected` is the sentence with which anything else is refused. */
export function pathList(paths: unknown, expected: string): string[] {
  const list: unknown[] = [paths].flat();
  if (list.every(isPath)) return list;
  throw new UsageError(expected);
}

export function positiveWhole(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`Give a whole number from 1 up, not ${text}.`);
  return Number(text);
}
