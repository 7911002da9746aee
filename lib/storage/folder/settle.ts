/** Merges files into one file per day, with one row per occultation and the column `duplicate` recomputed. */
import { DAY_MS } from "../../queries/calendar.ts";
import type { RunNote } from "../parquet/notes.ts";
import { REACH_MS, rowsBetween } from "../parquet/rows.ts";
import { materialised } from "../parquet/views.ts";
import type { FolderContents } from "./contents.ts";
import { type Copy, CopyReader, ranked } from "./copies.ts";
import { type DayRow, encodeDay } from "./day-file.ts";
import { attachmentOf, type CatalogueFile, daysOf } from "./descriptions.ts";
import { type DayNumber, dateOf, dayFileName, dayNumberOf, exportedRunOf, isPart, parseDayFileName } from "./files.ts";
import { type InputNotes, sourceDigest } from "./inputs.ts";
import type { Locked } from "./lock.ts";
import { isUnchanged } from "./ownership.ts";

const BATCH_ROWS = 3000;

interface Plan {
  days: Set<DayNumber>;
  /** The files whose rows go into the days, oldest first. */
  sources: readonly CatalogueFile[];
  /** Files that are not modified. Their rows affect `duplicate`, and are not written a second time. */
  kept: readonly CatalogueFile[];
  /** The name of a day's new file, and the source file that it replaces, if any. */
  targetOf(day: DayNumber): { name: string; earlier?: CatalogueFile };
}

/**
 * Merges a folder's part files into its day files. An exported month that holds one of those days is split into day
 * files too. A source is deleted only after all its rows are written, so an interrupted merge can be repeated.
 *
 * Only unmodified files with one of Limbscan's names take part, and subfolders are not touched. Returns the folder's
 * other files that hold one of the merged days.
 */
export async function mergeParts(contents: FolderContents, locked: Locked, run: RunNote): Promise<CatalogueFile[]> {
  const files = contents.files.filter((file) => file.folder === contents.folders[0]);
  const toMerge = new Set(files.filter((file) => isPart(file) && isUnchanged(file)));
  const days = new Set([...toMerge].flatMap((part) => daysNear(part, contents.copies)));
  const holdsSome = (file: CatalogueFile, reach = 0) =>
    daysOf(file).some((day) => days.has(day - reach) || days.has(day) || days.has(day + reach));
  const exports = files.filter((file) => exportedRunOf(file.name) === run.name);
  for (const file of exports.filter((file) => holdsSome(file) && isUnchanged(file))) {
    toMerge.add(file);
    for (const day of daysOf(file)) days.add(day);
  }

  const own = new Map<CatalogueFile, DayNumber>();
  const kept = exports.filter((file) => holdsSome(file, 1) && !holdsSome(file));
  const freeSerials = new Map<DayNumber, number>();
  for (const file of files) {
    const named = parseDayFileName(file.name);
    if (!named || ![-1, 0, 1].some((offset) => days.has(named.day + offset))) continue;
    const holdsItsDay = daysOf(file).every((day) => day === named.day);
    if (holdsItsDay && isUnchanged(file)) {
      own.set(file, named.day);
      continue;
    }
    if (holdsItsDay) kept.push(file);
    // Write to a higher serial than the user's file has, because the highest serial must hold the newest results.
    freeSerials.set(named.day, named.serial + 1);
  }
  const sources = files.filter((file) => toMerge.has(file) || own.has(file));
  const targetOf = (day: DayNumber) => {
    const name = dayFileName(day, freeSerials.get(day));
    return { name, earlier: sources.find((file) => file.name === name) };
  };
  await writeDays({ days, sources, kept, targetOf }, locked, run);

  // Delete the oldest first. Otherwise, after a crash, a remaining old part could override a newer result of its input.
  for (const file of sources) {
    const day = own.get(file);
    if (day === undefined || (days.has(day) && targetOf(day).name !== file.name)) await locked.remove(file.name);
  }
  return files.filter((file) => !sources.includes(file) && holdsSome(file));
}

/** Writes all the records of `contents` as day files into the locked folder, which must be empty. */
export async function copyAsDays({ files, run }: FolderContents, locked: Locked): Promise<void> {
  const days = new Set(files.flatMap(daysOf));
  const note = run.parameters && { name: run.name, parameters: run.parameters };
  await writeDays({ days, sources: files, kept: [], targetOf: (day) => ({ name: dayFileName(day) }) }, locked, note);
}

