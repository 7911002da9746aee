import { monthSpanMs } from "../calendar.ts";
import { flagDuplicates } from "../sounding.ts";
import { bandSums } from "../statistics/band-sums.ts";
import { grown } from "../statistics/cells.ts";
import { type Column, type PackedColumn, packColumn, unpackColumn, unpackValues } from "./column.ts";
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
 * Concatenates one column of all the parts, into `reuse` if that array is long enough. Text is returned as indices into
 * `names`. A part that lacks the column gives NaN for each of its profiles. `row` columns are renumbered to count the
 * profiles of all the parts.
 */
export function joined(parts: readonly PackedColumns[], name: string, reuse?: Float64Array) {
  const lengths = parts.map((part) => lengthOf(part, part.has(name) ? name : "time"));
  const length = lengths.reduce((sum, more) => sum + more, 0);
  const values = reuse && reuse.length >= length ? reuse.subarray(0, length) : new Float64Array(length);
  const codes = new Map<string, number>();
  let [start, profilesBefore] = [0, 0];
  for (const [i, part] of parts.entries()) {
    const [packed, target] = [part.get(name), values.subarray(start, start + lengths[i])];
    if (packed) {
      const recoded = unpackValues(packed, target).map((text) => codeOf(codes, text));
      if (recoded.some((code, old) => code !== old)) recode(target, recoded);
      if (name.endsWith(".row") && profilesBefore > 0) addTo(target, profilesBefore);
    } else target.fill(Number.NaN);
    start += lengths[i];
    profilesBefore += lengthOf(part, "time");
  }
  return { values, names: [...codes.keys()] };
}

function recode(codes: Float64Array, recoded: ArrayLike<number>): void {
  for (let row = 0; row < codes.length; row++) codes[row] = recoded[codes[row]];
}

function addTo(values: Float64Array, offset: number): void {
  for (let row = 0; row < values.length; row++) values[row] += offset;
}

function picked(values: Float64Array, rows: Int32Array, target: Float64Array = new Float64Array(rows.length)) {
  for (let i = 0; i < rows.length; i++) target[i] = values[rows[i]];
  return target;
}

/** Those of `rows` whose value lies in [low, high). */
export function rowsInRange(rows: Int32Array, values: Float64Array, low: number, high: number): Int32Array {
  const kept = new Int32Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (values[rows[i]] >= low && values[rows[i]] < high) kept[count++] = rows[i];
  return kept.subarray(0, count);
}

/** `rows` in ascending order of `keys[row]`. The sort is stable. */
export function sortedBy(rows: Int32Array, keys: ArrayLike<number>): Int32Array {
  // A plain array's sort is quicker than a typed array's on rows that are nearly in order.
  const list: number[] = new Array(rows.length);
  for (let i = 0; i < rows.length; i++) list[i] = rows[i];
  return new Int32Array(list.sort((a, b) => (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : 0)));
}

export function indices(length: number): Int32Array {
  const all = new Int32Array(length);
  for (let i = 0; i < length; i++) all[i] = i;
  return all;
}

/** Like `flagDuplicates`, for records in any order. `pairs` has a number for each row's receiver and transmitter. */
export function flagDuplicateRows(timesMs: Float64Array, flags: Record<number, number>, pairs: ArrayLike<number>) {
  const order = sortedBy(indices(timesMs.length), timesMs);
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

/** The columns that the parts must hold when `monthMerger` is called. */
export const MERGER_COLUMNS = ["time", "flags", "receiver", "transmitter", "mission", "algorithmVersion"] as const;

/** The table of layers that a column belongs to, if any. */
export const layerTableOf = (name: string) => Object.keys(LAYER_TABLES).find((table) => name.startsWith(`${table}.`));

export interface MonthMerger {
  rows: number;
  facts: MonthFacts;
  /** Builds a column. The parts must hold that column, and for a layer column also its table's `row`. */
  column(name: string): PackedColumn;
  /** The columns of each height, and their sums. The parts must hold those columns, and the apparent place. */
  bands(): PackedColumns;
}

/**
 * Builds the columns of a UTC month on demand, from `parts` that cover the month and a few minutes on either side.
 * `order` lists the rows to include in sort key order, numbered consecutively through all the parts. By default all
 * rows are included in their given order. Null if no record starts in the month.
 */
export function monthMerger(month: string, parts: readonly PackedColumns[], order?: Int32Array): MonthMerger | null {
  const timesMs = joined(parts, "time").values;
  const counted = order ?? indices(timesMs.length);
  const [startMs, endMs] = monthSpanMs(month);
  const rows = rowsInRange(counted, timesMs, startMs, endMs);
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
      const owners = joined(parts, `${table}.row`).values;
      recode(owners, rowInMonth);
      const layers = rowsInRange(indices(owners.length), owners, 0, Number.POSITIVE_INFINITY);
      known = { owners, layers: order ? sortedBy(layers, owners) : layers };
      layerTables.set(table, known);
    }
    return known;
  }

  // Reused for every column, because allocating a large array costs more than filling it.
  const scratch: Float64Array[] = [new Float64Array(timesMs.length), new Float64Array(0)];
  function column(name: string): PackedColumn {
    const table = layerTableOf(name);
    const layers = table ? layersOf(table) : null;
    if (layers && name.endsWith(".row")) return packColumn(picked(layers.owners, layers.layers), { whole: true });
    const { values, names } = name === "flags" ? flagsWithDuplicates() : joined(parts, name, scratch[0]);
    const chosen = layers?.layers ?? rows;
    scratch[1] = grown(scratch[1], chosen.length);
    return packColumn(picked(values, chosen, scratch[1].subarray(0, chosen.length)), { whole: isWhole(name), names });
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
