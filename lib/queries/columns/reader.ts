import { LRUCache } from "lru-cache";
import { type Column, type PackedColumn, unpackColumn } from "./column.ts";
import { decodeHeader, type FileIndex, type Header, type MonthFacts } from "./file.ts";
import type { ColumnName, Columns } from "./layout.ts";

/** The columns of one UTC month, of which a query fetches those that it needs. */
export interface MonthFile extends MonthFacts {
  month: string;
  columnNames: readonly string[];
  bytesOf(name: ColumnName): number;
  read(names: readonly ColumnName[]): Promise<Columns>;
}

export interface MonthSource {
  month: string;
  /** The month's slot in the cache. It survives a rebuild of the month, so that the new columns evict the old. */
  place: string;
  /** Changes whenever the bytes do. */
  key: string;
  /** The byte range [start, end), truncated at the end of the file. */
  read(start: number, end: number): Promise<Uint8Array>;
  headerBytes?: number;
}

/** A third of the API function's memory. The map of 20 million profiles takes three quarters of it. */
const CACHE_BYTES = 1000 * 2 ** 20;
/** Reading across a gap of up to this size is quicker than a second request. */
const LARGEST_GAP_BYTES = 2 ** 16;
const LARGEST_HEADER_BYTES = 2 ** 18;

/** A column is unpacked on first use, so prefetched months take little memory. */
type LazyColumn = () => Column;

const headers = new LRUCache<string, Header>({ max: 4096 });
const cache = new LRUCache<string, { key: string; column: Promise<LazyColumn> }>({ maxSize: CACHE_BYTES });

/** Caches the result of `load` in `slot` until a different `key` is requested. Concurrent queries share one load. */
export function cachedColumn(slot: string, key: string, bytes: number, load: () => Promise<LazyColumn>) {
  const cached = cache.get(slot);
  if (cached?.key === key) return cached.column;
  const column = load();
  cache.set(slot, { key, column }, { size: 500 + bytes });
  column.catch(() => cache.peek(slot)?.column === column && cache.delete(slot));
  return column;
}

export async function openMonth(source: MonthSource): Promise<MonthFile> {
  const { month, place, key, headerBytes = LARGEST_HEADER_BYTES } = source;
  const header = headers.get(`${place}/${key}`) ?? decodeHeader(await source.read(0, headerBytes));
  headers.set(`${place}/${key}`, header);
  const { index, missions = [], versions = [] } = header;
  const bytesOf = (name: string) => index[name].end - index[name].start;

  async function read(asked: readonly ColumnName[]): Promise<Columns> {
    const names = [...new Set(asked)].sort((a, b) => index[a].start - index[b].start);
    const fetchLater = batchedFetch(source, index);
    const loads = names.map((name) => {
      const { length, width } = index[name];
      const unpackedBytes = Math.max(4, width) * length + 4 * (bytesOf(name) - width * length);
      return cachedColumn(`${place}/${name}`, key, unpackedBytes, () => fetchLater(name).then(lazily));
    });
    const columns = new Map((await Promise.all(loads)).map((column, i) => [names[i], column]));
    return (name) => {
      const column = columns.get(name);
      if (!column) throw new Error(`The column ${name} was not asked for.`);
      return column();
    };
  }
  return { month, missions, versions, columnNames: Object.keys(index), bytesOf, read };
}

function lazily(column: PackedColumn | Column): LazyColumn {
  return () => {
    if ("packing" in column) column = unpackColumn(column);
    return column;
  };
}

/** Returns a function that fetches a column. Call it in file order; adjacent columns then share one range request. */
function batchedFetch(source: MonthSource, index: FileIndex): (name: string) => Promise<PackedColumn> {
  let last: { span: { start: number; end: number }; bytes: Promise<Uint8Array> } | undefined;
  return async (name) => {
    const packing = index[name];
    if (packing.start === packing.end) return { packing, bytes: new Uint8Array() };
    if (!last || packing.start - last.span.end > LARGEST_GAP_BYTES) {
      const span = { start: packing.start, end: packing.end };
      // The request is deferred by a microtask, so that the caller's remaining columns can extend its range.
      last = { span, bytes: Promise.resolve().then(() => source.read(span.start, span.end)) };
    }
    const { span, bytes } = last;
    span.end = packing.end;
    return { packing, bytes: (await bytes).subarray(packing.start - span.start, packing.end - span.start) };
  };
}
