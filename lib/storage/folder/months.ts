import { LRUCache } from "lru-cache";
import { monthSpanMs } from "../../queries/calendar.ts";
import { type PackedColumn, unpackColumn } from "../../queries/columns/column.ts";
import type { MonthFacts, PackedColumns } from "../../queries/columns/file.ts";
import type { ColumnName } from "../../queries/columns/layout.ts";
import { MONTH_COLUMNS } from "../../queries/columns/month.ts";
import { cachedColumn, type MonthFile } from "../../queries/columns/reader.ts";
import { REACH_MS } from "../parquet/rows.ts";
import { type Assembly, assemble, type Selection } from "./assembly.ts";
import { digest } from "./cache.ts";
import type { FolderContents } from "./contents.ts";
import { mayHold } from "./copies.ts";
import { piecesOf } from "./pieces.ts";
import { BANDS, storedColumns } from "./stored-columns.ts";

/** The user is told that indexing is under way once this many rows have been decoded. */
const NOTICE_ROWS = 500_000;

/** Null for a month without records. */
type Header = (MonthFacts & { rows: number; bandColumns: string[] }) | null;

const HEADER = "header";

/**
 * Provides the query engine with the months of a folder. A month's column is built from the files' columns when a query
 * first reads it, and stays cached until one of those files changes.
 */
export class FolderMonths {
  readonly #onNotice: (text: string) => void;
  readonly #headers = new LRUCache<string, { header: Header }>({ max: 4096 });
  /** A month is opened and read in separate calls. This keeps its row order between the two. */
  readonly #assemblies = new LRUCache<string, Assembly>({ maxSize: 400_000, sizeCalculation: ({ rows }) => rows });
  #decodedRows = 0;

  constructor(onNotice: (text: string) => void) {
    this.#onNotice = onNotice;
  }

  /**
   * Leaves out records more than `REACH_MS` outside `span`, so that a query of a few days depends only on their files.
   */
  open(contents: FolderContents, month: string, withBands = false, span?: { startMs: number; endMs: number }) {
    const [monthStartMs, monthEndMs] = monthSpanMs(month);
    const isWhole = !span || (span.startMs <= monthStartMs && span.endMs >= monthEndMs);
    const startMs = Math.max(monthStartMs, span?.startMs ?? -Infinity) - REACH_MS;
    const endMs = Math.min(monthEndMs, span?.endMs ?? Infinity) + REACH_MS;
    const pieces = contents.files
      .filter(({ groups }) => groups.some((group) => mayHold(group, startMs, endMs)))
      .flatMap(piecesOf)
      .filter(({ groups }) => groups.some((group) => mayHold(group, startMs, endMs)));
    return pieces.length > 0 ? this.#open(contents, { month, pieces, startMs, endMs, withBands }, isWhole) : null;
  }

  #open(contents: FolderContents, selection: Selection, isWhole: boolean): MonthFile | null {
    const { month, pieces, startMs, endMs, withBands } = selection;
    const { cache } = pieces[0].file;
    const caches = [...new Set(pieces.map(({ file }) => file.cache.pathOf("")))];
    const slot = `month.${month}.${digest(JSON.stringify([caches, withBands, isWhole]), 8)}.`;
    const entry = slot + digest(JSON.stringify([startMs, endMs, pieces.map(({ file }) => file.key)]), 20);

    const assembled = () => {
      const assembly = this.#assemblies.get(entry) ?? assemble(selection, contents.copies, (rows) => this.#count(rows));
      if (assembly) this.#assemblies.set(entry, assembly);
      return assembly;
    };
    const stored = (names: readonly string[]) =>
      storedColumns(cache, entry, names, (missing) => assembled()?.columns(missing) ?? new Map());
    const makeHeader = (): Header => {
      cache.removeWhere((other) => other.startsWith(slot));
      const assembly = assembled();
      const bandColumns = assembly && withBands ? [...stored([BANDS]).keys()] : [];
      const header = assembly && { ...assembly.facts, rows: assembly.rows, bandColumns };
      cache.appendJson(entry, HEADER, { header });
      return header;
    };
    const { header } = this.#headers.get(entry) ??
      cache.readJson<{ header: Header }>(entry, HEADER) ?? { header: makeHeader() };
    this.#headers.set(entry, { header });
    if (!header) return null;

    const { rows, bandColumns, ...facts } = header;
    const read = (names: readonly ColumnName[]) => readThroughMemory(cache.pathOf(slot), entry, rows, names, stored);
    return { month, ...facts, columnNames: [...MONTH_COLUMNS, ...bandColumns], bytesOf: () => 0, read };
  }

  #count(rows: number): void {
    this.#decodedRows += rows;
    if (this.#decodedRows >= NOTICE_ROWS) this.#onNotice("Indexing the catalogue. Later queries will be quicker.");
  }
}

/** Reads columns through the in-memory cache, and fetches all the missing ones with a single call of `load`. */
async function readThroughMemory(
  slotPrefix: string,
  key: string,
  rows: number,
  names: readonly ColumnName[],
  load: (names: string[]) => PackedColumns,
) {
  const missing: string[] = [];
  const loaded = Promise.resolve().then(() => (missing.length > 0 ? load(missing) : new Map()));
  const loadOne = async (name: string) => {
    missing.push(name);
    const column = unpackColumn((await loaded).get(name) as PackedColumn);
    return () => column;
  };
  const columns = await Promise.all(
    names.map((name) => cachedColumn(slotPrefix + name, key, 4 * rows, () => loadOne(name))),
  );
  return (name: ColumnName) => {
    const column = columns[names.indexOf(name)];
    if (!column) throw new Error(`The column ${name} was not asked for.`);
    return column();
  };
}
