import { LRUCache } from "lru-cache";
import { API_MEMORY_MB } from "../../storage/cloud/resources.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { type Column, type PackedColumn, unpackColumn } from "./column.ts";
import { decodeIndex, type FileIndex } from "./file.ts";
import type { ColumnName } from "./layout.ts";
import { getSnapshot, type MonthEntry } from "./store.ts";

/** Gives the columns that were asked for. */
export type Columns = (name: ColumnName) => Column;

/** The map of 20 million profiles takes half of it. */
const CACHE_BYTES = Math.floor(API_MEMORY_MB / 3) * 2 ** 20;
/** Reading past so many unwanted bytes is quicker than another request. */
const LARGEST_GAP_BYTES = 2 ** 16;

const indexes = new LRUCache<string, FileIndex>({ max: 4096 });

/** Keyed by run, month and column, so that a month's new snapshot takes the place of its old one. */
const cache = new LRUCache<string, { key: string; column: Column }>({
  maxSize: CACHE_BYTES,
  sizeCalculation: ({ column }) => 500 + column.raw.byteLength + 50 * column.names.length,
});

export interface MonthFile extends MonthEntry {
  run: string;
  month: string;
  index: FileIndex;
}

export async function openMonth(services: Services, run: string, month: string, entry: MonthEntry): Promise<MonthFile> {
  const index = indexes.get(entry.key) ?? decodeIndex(await getSnapshot(services, entry.key, [0, entry.headerBytes]));
  indexes.set(entry.key, index);
  return { ...entry, run, month, index };
}

/** Fetches what is not in memory yet. A column is unpacked on its first use, so months that wait their turn are small. */
export async function readColumns(services: Services, file: MonthFile, names: readonly ColumnName[]): Promise<Columns> {
  const slot = (name: string) => `${file.run}/${file.month}/${name}`;
  const ready = new Map<string, Column>();
  for (const name of names) {
    const cached = cache.get(slot(name));
    if (cached?.key === file.key) ready.set(name, cached.column);
  }
  const packed = await fetchColumns(services, file, [...new Set(names.filter((name) => !ready.has(name)))]);
  return (name) => {
    let column = ready.get(name);
    if (column) return column;
    const fetched = packed.get(name);
    if (!fetched) throw new Error(`The column ${name} was not asked for.`);
    column = unpackColumn(fetched);
    ready.set(name, column);
    cache.set(slot(name), { key: file.key, column });
    return column;
  };
}

async function fetchColumns(services: Services, { key, index }: MonthFile, names: string[]) {
  const requests: { start: number; end: number; names: string[] }[] = [];
  for (const name of names.sort((a, b) => index[a].start - index[b].start)) {
    const { start, end } = index[name];
    const last = requests.at(-1);
    if (last && start - last.end <= LARGEST_GAP_BYTES) {
      last.end = Math.max(last.end, end);
      last.names.push(name);
    } else {
      requests.push({ start, end, names: [name] });
    }
  }
  const columns = new Map<string, PackedColumn>();
  const fetchOne = async ({ start, end, names }: (typeof requests)[number]) => {
    const bytes = end > start ? await getSnapshot(services, key, [start, end]) : new Uint8Array();
    for (const name of names) {
      const packing = index[name];
      columns.set(name, { packing, bytes: bytes.subarray(packing.start - start, packing.end - start) });
    }
  };
  await Promise.all(requests.map(fetchOne));
  return columns;
}
