/** The files of a catalogue: how they are named, listed and opened while other jobs may replace them. */
import * as fs from "node:fs";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import { messageOf } from "../../model/errors.ts";
import { DAY_MS } from "../../queries/calendar.ts";
import { decodeName, nativePath, shownPath } from "../file-names.ts";
import { type ByteSource, ParquetFile } from "../parquet/read.ts";

/** A UTC day, counted from 1970. */
export type DayNumber = number;

export const dayNumberOf = (ms: number): DayNumber => Math.floor(ms / DAY_MS);
export const dateOf = (day: DayNumber) => new Date(day * DAY_MS).toISOString().slice(0, 10);

/** The name of a UTC day's file. If a file that Limbscan must not change has that name, the next `serial` is used. */
export const dayFileName = (day: DayNumber, serial = 0) =>
  `${dateOf(day)}${serial > 0 ? `.added-${serial}` : ""}.parquet`;

export function parseDayFileName(name: string): { day: DayNumber; serial: number } | null {
  const [, date, serial = "0"] = /^(\d{4}-\d\d-\d\d)(?:\.added-([1-9]\d*))?\.parquet$/.exec(name) ?? [];
  return date ? { day: dayNumberOf(Date.parse(date)), serial: Number(serial) } : null;
}

/** A part file holds results that a job has reported but that are not merged into day files yet. Names sort by age. */
export const partName = (serial: number) =>
  `part-${Date.now()}-${String(serial).padStart(3, "0")}-${crypto.randomUUID()}.parquet`;

export const isPart = ({ name }: { name: string }) => /^part-\d{13}-\d{3,}-[\da-f-]{36}\.parquet$/.test(name);

/** The run's name in the name of an exported month, `RUN-YYYY-MM.parquet`. */
export const exportedRunOf = (name: string) => /^(.+)-\d{4}-\d\d\.parquet$/.exec(name)?.[1];

export interface ListedFile {
  /** The folder or subfolder that holds the file. */
  folder: string;
  name: string;
  path: string;
  size: number;
  modifiedMs: number;
  /** Size, timestamps and inode, which change whenever the contents do. */
  stamp: string;
}

/** Another job replaced a file while this one was reading the folder. */
export class FolderChanged extends Error {
  override readonly name = "FolderChanged";
}

const changed = (path: string) => new FolderChanged(`${shownPath(path)} keeps changing while it is read. Try again.`);
const stampOf = ({ size, mtimeMs, ctimeMs, ino }: fs.Stats) => `${size}-${mtimeMs}-${ctimeMs}-${ino}`;
const isParquet = (name: string) => /\.parquet$/i.test(name);

/**
 * Orders the files of one folder by age: other files, then day files by serial, then parts. If two files have a result
 * for the same input, the result in the file of higher rank is the newer.
 */
function rankOf(file: ListedFile): number {
  return isPart(file) ? Number.MAX_SAFE_INTEGER : (parseDayFileName(file.name)?.serial ?? -1);
}

/** Skips names that start with "." or "_", as other Parquet readers do. */
function entriesOf(folder: string) {
  return fs
    .readdirSync(nativePath(folder), { withFileTypes: true, encoding: "buffer" })
    .map((entry) => ({ name: decodeName(entry.name), isFile: entry.isFile() }))
    .filter(({ name, isFile }) => !/^[._]/.test(name) && (!isFile || isParquet(name)))
    .map(({ name }) => name)
    .sort();
}

/** The Parquet files of a folder, oldest first, and then those of its subfolders. No folder is entered twice. */
export function listFiles(folder: string, visited = new Set<string>()): ListedFile[] {
  const real = fs.realpathSync.native(nativePath(folder), "latin1");
  if (visited.has(real)) return [];
  visited.add(real);
  const names = entriesOf(folder);
  const files: ListedFile[] = [];
  const subfolders: string[] = [];
  for (const name of names) {
    const path = join(folder, name);
    const stats = fs.statSync(nativePath(path), { throwIfNoEntry: false });
    // A broken link is an error, because it may have pointed to a subfolder of records.
    if (!stats) throw new FolderChanged(`${shownPath(path)} is gone, or is a link to nothing.`);
    if (stats.isDirectory()) subfolders.push(path);
    else if (isParquet(name))
      files.push({ folder, name, path, size: stats.size, modifiedMs: stats.mtimeMs, stamp: stampOf(stats) });
  }
  // A listing taken during a merge can miss both a part and the new day file that received its rows.
  const known = new Set(names);
  if (entriesOf(folder).some((name) => !known.has(name) && parseDayFileName(name))) throw changed(folder);
  return files.sort((a, b) => rankOf(a) - rankOf(b)).concat(subfolders.flatMap((path) => listFiles(path, visited)));
}

/** The most recently read file. Its descriptor stays open until the current synchronous task ends. */
let latest: { file: ListedFile; descriptor: number } | undefined;

function closeLatest(): void {
  if (latest) fs.closeSync(latest.descriptor);
  latest = undefined;
}

function descriptorOf(file: ListedFile): number {
  if (latest?.file === file) return latest.descriptor;
  if (!latest) queueMicrotask(closeLatest);
  closeLatest();
  const descriptor = fs.openSync(nativePath(file.path), "r");
  latest = { file, descriptor };
  if (stampOf(fs.fstatSync(descriptor)) === file.stamp) return descriptor;
  closeLatest();
  throw changed(file.path);
}

/** A read throws `FolderChanged` if the file has been replaced or modified since it was listed. */
export function sourceOf(file: ListedFile): ByteSource {
  const { size } = file;
  const wrapError = (error: unknown) => {
    if (error instanceof FolderChanged || error instanceof UnusableFile) return error;
    if (["ENOENT", "ESTALE"].includes((error as NodeJS.ErrnoException).code ?? "")) return changed(file.path);
    const path = shownPath(file.path);
    return new UnusableFile(`${path} cannot be read as part of a catalogue: ${messageOf(error)}. Move it elsewhere.`);
  };
  const read = (start: number, end: number) => {
    try {
      const bytes = new Uint8Array(Math.min(end, size) - Math.min(start, size));
      fs.readSync(descriptorOf(file), bytes, 0, bytes.length, start);
      return bytes;
    } catch (error) {
      throw wrapError(error);
    }
  };
  return { size, read, wrapError };
}

class UnusableFile extends Error {}

/** Parsed footers. The limit exceeds the number of parts that a job writes between merges. */
const footers = new LRUCache<string, ParquetFile>({ max: 600 });

export function openFile(file: ListedFile): ParquetFile {
  const [key, source] = [`${file.path}/${file.stamp}`, sourceOf(file)];
  try {
    const parquet = footers.get(key) ?? new ParquetFile(source);
    footers.set(key, parquet);
    return parquet;
  } catch (error) {
    throw source.wrapError(error);
  }
}

/** Runs `work`, and retries with backoff if another job changes the folder meanwhile. */
export async function retryOnChange<T>(work: () => Promise<T> | T): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof FolderChanged) || attempt === 12) throw error;
      await new Promise((resolve) => setTimeout(resolve, 10 * attempt ** 2));
    }
  }
}
