import { type Column, rawFrom, unscaled } from "../columns/column.ts";
import type { ColumnName, Columns } from "../columns/layout.ts";
import type { MonthFile } from "../columns/reader.ts";
import { BIN_UNITS, DIMENSIONS, type ProfileDimension } from "../dimensions.ts";
import { type Position, SEASONS, seasonOf } from "../sounding.ts";

/** One dimension of the profiles. A cell's key is a number with a digit for each axis, in the base of its labels. */
export interface Axis {
  name: ProfileDimension;
  labels: readonly (number | string)[];
  columns: ColumnName[];
  appendDigits(keys: Float64Array, columns: Columns, month: string): void;
}

/** Far above the rounding error of a bin's number and far below a bin, so that a guess is right or one too high. */
export const NUDGE = 1e-7;

export function axisOf(name: ProfileDimension, binSize: number, position: Position, files: MonthFile[]): Axis {
  const monthNumber = (month: string) => Number(month.slice(5));
  const year = (month: string) => Number(month.slice(0, 4));
  switch (name) {
    case "month":
      return calendarAxis(name, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], monthNumber);
    case "season":
      return calendarAxis(name, SEASONS, (month) => seasonOf(monthNumber(month)));
    case "year":
      return calendarAxis(name, [...new Set(files.map((file) => year(file.month)))], year);
    case "mission":
      return missionAxis([...new Set(files.flatMap((file) => file.missions))].sort());
    default:
      return binnedAxis(name, DIMENSIONS[name].column(position), DIMENSIONS[name].extent, binSize);
  }
}

function calendarAxis(
  name: ProfileDimension,
  labels: Axis["labels"],
  labelOf: (month: string) => number | string,
): Axis {
  const appendDigits: Axis["appendDigits"] = (keys, _, month) => {
    const [base, digit] = [labels.length, labels.indexOf(labelOf(month))];
    for (let row = 0; row < keys.length; row++) keys[row] = keys[row] * base + digit;
  };
  return { name, labels, columns: [], appendDigits };
}

function missionAxis(labels: string[]): Axis {
  const appendDigits: Axis["appendDigits"] = (keys, columns) => {
    const { raw, names } = columns("mission");
    const digits = Int32Array.from(names, (mission) => labels.indexOf(mission));
    for (let row = 0; row < keys.length; row++) keys[row] = keys[row] * labels.length + digits[raw[row]];
  };
  return { name: "mission", labels, columns: ["mission"], appendDigits };
}

/** Bins hold their lower edge. The last also holds the pole. */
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
    appendBins(keys, values.raw, edges, unscaled(1, values.decimals) / binSize, NUDGE - start / binSize);
  };
  return { name, labels, columns: [column], appendDigits };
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

export function labelsOf(axes: readonly Axis[], key: number): Record<string, number | string> {
  const entries: [string, number | string][] = [];
  let rest = key;
  for (const { name, labels } of axes.toReversed()) {
    const digit = rest % labels.length;
    entries.unshift([name, labels[digit]]);
    rest = (rest - digit) / labels.length;
  }
  return Object.fromEntries(entries);
}
