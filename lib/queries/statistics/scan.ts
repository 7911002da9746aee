import pMap, { pMapIterable } from "p-map";
import { UsageError } from "../../model/errors.ts";
import type { Freshness } from "../answers.ts";
import { valueAt } from "../columns/column.ts";
import type { ColumnName, Columns } from "../columns/layout.ts";
import type { MonthFile } from "../columns/reader.ts";
import type { Conditions } from "../conditions.ts";
import { type BinnedDimension, DIMENSIONS, type Dimension, isBinned, isOfProfile } from "../dimensions.ts";
import { columnsFor, openIfWanted, selectRows } from "../select.ts";
import type { Catalogue } from "../store.ts";
import { type Axis, axisOf } from "./axes.ts";
import { isSummed } from "./band-sums.ts";
import { CellIndex } from "./cells.ts";

const MONTHS_AT_ONCE = 16;

export type Bins = Partial<Record<Dimension, number>>;

export function binsOf(groupBy: readonly Dimension[], query: Partial<Record<`${BinnedDimension}Bin`, number>>): Bins {
  const sizes = groupBy.filter(isBinned).map((name) => [name, query[`${name}Bin`] ?? DIMENSIONS[name].defaultBin]);
  return Object.fromEntries(sizes);
}

export interface Pass {
  /** Advice for the error message when a query is too large. */
  narrowing: string;
  /** A pre-aggregated table to read instead of the month's profiles. */
  tableOf?(file: MonthFile): MonthFile;
  /** The columns that `count` reads. */
  needs(file: MonthFile): ColumnName[];
  /** Called for each month in time order. `slots` has each row's cell, or -1 for a row that is filtered out. */
  count(columns: Columns, slots: Int32Array, file: MonthFile): void;
}

export interface Scan {
  /** `algorithmVersions` is filled in during `eachMonth`. */
  about: Freshness & { algorithmVersions: Record<string, number> };
  axes: Axis[];
  cells: CellIndex;
  eachMonth(pass: Pass): Promise<void>;
}

/** Prepares a pass over a catalogue's months, with the selected profiles sorted into cells. */
export async function openScan(
  catalogue: Catalogue,
  conditions: Conditions,
  groupBy: readonly Dimension[],
  bins: Bins,
): Promise<Scan> {
  const {
    run,
    openedAt,
    pendingSince,
    allowance = { bytes: Number.POSITIVE_INFINITY, ms: Number.POSITIVE_INFINITY },
  } = catalogue;
  const answeredAt = openedAt ?? new Date().toISOString();
  const open = (month: string) => openIfWanted(catalogue, month, conditions);
  const files = (await pMap(catalogue.months.toSorted(), open, { concurrency: 32 })).filter((file) => file !== null);
  const axes = await Promise.all(
    groupBy.filter(isOfProfile).map((name) => axisOf(name, bins[name] ?? 0, conditions.position, files)),
  );
  const cells = new CellIndex(axes.reduce((keys, axis) => keys * axis.size, 1));
  const algorithmVersions: Record<string, number> = {};

  async function eachMonth({ narrowing, tableOf = (file) => file, needs, count }: Pass): Promise<void> {
    const reads = files.map(tableOf).map((file) => {
      const names = [...columnsFor(conditions, file.month), ...axes.flatMap((axis) => axis.columns), ...needs(file)];
      if (file.versions.length > 1 || isSummed(file)) names.push("algorithmVersion");
      return { file, names: [...new Set(names)] };
    });
    const bytes = reads.flatMap(({ file, names }) => names.map(file.bytesOf)).reduce((sum, more) => sum + more, 0);
    if (bytes > allowance.bytes) {
      const [needed, allowed] = [bytes, allowance.bytes].map((size) => Math.ceil(size / 1e6));
      throw tooLarge(`This query would read ${needed} MB, and one may read ${allowed} MB.`, narrowing);
    }
    const read = async ({ file, names }: (typeof reads)[number]) => ({ file, columns: await file.read(names) });
    let buffer = new Int32Array(0);
    for await (const { file, columns } of pMapIterable(reads, read, { concurrency: MONTHS_AT_ONCE })) {
      if (Date.now() - Date.parse(answeredAt) > allowance.ms) {
        throw tooLarge(`This query had only reached ${file.month} after ${allowance.ms / 1000} s.`, narrowing);
      }
      const keys = selectRows(columns, conditions, file.month);
      for (const axis of axes) axis.appendDigits(keys, columns, file.month);
      if (buffer.length < keys.length) buffer = new Int32Array(2 * keys.length);
      const slots = buffer.subarray(0, keys.length);
      const selected = cells.assign(keys, slots);
      for (const [i, profiles] of profilesByVersion(file, columns, slots, selected).entries()) {
        if (profiles > 0) algorithmVersions[file.versions[i]] = (algorithmVersions[file.versions[i]] ?? 0) + profiles;
      }
      count(columns, slots, file);
    }
  }
  const freshness = { run, answeredAt, asOf: pendingSince ?? answeredAt, pending: pendingSince !== undefined };
  return { about: { ...freshness, algorithmVersions }, axes, cells, eachMonth };
}

/**
 * The number of selected profiles for each of `file.versions`. Most months have one version, and need no column read.
 */
function profilesByVersion(file: MonthFile, columns: Columns, slots: Int32Array, selected: number): number[] {
  const sizes = isSummed(file) ? columns("sums.profiles") : null;
  if (file.versions.length === 1 && !sizes) return [selected];
  const codes = columns("algorithmVersion").raw;
  const counts = file.versions.map(() => 0);
  for (let row = 0; row < slots.length; row++)
    if (slots[row] >= 0) counts[codes[row]] += sizes ? valueAt(sizes, row) : 1;
  return counts;
}

function tooLarge(finding: string, narrowing: string): UsageError {
  return new UsageError(`${finding} ${narrowing} A folder from 'limbscan export' has no such limit.`);
}
