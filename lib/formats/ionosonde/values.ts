import type { Reading } from "./table.ts";

/** Dashes, the words of spreadsheets and data frames, and a URSI letter that gives the reason for a blank. */
const BLANK = /^([-–—_.?/]*|#?n\/?[ad]|n\.a\.|nan|null|none|missing|[a-z])$/i;
const NUMBER = /^([<>]?)\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(?:mhz|km|°)?$/i;
/** Beside zero and all that is negative. */
const FILLS = [99.9, 99.99, 999, 999.9, 999.99, 9999, 99999];
const BOUNDS: Record<string, Reading["foEsBound"]> = { D: "above", ">": "above", E: "below", "<": "below" };

const partsOf = (text: string) => NUMBER.exec(text.normalize("NFKC").replace("−", "-").replace(/^'/, "").trim());

/** No quantity here reaches 1,000, so a comma is always the decimal mark. */
export function numberOf(name: string, text: string): number | null {
  if (BLANK.test(text.trim())) return null;
  const digits = partsOf(text)?.[2];
  if (digits === undefined) throw new Error(`${name} "${text}" is not a number. Leave a missing value empty.`);
  return Number(digits.replace(",", "."));
}

const QUANTITIES = {
  foEs: { unit: "MHz", least: 0.1, most: 40, fills: FILLS },
  "h'Es": { unit: "km", least: 50, most: 500, fills: FILLS.filter((fill) => fill > 500) },
};

/** `qualifiers` are GIRO's two letters, of which the first may make the value a bound. */
export function scaledValue(name: keyof typeof QUANTITIES, text: string, qualifiers: string) {
  const { unit, least, most, fills } = QUANTITIES[name];
  const value = numberOf(name, text);
  if (value === null || value <= 0 || fills.includes(value)) return { value: null, bound: null };
  if (value < least || value > most) {
    throw new Error(`${name} "${text}" is not between ${least} and ${most} ${unit}. Check the column's unit.`);
  }
  return { value, bound: BOUNDS[partsOf(text)?.[1] || qualifiers.charAt(0).toUpperCase()] ?? null };
}
