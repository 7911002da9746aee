import { monthSpanMs } from "../calendar.ts";
import { flagDuplicates } from "../sounding.ts";
import { bandSums } from "../statistics/band-sums.ts";
import { type Column, type PackedColumn, packColumn, unpackColumn, valueAt } from "./column.ts";
import type { MergedMonth, MonthFacts, PackedColumns } from "./file.ts";
import {
  bandColumns,
  bandHeightsKm,
  type ColumnName,
  isWhole,
  LAYER_TABLES,
  PROFILE_COLUMNS,
  TEXT_COLUMNS,
} from "./layout.ts";
import { codeOf } from "./pack.ts";

const lengthOf = (day: PackedColumns, name: string) => day.get(name)?.packing.length ?? 0;

/**
 * One column of all the days, end to end. Text comes as codes into the `names` that are returned with it. A day that
 * lacks the column has no value for any of its profiles, and `row` columns count the profiles of all the days.
 */
export function joined(days: readonly PackedColumns[], name: string): { values: Float64Array; names: string[] } {
  const lengths = days.map((day) => lengthOf(day, day.has(name) ? name : "time"));
  const values = new Float64Array(lengths.reduce((sum, length) => sum + length, 0)).fill(Number.NaN);
  const codes = new Map<string, number>();
  let [start, profilesBefore] = [0, 0];
  for (const [i, day] of days.entries()) {
    const packed = day.get(name);
    if (packed) {
      const column = unpackColumn(packed);
      const recoded = column.names.map((text) => codeOf(codes, text));
      if (recoded.length > 0) copyRecoded(values, start, column.raw, recoded);
      else copyValues(values, start, column, name.endsWith(".row") ? profilesBefore : 0);
    }
    start += lengths[i];
    profilesBefore += lengthOf(day, "time");
  }
  return { values, names: [...codes.keys()] };
}

function copyRecoded(target: Float64Array, start: number, codes: Column["raw"], recoded: number[]): void {
  for (let row = 0; row < codes.length; row++) target[start + row] = recoded[codes[row]];
}

function copyValues(target: Float64Array, start: number, column: Column, offset: number): void {
  for (let row = 0; row < column.raw.length; row++) target[start + row] = valueAt(column, row) + offset;
}

function picked(values: ArrayLike<number>, rows: Int32Array): Float64Array {
  const chosen = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) chosen[i] = values[rows[i]];
  return chosen;
}

function indices(length: number): Int32Array {
  const all = new Int32Array(length);
  for (let i = 0; i < length; i++) all[i] = i;
  return all;
}

/** Sets the duplicate flags of records that are in any order. Cuts of one sounding have the same number in `pairs`. */
export function flagDuplicateRows(timesMs: ArrayLike<number>, flags: Record<number, number>, pairs: ArrayLike<number>) {
  // A plain array's sort is the quicker on rows that are nearly in order.
  const order = Int32Array.from(Array.from(indices(timesMs.length)).sort((a, b) => timesMs[a] - timesMs[b] || a - b));
  const inOrder = order.map((row) => flags[row]);
  flagDuplicates(picked(timesMs, order), inOrder, (i) => pairs[order[i]]);
  for (let i = 0; i < order.length; i++) flags[order[i]] = inOrder[i];
}

/** Every column of a month but those of the bands, in the order of its file. */
export const MONTH_COLUMNS = [
  ...Object.keys(PROFILE_COLUMNS),
  ...Object.entries(LAYER_TABLES).flatMap(([table, { columns }]) =>
    ["row", ...Object.keys(columns)].map((name) => `${table}.${name}`),
  ),
  ...Object.keys(TEXT_COLUMNS),
] as ColumnName[];

/** What `monthMerger` reads at once. */
export const MERGER_COLUMNS = ["time", "flags", "receiver", "transmitter", "mission", "algorithmVersion"] as const;

