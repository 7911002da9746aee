import { monthSpanMs } from "../calendar.ts";
import { flagDuplicates } from "../sounding.ts";
import { bandSums } from "../statistics/band-sums.ts";
import { packColumn, unpackColumn, valueAt } from "./column.ts";
import type { MergedMonth, PackedColumns } from "./file.ts";
import { bandColumns, bandHeightsKm, isWhole, LAYER_TABLES, PROFILE_COLUMNS, TEXT_COLUMNS } from "./layout.ts";
import { codeOf, unpacked } from "./pack.ts";

const lengthOf = (day: PackedColumns, name: string) => day.get(name)?.packing.length ?? 0;

/**
 * One column of all the days, end to end. Text comes as codes into the `names` that are returned with it. A day that
 * lacks the column has no value for any of its profiles, and `row` columns count the profiles of all the days.
 */
function joined(days: readonly PackedColumns[], name: string): { values: Float64Array; names: string[] } {
  const lengths = days.map((day) => lengthOf(day, day.has(name) ? name : "time"));
  const values = new Float64Array(lengths.reduce((sum, length) => sum + length, 0)).fill(Number.NaN);
  const codes = new Map<string, number>();
  let [start, profilesBefore] = [0, 0];
  for (const [i, day] of days.entries()) {
    const packed = day.get(name);
    if (packed) {
      const column = unpackColumn(packed);
      const recoded = column.names.map((text) => codeOf(codes, text));
      const offset = name.endsWith(".row") ? profilesBefore : 0;
      for (let row = 0; row < column.raw.length; row++) {
        values[start + row] = recoded.length > 0 ? recoded[column.raw[row]] : valueAt(column, row) + offset;
      }
    }
    start += lengths[i];
    profilesBefore += lengthOf(day, "time");
  }
  return { values, names: [...codes.keys()] };
}

function picked(values: ArrayLike<number>, rows: Int32Array): Float64Array {
  const chosen = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) chosen[i] = values[rows[i]];
  return chosen;
}

function indices(length: number): Int32Array {
  return new Int32Array(length).map((_, i) => i);
}

/** Sets the duplicate flags of records that are in any order. Cuts of one sounding have the same number in `pairs`. */
export function flagDuplicateRows(timesMs: ArrayLike<number>, flags: Record<number, number>, pairs: ArrayLike<number>) {
  const order = indices(timesMs.length).sort((a, b) => timesMs[a] - timesMs[b] || a - b);
  const inOrder = order.map((row) => flags[row]);
  flagDuplicates(picked(timesMs, order), inOrder, (i) => pairs[order[i]]);
  for (let i = 0; i < order.length; i++) flags[order[i]] = inOrder[i];
}

/** The columns of a UTC month, from those of all the GPS days that touch it, in order. Null if no record starts in it. */
export function mergeMonth(month: string, days: readonly PackedColumns[]): MergedMonth | null {
  const timesMs = joined(days, "time").values;
  const [startMs, endMs] = monthSpanMs(month);
  const rows = indices(timesMs.length).filter((row) => timesMs[row] >= startMs && timesMs[row] < endMs);
  if (rows.length === 0) return null;

  const [flags, receiver, transmitter] = ["flags", "receiver", "transmitter"].map((name) => joined(days, name));
  const pairs = receiver.values.map((code, row) => code * transmitter.names.length + transmitter.values[row]);
  flagDuplicateRows(timesMs, flags.values, pairs);

  const columns: PackedColumns = new Map();
  const copy = (name: string, from: Int32Array, { values, names } = joined(days, name)) =>
    columns.set(name, packColumn(picked(values, from), { whole: isWhole(name), names }));
  for (const name of Object.keys(PROFILE_COLUMNS)) copy(name, rows, name === "flags" ? flags : undefined);

  const rowInMonth = new Int32Array(timesMs.length).fill(-1);
  for (let i = 0; i < rows.length; i++) rowInMonth[rows[i]] = i;
  for (const [table, definition] of Object.entries(LAYER_TABLES)) {
    const owners = joined(days, `${table}.row`).values.map((row) => rowInMonth[row]);
    const layers = indices(owners.length).filter((layer) => owners[layer] >= 0);
    copy(`${table}.row`, layers, { values: owners, names: [] });
    for (const name of Object.keys(definition.columns)) copy(`${table}.${name}`, layers);
  }

  const heightsKm = bandHeightsKm(days.flatMap((day) => [...day.keys()]));
  for (const name of [...Object.keys(TEXT_COLUMNS), ...heightsKm.flatMap(bandColumns)]) copy(name, rows);
  const read = unpacked(columns);
  for (const [name, column] of bandSums(read, heightsKm)) columns.set(name, column);
  return { columns, missions: read("mission").names, versions: read("algorithmVersion").names };
}
