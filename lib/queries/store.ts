import type { Parameters } from "../model/parameters.ts";
import type { Summary } from "../model/summary.ts";
import type { MonthFile } from "./columns/reader.ts";

/** All that the engine knows of where records are kept: in a deployment, or in a folder. */
export interface Store {
  /** The run that a request means. Throws `NotFound` for one that does not exist. */
  runName(asked?: string): Promise<string>;
  open(run: string): Promise<Catalogue>;
  /** Those that exist, in any order. An id may be in any letter case. */
  fetch(run: string, ids: readonly string[]): Promise<Summary[]>;
}

export interface CatalogueDay {
  /** `YYYYMMDD` in GPS time, as in the ids. */
  day: string;
  /** The months' columns hold the day as it is now. If not, search and comparison read its summaries. */
  packed: boolean;
}

/** One run, as it stands for the length of a request. */
export interface Catalogue {
  run: string;
  /** Those of the run, as far as they are known. The defaults stand in for the rest. */
  parameters?: Partial<Parameters>;
  /** Taken before anything was read. Absent, it is the time of the query. */
  openedAt?: string;
  /** The months hold every change before this time. Absent when they hold all. */
  pendingSince?: string;
  /** What one statistics query may read, and how long it may take. Absent where nothing limits it. */
  allowance?: { bytes: number; ms: number };
  /** Each `YYYY-MM` in UTC that may hold records. */
  months: readonly string[];
  /**
   * Null if no record starts in it. Unless `withBands`, the caller reads nothing that depends on absorption's bands.
   * Records that start outside `span` may be left out.
   */
  openMonth(month: string, withBands?: boolean, span?: { startMs: number; endMs: number }): Promise<MonthFile | null>;
  /** Those that may hold records, in order, with both ends included. */
  days(firstDay?: string, lastDay?: string): Promise<CatalogueDay[]>;
  /** Of a day that is not packed, in the order of their sort keys, with both ends included. */
  summaries(day: string, firstKey: string, lastKey: string): AsyncIterable<Summary>;
}
