import type { Parameters } from "../model/parameters.ts";
import type { Summary } from "../model/summary.ts";
import type { MonthFile } from "./columns/reader.ts";

/** The query engine's access to records, implemented by a deployment and by a folder. */
export interface Store {
  /** Resolves a run's name, or the default run. Throws `NotFound` if the run does not exist. */
  runName(asked?: string): Promise<string>;
  open(run: string): Promise<Catalogue>;
  /** The summaries of those `ids` that exist, in any order. Ids are case-insensitive. */
  fetch(run: string, ids: readonly string[]): Promise<Summary[]>;
}

export interface CatalogueDay {
  /** `YYYYMMDD` in GPS time, as in the ids. */
  day: string;
  /**
   * Whether the monthly columns are up to date for this day. If not, search and comparison read the day's summaries.
   */
  packed: boolean;
}

/** A view of one run for the duration of a request. */
export interface Catalogue {
  run: string;
  /** The run's parameters, as far as they are known. Defaults apply to the rest. */
  parameters?: Partial<Parameters>;
  /** The time just before anything was read. Defaults to the time of the query. */
  openedAt?: string;
  /** The months include every change before this time. Absent when no change is pending. */
  pendingSince?: string;
  /** What one statistics query may read, and how long it may take. Absent where nothing limits it. */
  allowance?: { bytes: number; ms: number };
  /** Each `YYYY-MM` in UTC that may hold records. */
  months: readonly string[];
  /**
   * Null if no record starts in the month. Without `withBands`, the caller must read nothing that depends on the
   * absorption bands. Records that start outside `span` may be left out.
   */
  openMonth(month: string, withBands?: boolean, span?: { startMs: number; endMs: number }): Promise<MonthFile | null>;
  /** The days from `firstDay` to `lastDay` inclusive that may hold records, in order. */
  days(firstDay?: string, lastDay?: string): Promise<CatalogueDay[]>;
  /** The summaries of a day that is not packed, in sort key order from `firstKey` to `lastKey` inclusive. */
  summaries(day: string, firstKey: string, lastKey: string): AsyncIterable<Summary>;
}