/** The table of layers that a column belongs to, if any. */
export const layerTableOf = (name: string) => Object.keys(LAYER_TABLES).find((table) => name.startsWith(`${table}.`));

export interface MonthMerger {
  rows: number;
  facts: MonthFacts;
  /** The parts must hold the column by now, and for a column of layers also its table's `row`. */
  column(name: string): PackedColumn;
  /** The columns of each height, and their sums. The parts must hold those columns, and the apparent place. */
  bands(): PackedColumns;
}

/**
 * Makes the columns of a UTC month, each on demand, from `parts` that cover it and the minutes on either side. `order`
 * lists the rows that count, numbered through all the parts, by their sort keys. Without it all count, as they stand.
 * Null if no record starts in the month.
 */
export function monthMerger(month: string, parts: readonly PackedColumns[], order?: Int32Array): MonthMerger | null {
  const timesMs = joined(parts, "time").values;
  const counted = order ?? indices(timesMs.length);
  const [startMs, endMs] = monthSpanMs(month);
  const rows = counted.filter((row) => timesMs[row] >= startMs && timesMs[row] < endMs);
  if (rows.length === 0) return null;
  const rowInMonth = new Int32Array(timesMs.length).fill(-1);
  for (let i = 0; i < rows.length; i++) rowInMonth[rows[i]] = i;

  function flagsWithDuplicates() {
    const [flags, receiver, transmitter] = ["flags", "receiver", "transmitter"].map((name) => joined(parts, name));
    const pairs = receiver.values.map((code, row) => code * transmitter.names.length + transmitter.values[row]);
    const flagged = picked(flags.values, counted);
    flagDuplicateRows(picked(timesMs, counted), flagged, picked(pairs, counted));
    for (let i = 0; i < counted.length; i++) flags.values[counted[i]] = flagged[i];
    return flags;
  }

  const layerTables = new Map<string, { owners: Float64Array; layers: Int32Array }>();
  function layersOf(table: string) {
    let known = layerTables.get(table);
    if (!known) {
      const owners = joined(parts, `${table}.row`).values.map((row) => rowInMonth[row]);
      const layers = indices(owners.length).filter((layer) => owners[layer] >= 0);
      known = { owners, layers: order ? Int32Array.from([...layers].sort((a, b) => owners[a] - owners[b])) : layers };
      layerTables.set(table, known);
    }
    return known;
  }

  function column(name: string): PackedColumn {
    const table = layerTableOf(name);
    const layers = table ? layersOf(table) : null;
    if (layers && name.endsWith(".row")) return packColumn(picked(layers.owners, layers.layers), { whole: true });
    const { values, names } = name === "flags" ? flagsWithDuplicates() : joined(parts, name);
    return packColumn(picked(values, layers?.layers ?? rows), { whole: isWhole(name), names });
  }

  function bands(): PackedColumns {
    const heightsKm = bandHeightsKm(parts.flatMap((part) => [...part.keys()]));
    const columns: PackedColumns = new Map(heightsKm.flatMap(bandColumns).map((name) => [name, column(name)]));
    const ready = new Map<string, Column>();
    const read = (name: string) => {
      const values = ready.get(name) ?? unpackColumn(columns.get(name) ?? column(name));
      ready.set(name, values);
      return values;
    };
    return new Map([...columns, ...bandSums(read, heightsKm)]);
  }

  const [missions, versions] = ["mission", "algorithmVersion"].map((name) => joined(parts, name).names);
  return { rows: rows.length, facts: { missions, versions }, column, bands };
}

/** All the columns of a UTC month, from those of the GPS days that touch it, in order. Null if no record starts in it. */
export function mergeMonth(month: string, days: readonly PackedColumns[]): MergedMonth | null {
  const merger = monthMerger(month, days);
  if (!merger) return null;
  const columns = MONTH_COLUMNS.map((name) => [name, merger.column(name)] as const);
  return { columns: new Map([...columns, ...merger.bands()]), ...merger.facts };
}
