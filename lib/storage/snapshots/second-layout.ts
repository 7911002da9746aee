import { type Column, MISSING, packColumn, unpackColumn, valueAt } from "../../queries/columns/column.ts";
import { type ColumnName, type Columns, isWhole, TIME_COLUMNS } from "../../queries/columns/layout.ts";
import { cachedColumn, type MonthFile } from "../../queries/columns/reader.ts";

/**
 * Until the rollup has rebuilt a month of layout 2, statistics derive the columns that layout 3 added. Layout 2 was
 * only written for algorithms 1 and 2. Their records have no E-region place, top, drift ratio, raw focus or phase
 * index, so each new column is a copy of an old one, a function of the time, or empty.
 */

const EMPTY: readonly ColumnName[] = ["driftRatio", "absDriftRatio", "top", "sigmaPhi", "tec"];
const EMPTY_OF_LAYER: readonly ColumnName[] = ["layer.focus", "layer.focusSigma", "layer.lever"];

const isOfTime = (name: ColumnName): name is keyof typeof TIME_COLUMNS => name in TIME_COLUMNS;
const isEmpty = (name: ColumnName) => EMPTY.includes(name) || EMPTY_OF_LAYER.includes(name);

/** The stored column from which a column is derived. For an empty column, it supplies only the length. */
function sourceOf(name: ColumnName): ColumnName {
  if (isOfTime(name)) return "time";
  if (isEmpty(name)) return EMPTY.includes(name) ? "flags" : "layer.row";
  if (name === "e-region.localTime" || name === "corrected.localTime") return "localTime";
  return name.replace(/^e-region\./, "apparent.") as ColumnName;
}

/** The shared storage of all empty columns. */
let missing = new Int32Array(0);

function emptyColumn(length: number): Column {
  if (missing.length < length) missing = new Int32Array(2 * length).fill(MISSING);
  return { raw: missing.subarray(0, length), decimals: 0, names: [] };
}

function timeColumn(name: keyof typeof TIME_COLUMNS, time: Column): Column {
  const values = new Float64Array(time.raw.length).map((_, row) => TIME_COLUMNS[name](valueAt(time, row)));
  return unpackColumn(packColumn(values, { whole: isWhole(name) }));
}

/** `place` and `key` name the month and its snapshot in the cache of columns. */
export function withThirdLayout(file: MonthFile, place: string, key: string): MonthFile {
  async function read(names: readonly ColumnName[]): Promise<Columns> {
    const stored = await file.read(names.map(sourceOf));
    const derived = new Map<ColumnName, () => Column>();
    for (const name of names.filter(isOfTime)) {
      const load = () => Promise.resolve(timeColumn(name, stored("time"))).then((column) => () => column);
      derived.set(name, await cachedColumn(`${place}/derived/${name}`, key, 4 * stored("time").raw.length, load));
    }
    return (name) => {
      const source = stored(sourceOf(name));
      return derived.get(name)?.() ?? (isEmpty(name) ? emptyColumn(source.raw.length) : source);
    };
  }
  return { ...file, bytesOf: (name) => (isEmpty(name) ? 0 : file.bytesOf(sourceOf(name))), read };
}