async function writeDays({ days, sources, kept, targetOf }: Plan, locked: Locked, run?: RunNote): Promise<void> {
  // A batch's files are replaced only after the next batch has been read, since it needs their rows near midnight.
  let deferred: (() => Promise<void>)[] = [];
  for (const batch of inBatches(days, sources)) {
    const reader = new CopyReader();
    const [startMs, endMs] = [batch[0] * DAY_MS - REACH_MS, (batch[batch.length - 1] + 1) * DAY_MS + REACH_MS];
    const rowsByDay = mergedRows(reader, sources, kept, startMs, endMs);
    const notes = sources
      .filter((file) => isPart(file) || daysOf(file).some((day) => batch.includes(day)))
      .map((file) => attachmentOf(file, "inputs") ?? {});
    const changes: typeof deferred = [];
    for (const day of batch) {
      const { name, earlier } = targetOf(day);
      const rows = rowsByDay.get(day) ?? [];
      if (rows.length === 0) {
        if (earlier) changes.push(() => locked.remove(name));
        continue;
      }
      const copies = rows.flatMap(({ runnersUp }) => runnersUp.map(({ summary }) => materialised(summary)));
      const inputs = inputsOf(day, notes, kept.some((file) => daysOf(file).includes(day)) ? rows : null);
      const bytes = await encodeDay(rows, { run, inputs, copies }, reader, earlier);
      changes.push(() => locked.replace(name, bytes));
    }
    for (const change of deferred) await change();
    deferred = changes;
  }
  for (const change of deferred) await change();
}

interface MergedRow extends DayRow {
  runnersUp: Copy[];
}

const isSameResult = ({ summary: a }: Copy, { summary: b }: Copy) =>
  a.source === b.source && a.sourceSha256 === b.sourceSha256;

/** The merged rows of each day, in time order. Only days at least `REACH_MS` inside [startMs, endMs) are complete. */
function mergedRows(reader: CopyReader, sources: Plan["sources"], kept: Plan["kept"], startMs: number, endMs: number) {
  const keptRows = reader.rowsBetween(kept, startMs, endMs);
  const merged = new Map<Copy["summary"], MergedRow>();
  for (const [id, rows] of reader.rowsBetween(sources, startMs, endMs)) {
    const inKept = keptRows.get(id) ?? [];
    const isRepeat = (row: Copy) => isPart(row.file) && inKept.some((other) => isSameResult(row, other));
    const [copy, ...others] = ranked(reader.withRunnersUp(rows.every(isRepeat) ? [] : rows));
    if (!copy) continue;
    const runnersUp = others.filter((other, i) => !isSameResult(others[i - 1] ?? copy, other));
    // A row in a kept file cannot be modified, so the new row of the same occultation is marked as the duplicate.
    merged.set(copy.summary, { copy, runnersUp, duplicate: keptRows.delete(id) });
  }
  const all = [...merged.keys(), ...[...keptRows.values()].map(([{ summary }]) => summary)];
  const byDay = new Map<DayNumber, MergedRow[]>();
  for (const { summary, duplicate, ms } of rowsBetween(all, startMs, endMs)) {
    const row = merged.get(summary);
    if (!row) continue;
    row.duplicate ||= duplicate;
    const day = dayNumberOf(ms);
    (byDay.get(day) ?? byDay.set(day, []).get(day))?.push(row);
  }
  return byDay;
}

/**
 * The input notes for a day's file. If `ownRows` is given, only the inputs of those rows are noted. The records of the
 * other inputs are in a kept file, and must be processed again if that file is deleted.
 */
function inputsOf(day: DayNumber, notes: readonly InputNotes[], ownRows: readonly MergedRow[] | null): InputNotes {
  const date = dateOf(day);
  const all: Record<string, string> = Object.assign({}, ...notes.map((ofFile) => ofFile[date]));
  if (!ownRows) return { [date]: all };
  const copies = ownRows.flatMap(({ copy, runnersUp }) => [copy, ...runnersUp]);
  const own = new Set(copies.map(({ summary }) => sourceDigest(summary.source)));
  return { [date]: Object.fromEntries(Object.entries(all).filter(([source]) => own.has(source))) };
}

/**
 * Groups days with few rows into batches. Otherwise a part that spans a year would be read once for each of its days.
 */
function inBatches(days: Set<DayNumber>, files: readonly CatalogueFile[]): DayNumber[][] {
  const rowsOn = new Map([...days].map((day) => [day, 0]));
  for (const { size, days: held } of files.flatMap((file) => file.groups)) {
    for (const day of held) rowsOn.set(day, (rowsOn.get(day) ?? 0) + size / held.length);
  }
  const batches: DayNumber[][] = [[]];
  let total = 0;
  for (const [day, rows] of [...rowsOn].sort(([a], [b]) => a - b)) {
    total += rows;
    if (total > BATCH_ROWS) {
      batches.push([]);
      total = rows;
    }
    if (days.has(day)) batches[batches.length - 1].push(day);
  }
  return batches.filter((batch) => batch.length > 0);
}

/** The days that a part affects. A record near midnight can change which record of the adjacent day is a duplicate. */
function daysNear(part: CatalogueFile, reader: CopyReader): DayNumber[] {
  const days = new Set(Object.keys(attachmentOf(part, "inputs") ?? {}).map((date) => dayNumberOf(Date.parse(date))));
  for (const { index } of part.groups) {
    for (const ms of reader.group(part, index).timesMs())
      days.add(dayNumberOf(ms - REACH_MS)).add(dayNumberOf(ms + REACH_MS));
  }
  return [...days];
}
