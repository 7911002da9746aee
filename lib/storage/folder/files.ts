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

/** The records of one UTC day. Where a file that Limbscan must not change has the name, it takes the next `serial`. */
export const dayFileName = (day: DayNumber, serial = 0) =>
  `${dateOf(day)}${serial > 0 ? `.added-${serial}` : ""}.parquet`;

export function parseDayFileName(name: string): { day: DayNumber; serial: number } | null {
  const [, date, serial = "0"] = /^(\d{4}-\d\d-\d\d)(?:\.added-([1-9]\d*))?\.parquet$/.exec(name) ?? [];
  return date ? { day: dayNumberOf(Date.parse(date)), serial: Number(serial) } : null;
}

/** A part holds what a job has reported and no job has merged into the days yet. Names sort by age. */
export const partName = (serial: number) =>
  `part-${Date.now()}-${String(serial).padStart(3, "0")}-${crypto.randomUUID()}.parquet`;

export const isPart = ({ name }: { name: string }) => /^part-\d{13}-\d{3,}-[\da-f-]{36}\.parquet$/.test(name);

/** The run that the name of an export's file gives. */
export const exportedRunOf = (name: string) => /^(.+)-\d{4}-\d\d\.parquet$/.exec(name)?.[1];

export interface ListedFile {
  /** The folder or subfolder that holds it. */
  folder: string;
  name: string;
  path: string;
  size: number;
  modifiedMs: number;
  /** Changes with the file's contents. */
  stamp: string;
}

/** Another job replaced a file while this one was reading the folder. */
export class FolderChanged extends Error {
  override readonly name = "FolderChanged";
}

const changed = (path: string) => new FolderChanged(`${shownPath(path)} keeps changing while it is read. Try again.`);
const stampOf = ({ size, mtimeMs, ctimeMs, ino }: fs.Stats) => `${size}-${mtimeMs}-${ctimeMs}-${ino}`;
const isParquet = (name: string) => /\.parquet$/i.test(name);

/** Of two files in one folder, that of the higher rank has the newer result for an input. */
function rankOf(file: ListedFile): number {
  return isPart(file) ? Number.MAX_SAFE_INTEGER : (parseDayFileName(file.name)?.serial ?? -1);
}

/** Names that start with "." or "_" are no part of a table, by the convention of Parquet's readers. */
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
    // A broken link may have led to a subfolder of records, so it is not passed over.
    if (!stats) throw new FolderChanged(`${shownPath(path)} is gone, or is a link to nothing.`);
    if (stats.isDirectory()) subfolders.push(path);
    else if (isParquet(name))
      files.push({ folder, name, path, size: stats.size, modifiedMs: stats.mtimeMs, stamp: stampOf(stats) });
  }
  // A listing that overlaps a merge can miss both a part and the day that it went into.
  const known = new Set(names);
  if (entriesOf(folder).some((name) => !known.has(name) && parseDayFileName(name))) throw changed(folder);
  return files.sort((a, b) => rankOf(a) - rankOf(b)).concat(subfolders.flatMap((path) => listFiles(path, visited)));
}

/** The file that was read last stays open until the synchronous work that reads it has ended. */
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

/** Reading throws `FolderChanged` once the file is not the one that was listed. */
export function sourceOf(file: ListedFile): ByteSource {
  const { size } = file;
  const blame = (error: unknown) => {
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
      throw blame(error);
    }
  };
  return { size, read, blame };
}

class UnusableFile extends Error {}

/** Enough for the parts that a job leaves before it merges them. */
const footers = new LRUCache<string, ParquetFile>({ max: 600 });

export function openFile(file: ListedFile): ParquetFile {
  const [key, source] = [`${file.path}/${file.stamp}`, sourceOf(file)];
  try {
    const parquet = footers.get(key) ?? new ParquetFile(source);
    footers.set(key, parquet);
    return parquet;
  } catch (error) {
    throw source.blame(error);
  }
}

/** Begins `work` again when another job changes the folder under it. */
export async function despiteChanges<T>(work: () => Promise<T> | T): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof FolderChanged) || attempt === 12) throw error;
      await new Promise((resolve) => setTimeout(resolve, 10 * attempt ** 2));
    }
  }
}
