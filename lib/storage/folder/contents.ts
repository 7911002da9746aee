import { LRUCache } from "lru-cache";
import { compareCopies } from "../../model/best-copy.ts";
import { Conflict } from "../../model/errors.ts";
import type { Summary } from "../../model/summary.ts";
import { DAY_MS, MINUTE_MS, minuteStamp, stampMs } from "../../queries/calendar.ts";
import type { RunNote } from "../parquet/notes.ts";
import type { ParquetFile, RowSpan } from "../parquet/read.ts";
import type { FolderCache } from "./cache.ts";
import {
  type CatalogueFile,
  dayNumberOf,
  describeFiles,
  type FileName,
  fileNames,
  isPart,
  withParquet,
} from "./files.ts";

/** As the first run of a deployment is called. */
export const FOLDER_RUN = "live";

/** A row takes about 10 kB. */
const HELD_ROWS = 2000;

/** The name of an export's file tells its run, where the file itself does not. */
const runNameOf = ({ name, run }: CatalogueFile) => run?.name ?? /^(.+)-\d{4}-\d\d\.parquet$/.exec(name)?.[1];

/** The records of a folder, as its files stood at one moment. Reading throws `FolderChanged` if they no longer do. */
export class FolderContents {
  readonly folder: string;
  readonly files: readonly CatalogueFile[];
  readonly runName: string;
  /** Unknown for an empty folder, and for exports of the first release. */
  readonly parameters: RunNote["parameters"] | undefined;
  readonly algorithmVersions: string[];
  /** Each `YYYYMMDD` in GPS time that may hold an id, in order. */
  readonly gpsDays: string[];
  readonly #groups: LRUCache<string, Summary[]>;

  /** Gives `earlier` again, with what it has read, if no file has changed. */
  static async of(folder: string, cache: FolderCache, earlier?: FolderContents): Promise<FolderContents> {
    const stampsOf = (files: readonly FileName[]) => files.map(({ name, stamp }) => name + stamp).join("/");
    if (earlier && stampsOf(earlier.files) === stampsOf(fileNames(folder))) return earlier;
    return new FolderContents(folder, await describeFiles(folder, cache));
  }

  private constructor(folder: string, files: CatalogueFile[]) {
    this.folder = folder;
    this.files = files;
    this.runName = this.#sole(runNameOf, "runs") ?? FOLDER_RUN;
    this.parameters = this.#sole((file) => file.run?.parameters, "parameters");
    this.algorithmVersions = [...new Set(files.flatMap((file) => file.algorithmVersions))].sort();
    const days = new Set(files.flatMap((file) => file.groups).flatMap((group) => group.days));
    this.gpsDays = [...new Set([...days].flatMap((day) => [day, day + 1]))]
      .map((day) => minuteStamp(day * DAY_MS).slice(0, 8))
      .sort();
    const largest = files
      .flatMap((file) => file.groups)
      .reduce((most, { span }) => Math.max(most, span[1] - span[0]), 0);
    this.#groups = new LRUCache({
      maxSize: Math.max(HELD_ROWS, 2 * (largest + 1)),
      sizeCalculation: (rows) => rows.length + 1,
    });
  }

  /** Mixing two runs would give numbers that belong to neither. */
  #sole<T>(of: (file: CatalogueFile) => T | undefined, what: string): T | undefined {
    const [first, ...rest] = this.files.filter((file) => of(file) !== undefined);
    const expected = first && JSON.stringify(of(first));
    const other = rest.find((file) => JSON.stringify(of(file)) !== expected);
    if (!other) return first && of(first);
    throw new Conflict(
      `${this.folder} holds results of different ${what}, as in ${first.name} and ${other.name}. ` +
        "Give each a folder of its own.",
    );
  }

  /**
   * The copies of each occultation that starts from `startMs` to below `endMs`, the one that counts first. Copies start
   * within a minute of each other, so that much at either end is not to be trusted.
   */
  async copiesBetween(startMs: number, endMs: number): Promise<Summary[][]> {
    const copies = new Map<string, Summary[]>();
    for await (const summaries of this.#summariesNear(startMs, endMs)) {
      for (const summary of summaries) {
        const ms = Date.parse(summary.startTime);
        if (ms < startMs || ms >= endMs) continue;
        const id = summary.id.toLowerCase();
        const ofOtherSources = copies.get(id)?.filter(({ source }) => source !== summary.source) ?? [];
        copies.set(id, [...ofOtherSources, summary]);
      }
    }
    return [...copies.values()].map((ofOne) => ofOne.sort(compareCopies));
  }

  /** The copies that count of the ids whose minutes lie from `startMs` to below `endMs`, on the GPS clock. */
  async ofGpsMinutes(startMs: number, endMs: number): Promise<Summary[]> {
    const best = (await this.copiesBetween(startMs - MINUTE_MS, endMs + MINUTE_MS)).map(([first]) => first);
    return best.filter(({ id }) => stampMs(id.slice(-12)) >= startMs && stampMs(id.slice(-12)) < endMs);
  }

  /** The row groups that may hold a record of the span. Older versions come first. */
  groupsBetween(startMs: number, endMs: number): { file: CatalogueFile; span: RowSpan }[] {
    const [firstDay, lastDay] = [dayNumberOf(startMs), dayNumberOf(endMs - 1)];
    const found = [];
    for (const file of this.files) {
      for (const { span, firstMs, lastMs, days } of file.groups) {
        if (firstMs >= endMs || lastMs < startMs) continue;
        if (days.some((day) => day >= firstDay && day <= lastDay)) found.push({ file, span });
      }
    }
    return found;
  }

  async *#summariesNear(startMs: number, endMs: number): AsyncGenerator<Summary[]> {
    // Only a part can bring a new version, and so make a beaten copy count.
    const needsBeaten = this.files.some(isPart);
    let previous: CatalogueFile | undefined;
    for (const { file, span } of this.groupsBetween(startMs, endMs)) {
      if (needsBeaten && file !== previous) {
        yield this.#read(file, "copies", async (parquet) => (await parquet.attachment("copies")) ?? []);
      }
      previous = file;
      yield this.#read(file, span[0], (parquet) => parquet.summaries(span));
    }
  }

  async #read(file: CatalogueFile, piece: string | number, read: (parquet: ParquetFile) => Promise<Summary[]>) {
    const key = `${file.name}/${piece}`;
    const summaries = this.#groups.get(key) ?? (await withParquet(this.folder, file, read));
    this.#groups.set(key, summaries);
    return summaries;
  }
}
