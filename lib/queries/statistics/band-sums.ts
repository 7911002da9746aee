import { type Column, packColumn, valueAt } from "../columns/column.ts";
import type { PackedColumns } from "../columns/file.ts";
import { bandColumns, type ColumnName, type Columns, isWhole } from "../columns/layout.ts";
import { codeOf } from "../columns/pack.ts";
import type { MonthFile } from "../columns/reader.ts";
import type { Conditions } from "../conditions.ts";
import { DIMENSIONS, type Dimension, isOfPlace, PLACE_DIMENSIONS, type PlaceDimension } from "../dimensions.ts";
import { cutsInto } from "../select.ts";
import { FLAG } from "../sounding.ts";
import { Moments } from "./estimates.ts";

/**
 * Pre-aggregated absorption. The bands of a whole archive are too many to read for one query, so each month also stores
 * tables of sums. A table has one row per group of profiles that share their flags, mission, algorithm version and the
 * default bin of at most one place dimension. Its columns have the same names as the profiles' columns, so the same
 * code filters and groups both.
 */

const tableOf = (dimension?: PlaceDimension) => `sums.${dimension ?? "all"}.` as const;

/** A row for each group and height. `squares` is the sum of squared differences from `mean`. */
const BAND_FIELDS = ["row", "height", "count", "mean", "squares", "oxygenCount", "oxygenMean"] as const;
export const SUMMED_BAND_COLUMNS = BAND_FIELDS.map((field) => `sums.${field}` as const);

const KEPT_FLAGS = FLAG.simulated | FLAG.markedBad | FLAG.rising | FLAG.hasBands;
const IN_EVERY_TABLE: readonly Dimension[] = ["month", "season", "year", "mission", "geometry"];
/** A table is not stored if groups / profiles exceeds this, since it would save too little. */
const LARGEST_SHARE = 1 / 8;

/**
 * The value that represents a group: the centre of the bin. A value exactly on an edge keeps its own group, because
 * range filters include both ends.
 */
function representative(value: number, step: number): number {
  return value % step === 0 ? value : (Math.floor(value / step) + 0.5) * step;
}

export function bandSums(columns: Columns, heightsKm: readonly number[]): PackedColumns {
  const flags = columns("flags").raw;
  const rows = Int32Array.from(flags.keys()).filter(
    (row) => (flags[row] & (FLAG.hasBands | FLAG.duplicateBands)) === FLAG.hasBands,
  );
  return new Map([undefined, ...PLACE_DIMENSIONS].flatMap((by) => summed(columns, rows, heightsKm, by)));
}

function summed(columns: Columns, rows: Int32Array, heightsKm: readonly number[], by?: PlaceDimension) {
  const [flags, mission, version] = (["flags", "mission", "algorithmVersion"] as const).map(columns);
  const keys: Record<string, (row: number) => number> = {
    flags: (row) => flags.raw[row] & KEPT_FLAGS,
    mission: (row) => mission.raw[row],
    algorithmVersion: (row) => version.raw[row],
  };
  if (by) {
    const { column, defaultBin } = DIMENSIONS[by];
    const values = columns(column("apparent"));
    keys[column("apparent")] = (row) => representative(valueAt(values, row), defaultBin);
  }
  let slots = new Int32Array(rows.length);
  let groups = 0;
  for (const keyOf of Object.values(keys)) {
    const [values, codes] = [new Map<number, number>(), new Map<number, number>()];
    slots = slots.map((slot, i) => codeOf(codes, codeOf(values, keyOf(rows[i])) * (groups || 1) + slot));
    groups = codes.size;
  }
  if (groups === 0 || groups > LARGEST_SHARE * rows.length) return [];

  const [members, profiles] = [new Int32Array(groups), new Float64Array(groups)];
  for (let i = 0; i < rows.length; i++) if (profiles[slots[i]]++ === 0) members[slots[i]] = rows[i];
  const bands = heightsKm.flatMap((heightKm) => {
    const [loss, oxygen] = bandColumns(heightKm).map((name) => momentsOf(columns(name), rows, slots, groups));
    return [...members.keys()]
      .filter((group) => loss.count(group) > 0)
      .map((group) => [
        ...[group, heightKm, loss.count(group), loss.mean(group), loss.squares(group)],
        ...[oxygen.count(group), oxygen.mean(group)],
      ]);
  });
  const texts: Record<string, string[]> = { mission: mission.names, algorithmVersion: version.names };
  const pack = (name: string, values: Float64Array) =>
    [tableOf(by) + name, packColumn(values, { whole: isWhole(name), names: texts[name] })] as const;
  return [
    ...Object.entries(keys).map(([name, keyOf]) => pack(name, Float64Array.from(members, keyOf))),
    pack("sums.profiles", profiles),
    ...SUMMED_BAND_COLUMNS.map((name, i) =>
      pack(
        name,
        Float64Array.from(bands, (band) => band[i] ?? Number.NaN),
      ),
    ),
  ];
}

function momentsOf(column: Column, rows: Int32Array, slots: Int32Array, groups: number): Moments {
  const moments = new Moments();
  moments.add(column, rows, slots, groups);
  return moments;
}

/**
 * A table of sums that answers this query exactly as the profiles would, wrapped as a `MonthFile`. Null if there is
 * none.
 */
export function sumsFor(
  file: MonthFile,
  wanted: Conditions,
  groupBy: readonly Dimension[],
  bins: Partial<Record<Dimension, number>>,
): MonthFile | null {
  if (wanted.near || wanted.names.some(([kind]) => kind !== "mission") || cutsInto(wanted, file.month)) return null;
  if (groupBy.some((name) => !isOfPlace(name) && !IN_EVERY_TABLE.includes(name))) return null;
  const used = new Set(groupBy.filter(isOfPlace));
  for (const [name, range] of wanted.ranges) {
    const by = PLACE_DIMENSIONS.find((dimension) => DIMENSIONS[dimension].column("apparent") === name);
    if (
      !by ||
      !range ||
      [range.min, range.max].some((end) => Number.isFinite(end) && end % DIMENSIONS[by].defaultBin !== 0)
    )
      return null;
    used.add(by);
  }
  const [by] = used;
  if (used.size > 1 || (by && (bins[by] ?? 0) % DIMENSIONS[by].defaultBin !== 0)) return null;
  const stored = (name: string): ColumnName => `${tableOf(by)}${name}`;
  if (!file.columnNames.includes(stored("flags"))) return null;
  return {
    ...file,
    columnNames: ["sums.profiles", ...SUMMED_BAND_COLUMNS],
    bytesOf: (name) => file.bytesOf(stored(name)),
    async read(names) {
      const columns = await file.read(names.map(stored));
      return (name) => columns(stored(name));
    },
  };
}

export const isSummed = (file: MonthFile) => file.columnNames.includes("sums.profiles");
