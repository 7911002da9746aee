import type { PackedColumns } from "../../queries/columns/file.ts";
import type { FolderCache } from "./cache.ts";

/** A pseudo-column that stands for all the band columns and their sums, whose names depend on the records' heights. */
export const BANDS = "bands";

const isOfBands = (name: string) => /^(loss|oxygen|sums)\./.test(name);

function readColumns(cache: FolderCache, entry: string, names: readonly string[]): PackedColumns {
  const columns: PackedColumns = new Map();
  for (const [name, record] of cache.read(entry, names)) {
    const end = record.indexOf("\n");
    columns.set(name, { packing: JSON.parse(record.toString("latin1", 0, end)), bytes: record.subarray(end + 1) });
  }
  return columns;
}

/** Reads the columns `names` from a cache entry. Missing columns are built by `make` and appended to the entry. */
export function storedColumns(
  cache: FolderCache,
  entry: string,
  names: readonly string[],
  make: (missing: string[]) => PackedColumns,
): PackedColumns {
  const ofBands = names.includes(BANDS) ? cache.readJson<string[]>(entry, BANDS) : [];
  const columns = readColumns(cache, entry, [...names.filter((name) => name !== BANDS), ...(ofBands ?? [])]);
  const hasBands = ofBands?.every((name) => columns.has(name));
  const absent = names.filter((name) => (name === BANDS ? !hasBands : !columns.has(name)));
  if (absent.length === 0) return columns;

  const missing = [...new Set(absent.map((name) => (isOfBands(name) ? BANDS : name)))];
  const made = make(missing);
  const records = [...made].map(([name, { packing, bytes }]): [string, Buffer] => [
    name,
    Buffer.concat([Buffer.from(`${JSON.stringify(packing)}\n`), bytes]),
  ]);
  cache.append(entry, records);
  if (missing.includes(BANDS)) cache.appendJson(entry, BANDS, [...made.keys()].filter(isOfBands));
  return new Map([...columns, ...made]);
}
