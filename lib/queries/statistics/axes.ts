import pMap from "p-map";
import { CONSTELLATIONS, constellationOf } from "../../model/identity.ts";
import { DAY_MS, monthSpanMs } from "../calendar.ts";
import { type Column, rawFrom, unscaled, valueAt } from "../columns/column.ts";
import type { ColumnName, Columns, TextColumn } from "../columns/layout.ts";
import type { MonthFile } from "../columns/reader.ts";
import { BIN_UNITS, DIMENSIONS, type ProfileDimension } from "../dimensions.ts";
import { FLAG, type Position, SEASONS, seasonOf } from "../sounding.ts";

type Label = number | string | null;

/**
 * One grouping dimension of the profiles. A cell's key is a mixed-radix number with one digit per axis, in base `size`.
 */
export interface Axis {
  name: ProfileDimension;
  size: number;
  labelOf(digit: number): Label;
  columns: ColumnName[];
  appendDigits(keys: Float64Array, columns: Columns, month: string): void;
}

/**
 * Added to a computed bin number before truncation. It is far above the rounding error and far below 1, so the result
 * is either right or one too high, which one comparison corrects.
 */
const BIN_EPSILON = 1e-7;

/**
 * The number of digits on an axis without an extent. The middle digit is the bin that starts at zero, and the last
 * digit holds missing values.
 */
export const OPEN_BINS = 2 ** 16;
export const NO_VALUE = OPEN_BINS - 1;

/** The digit of a value's bin. `step` is the size of a bin in `BIN_UNITS`. */
export function openBinOf(value: number, step: number): number {
  let bin = Math.floor((value * BIN_UNITS) / step + BIN_EPSILON);
  if (value < (bin * step) / BIN_UNITS) bin--;
  return Math.abs(bin) < OPEN_BINS / 2 - 1 ? bin + OPEN_BINS / 2 : NO_VALUE;
}

export function openBinEdge(digit: number, step: number): number | null {
  return digit === NO_VALUE ? null : ((digit - OPEN_BINS / 2) * step) / BIN_UNITS;
}

/** `files` are the months of the query, in order. */
export async function axisOf(name: ProfileDimension, binSize: number, position: Position, files: MonthFile[]) {
  const monthNumber = (month: string) => Number(month.slice(5));
  const year = (month: string) => Number(month.slice(0, 4));
  switch (name) {
    case "month":
      return calendarAxis(name, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], monthNumber);
    case "season":
      return calendarAxis(name, SEASONS, (month) => seasonOf(monthNumber(month)));
    case "year":
      return calendarAxis(name, [...new Set(files.map((file) => year(file.month)))], year);
    case "day":
      return dayAxis(files.map((file) => file.month));
    case "mission":
      return textAxis(name, name, [...new Set(files.flatMap((file) => file.missions))].sort());
    case "receiver": {
      const names = await pMap(files, async (file) => (await file.read([name]))(name).names, { concurrency: 16 });
      return textAxis(name, name, [...new Set(names.flat())].sort());
    }
    case "constellation":
      return textAxis(name, "transmitter", CONSTELLATIONS, constellationOf);
    case "geometry":
      return geometryAxis();
    default: {
      const { column, extent } = DIMENSIONS[name];
      return extent ? binnedAxis(name, column(position), extent, binSize) : openAxis(name, column(position), binSize);
    }
  }
}

const labelled = (labels: readonly Label[]) => ({ size: labels.length, labelOf: (digit: number) => labels[digit] });

function calendarAxis(name: ProfileDimension, labels: readonly Label[], labelOf: (month: string) => Label): Axis {
  const appendDigits: Axis["appendDigits"] = (keys, _, month) => {
    const [base, digit] = [labels.length, labels.indexOf(labelOf(month))];
    for (let row = 0; row < keys.length; row++) keys[row] = keys[row] * base + digit;
  };
  return { name, ...labelled(labels), columns: [], appendDigits };
}

