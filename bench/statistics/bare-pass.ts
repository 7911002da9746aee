import { MISSING } from "../../lib/queries/columns/column.ts";
import type { Columns } from "../../lib/queries/columns/layout.ts";
import { FLAG } from "../../lib/queries/sounding.ts";

const LAYER_VALUES = [
  "layer.apparentHeight",
  "layer.inclination",
  "layer.s4",
  "layer.density",
  "layer.focus",
  "layer.focusSigma",
  "layer.lever",
] as const;
export const MAP_COLUMNS = [
  "e-region.latitude",
  "e-region.longitude",
  "flags",
  "s4",
  "sigmaPhi",
  "tec",
  "layer.row",
  ...LAYER_VALUES,
] as const;

const CELLS = 36 * 72;
const TESTED_FLAGS = FLAG.eligible | FLAG.markedBad | FLAG.duplicate;

function add(sums: Float64Array, at: number, value: number): void {
  if (value === MISSING) return;
  sums[at]++;
  sums[at + 1] += value;
  sums[at + 2] += value * value;
}

/** The counts and layer sums of the 5° map, by two loops that know the bins, the threshold and the columns' scales. */
export function barePass(months: readonly Columns[]) {
  const [eligible, detected] = [new Int32Array(CELLS), new Int32Array(CELLS)];
  const sums = new Float64Array(3 * LAYER_VALUES.length * CELLS);
  const indexSums = new Float64Array(6 * CELLS);
  for (const columns of months) {
    const [latitude, longitude, flags, s4, sigmaPhi, tec, rows, ...values] = MAP_COLUMNS.map(
      (name) => columns(name).raw,
    );
    const cellOf = (row: number) =>
      72 * (((latitude[row] + 90_000) / 5000) | 0) + (((longitude[row] + 180_000) / 5000) | 0);
    for (let row = 0; row < flags.length; row++) {
      if ((flags[row] & TESTED_FLAGS) !== FLAG.eligible) continue;
      const cell = cellOf(row);
      eligible[cell]++;
      if (s4[row] < 2000) continue;
      detected[cell]++;
      add(indexSums, 6 * cell, sigmaPhi[row]);
      add(indexSums, 6 * cell + 3, tec[row]);
    }
    for (let layer = 0; layer < rows.length; layer++) {
      const row = rows[layer];
      if ((flags[row] & TESTED_FLAGS) !== FLAG.eligible || s4[row] < 2000) continue;
      let at = 3 * values.length * cellOf(row);
      for (let k = 0; k < values.length; k++, at += 3) add(sums, at, values[k][layer]);
    }
  }
  return { eligible, detected, sums, indexSums };
}
