import { readdirSync, type Stats, statSync } from "node:fs";
import { open, readFile } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../model/errors.ts";
import { DAY_MS } from "../../queries/calendar.ts";
import { nativePath } from "../file-names.ts";
import type { RunNote } from "../parquet/notes.ts";
import type { ParquetFile, RowSpan } from "../parquet/read.ts";
import type { FolderCache } from "./cache.ts";

/** A UTC day, counted from 1970. */
export type DayNumber = number;

export const dayNumberOf = (ms: number): DayNumber => Math.floor(ms / DAY_MS);
export const dateOf = (day: DayNumber) => new Date(day * DAY_MS).toISOString().slice(0, 10);

/** The settled records of one UTC day. */
export const dayFileName = (day: DayNumber) => `${dateOf(day)}.parquet`;

/** What a job has reported, and nobody has merged into the days yet. Names sort by age. */
export const PART_PREFIX = "part-";
export const isPart = ({ name }: FileName) => name.startsWith(PART_PREFIX);

export interface FileName {
  name: string;
  /** Changes with the file's contents. */
  stamp: string;
}

export interface CatalogueFile extends FileName {
  run: RunNote | null;
  algorithmVersions: string[];
  groups: { span: RowSpan; firstMs: number; lastMs: number; days: DayNumber[] }[];
}

/** Another job replaced a file while this one was reading the folder. */
export class FolderChanged extends Error {
  override readonly name = "FolderChanged";
}

const INDEX = "files-1.json";
const stampOf = ({ size, mtimeMs, ino }: Stats) => `${size}-${mtimeMs}-${ino}`;

/** Parts come last, so that a later file holds the later version of an input. Hidden files are no part of the table. */
export function fileNames(folder: string): FileName[] {
  const list = () => readdirSync(nativePath(folder)).filter((name) => /^[^._].*\.parquet$/i.test(name));
  const names = list().sort();
  const files = names.map((name) => {
    const stats = statSync(nativePath(join(folder, name)), { throwIfNoEntry: false });
    if (!stats) throw new FolderChanged(`${join(folder, name)} is gone, or is a link to nothing.`);
    return { name, stamp: stampOf(stats) };
  });
  // A listing that overlaps a merge can miss both a part and the day that it went into.
  const known = new Set(names);
  if (!list().every((name) => known.has(name) || name.startsWith(PART_PREFIX))) throw changed(folder);
  return [...files.filter((file) => !isPart(file)), ...files.filter(isPart)];
}

const changed = (path: string) => new FolderChanged(`${path} keeps changing while it is read. Try again.`);

/** Opens only the files that the cache does not know. */
export async function describeFiles(folder: string, cache: FolderCache): Promise<CatalogueFile[]> {
  const cached: CatalogueFile[] = await readFile(cache.pathOf(INDEX), "utf8")
    .then(JSON.parse)
    .catch(() => []);
  const known = new Map(cached.map((file) => [`${file.name}/${file.stamp}`, file]));
  const files: CatalogueFile[] = [];
  for (const file of fileNames(folder)) {
    files.push(known.get(`${file.name}/${file.stamp}`) ?? (await describe(folder, file)));
  }
  if (files.some((file, i) => file !== cached[i])) await cache.put(INDEX, JSON.stringify(files));
  return files;
}

function describe(folder: string, file: FileName): Promise<CatalogueFile> {
  return withParquet(folder, file, async (parquet) => {
    const versions = new Set<string>();
    const groups: CatalogueFile["groups"] = [];
    for (const span of parquet.groups) {
      const rows = await parquet.rows(span, ["start_time", "algorithm_version"]);
      const timesMs = Float64Array.from(rows, (row) => row.start_time.getTime()).sort();
      for (const row of rows) versions.add(row.algorithm_version);
      const days = [...new Set(timesMs.map(dayNumberOf))];
      if (rows.length > 0) groups.push({ span, firstMs: timesMs[0], lastMs: timesMs[rows.length - 1], days });
    }
    return { ...file, run: parquet.run, algorithmVersions: [...versions], groups };
  });
}

export async function withParquet<T>(folder: string, file: FileName, use: (parquet: ParquetFile) => Promise<T>) {
  const path = join(folder, file.name);
  const { openParquet } = await import("../parquet/read.ts");
  const handle = await open(nativePath(path)).catch((error: NodeJS.ErrnoException) => {
    throw error.code === "ENOENT" ? changed(path) : error;
  });
  try {
    const stats = await handle.stat();
    if (stampOf(stats) !== file.stamp) throw changed(path);
    const slice = async (start: number, end = stats.size) => {
      const bytes = new Uint8Array(end - start);
      await handle.read(bytes, 0, bytes.length, start);
      return bytes.buffer;
    };
    return await openParquet({ byteLength: stats.size, slice })
      .then(use)
      .catch((error: NodeJS.ErrnoException) => {
        if (error.code === "ESTALE") throw changed(path);
        throw new Error(`${path} cannot be read as part of a catalogue: ${messageOf(error)}. Move it elsewhere.`);
      });
  } finally {
    await handle.close();
  }
}

/** Begins `work` again when another job changes the folder under it. */
export async function despiteChanges<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof FolderChanged) || attempt === 12) throw error;
      await new Promise((resolve) => setTimeout(resolve, 10 * attempt ** 2));
    }
  }
}