function dayAxis(months: readonly string[]): Axis {
  const limits = months.flatMap(monthSpanMs).map((ms) => ms / DAY_MS);
  const [first = 0, end = 0] = [limits[0], limits.at(-1)];
  const size = end - first;
  const appendDigits: Axis["appendDigits"] = (keys, columns) => {
    const days = columns("day").raw;
    for (let row = 0; row < keys.length; row++) keys[row] = keys[row] * size + days[row] - first;
  };
  const labelOf = (digit: number) => new Date((first + digit) * DAY_MS).toISOString().slice(0, 10);
  return { name: "day", size, labelOf, columns: ["day"], appendDigits };
}

function textAxis(
  name: ProfileDimension,
  column: TextColumn,
  labels: readonly string[],
  labelOf = (text: string) => text,
): Axis {
  const appendDigits: Axis["appendDigits"] = (keys, columns) => {
    const { raw, names } = columns(column);
    const digits = Int32Array.from(names, (text) => labels.indexOf(labelOf(text)));
    for (let row = 0; row < keys.length; row++) keys[row] = keys[row] * labels.length + digits[raw[row]];
  };
  return { name, ...labelled(labels), columns: [column], appendDigits };
}

function geometryAxis(): Axis {
  const appendDigits: Axis["appendDigits"] = (keys, columns) => {
    const flags = columns("flags").raw;
    for (let row = 0; row < keys.length; row++) keys[row] = 2 * keys[row] + (flags[row] & FLAG.rising ? 0 : 1);
  };
  return { name: "geometry", ...labelled(["rising", "setting"]), columns: ["flags"], appendDigits };
}

function openAxis(name: ProfileDimension, column: ColumnName, binSize: number): Axis {
  const step = Math.round(binSize * BIN_UNITS);
  const appendDigits: Axis["appendDigits"] = (keys, columns) => {
    const values = columns(column);
    for (let row = 0; row < keys.length; row++)
      keys[row] = keys[row] * OPEN_BINS + openBinOf(valueAt(values, row), step);
  };
  return { name, size: OPEN_BINS, labelOf: (digit) => openBinEdge(digit, step), columns: [column], appendDigits };
}

/** An axis with an extent. A bin includes its lower edge, and the last bin also its upper edge, such as the pole. */
function binnedAxis(
  name: ProfileDimension,
  column: ColumnName,
  [start, end]: readonly number[],
  binSize: number,
): Axis {
  const step = Math.round(binSize * BIN_UNITS);
  const length = Math.ceil(((end - start) * BIN_UNITS) / step);
  const labels = Array.from({ length }, (_, i) => (start * BIN_UNITS + i * step) / BIN_UNITS);
  const appendDigits: Axis["appendDigits"] = (keys, columns) => {
    const values = columns(column);
    const edges = Float64Array.from(labels, (edge) => rawFrom(values, edge));
    appendBins(keys, values.raw, edges, unscaled(1, values.decimals) / binSize, BIN_EPSILON - start / binSize);
  };
  return { name, ...labelled(labels), columns: [column], appendDigits };
}

function appendBins(keys: Float64Array, raw: Column["raw"], edges: Float64Array, slope: number, offset: number): void {
  const base = edges.length;
  for (let row = 0; row < keys.length; row++) {
    const value = raw[row];
    let bin = (value * slope + offset) | 0;
    if (bin >= base) bin = base - 1;
    if (value < edges[bin]) bin--;
    keys[row] = keys[row] * base + bin;
  }
}

export function labelsOf(axes: readonly Axis[], key: number): Record<string, Label> {
  const entries: [string, Label][] = [];
  let rest = key;
  for (const { name, size, labelOf } of axes.toReversed()) {
    const digit = rest % size;
    entries.unshift([name, labelOf(digit)]);
    rest = (rest - digit) / size;
  }
  return Object.fromEntries(entries);
}
