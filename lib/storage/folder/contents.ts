import type { Summary } from "../../model/summary.ts";
import { DAY_MS, MINUTE_MS, minuteStamp, stampMs } from "../../queries/calendar.ts";
import { FolderCache } from "./cache.ts";
import { CopyReader } from "./copies.ts";
import { type CatalogueFile, daysOf, describeFiles } from "./descriptions.ts";
import { type ListedFile, listFiles } from "./files.ts";
import { type FolderRun, soleRun } from "./run.ts";

/**
 * A snapshot of the records in some folders and their subfolders. A read throws `FolderChanged` if its file has changed
 * since the snapshot was taken.
 */
export class FolderContents {
  readonly folders: readonly string[];
  readonly files: readonly CatalogueFile[];
  /** Parquet files in subfolders that hold no records. */
  readonly otherTables: readonly ListedFile[];
  /** Those of `folders` that hold no Parquet file. */
  readonly emptyFolders: readonly string[];
  readonly run: FolderRun;
  /** Each `YYYYMMDD` in GPS time that may hold an id, in order. */
  readonly gpsDays: string[];
  readonly copies = new CopyReader();
  readonly #stamps: string;

  /** Returns `earlier`, with its decoded row groups, if no file has changed since that snapshot. */
  static of(folders: readonly string[], earlier?: FolderContents): FolderContents {
    const visited = new Set<string>();
    const listings = folders.map((folder) => listFiles(folder, visited));
    const stamps = listings.flatMap((files) => files.map(({ path, stamp }) => path + stamp)).join("\0");
    if (earlier && earlier.#stamps === stamps) return earlier;
    const files = folders.flatMap((folder, i) =>
      listings[i].length > 0 ? describeFiles(folder, listings[i], new FolderCache(folder)) : [],
    );
    const empty = folders.filter((folder, i) => listings[i].length === 0 && listFiles(folder).length === 0);
    return new FolderContents(folders, empty, files, stamps);
  }

  private constructor(folders: readonly string[], emptyFolders: string[], files: CatalogueFile[], stamps: string) {
    this.folders = folders;
    this.emptyFolders = emptyFolders;
    this.files = files.filter((file) => file.holdsRecords);
    this.otherTables = files.filter((file) => !file.holdsRecords);
    this.run = soleRun(this.files);
    const days = new Set(this.files.flatMap(daysOf).flatMap((day) => [day, day + 1]));
    this.gpsDays = [...days].map((day) => minuteStamp(day * DAY_MS).slice(0, 8)).sort();
    this.#stamps = stamps;
  }

  /**
   * The best copy of each occultation, as a lazy view, for the ids whose minute lies in [startMs, endMs) in GPS time.
   * `isWanted` filters those ids, which it receives in lower case.
   */
  ofGpsMinutes(startMs: number, endMs: number, isWanted = (_id: string) => true): Summary[] {
    const near = this.copies.rowsBetween(this.files, startMs - MINUTE_MS, endMs + MINUTE_MS);
    const isInSpan = (id: string) => stampMs(id.slice(-12)) >= startMs && stampMs(id.slice(-12)) < endMs;
    return [...near].filter(([id]) => isWanted(id) && isInSpan(id)).map(([, rows]) => this.copies.best(rows).summary);
  }
}
