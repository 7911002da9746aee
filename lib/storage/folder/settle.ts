/** Merges files into one file for each day, with every occultation once and its `duplicate` right. */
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
  /** Files that stay as they are, but whose rows bear on `duplicate` and are not written a second time. */
  kept: readonly CatalogueFile[];
  /** Where a day is written, and the source that is replaced by it. */
  targetOf(day: DayNumber): { name: string; earlier?: CatalogueFile };
}

/**
 * Merges the parts of a folder into its days. A file of an export that holds such a day is divided into its days too.
 * Nothing is removed before all of it is in the days, so a merge that is killed is simply done again.
 *
 * Only files that have one of Limbscan's names and are unchanged take part. Returns the other files of the folder that
 * hold one of the days. Subfolders are left to their own jobs.
 */
export async function settle(contents: FolderContents, locked: Locked, run: RunNote): Promise<CatalogueFile[]> {
  const files = contents.files.filter((file) => file.folder === contents.folders[0]);
  const loose = new Set(files.filter((file) => isPart(file) && isUnchanged(file)));
  const days = new Set([...loose].flatMap((part) => daysNear(part, contents.copies)));
  const holdsSome = (file: CatalogueFile, reach = 0) =>
    daysOf(file).some((day) => days.has(day - reach) || days.has(day) || days.has(day + reach));
  const exports = files.filter((file) => exportedRunOf(file.name) === run.name);
  for (const file of exports.filter((file) => holdsSome(file) && isUnchanged(file))) {
    loose.add(file);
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
    // Files are listed by their serials, and the highest must have the newest results.
    freeSerials.set(named.day, named.serial + 1);
  }
  const sources = files.filter((file) => loose.has(file) || own.has(file));
  const targetOf = (day: DayNumber) => {
    const name = dayFileName(day, freeSerials.get(day));
    return { name, earlier: sources.find((file) => file.name === name) };
  };
  await writeDays({ days, sources, kept, targetOf }, locked, run);

  // Oldest first, or a file that was left could undo a later version of one of its inputs.
  for (const file of sources) {
    const day = own.get(file);
    if (day === undefined || (days.has(day) && targetOf(day).name !== file.name)) await locked.remove(file.name);
  }
  return files.filter((file) => !sources.includes(file) && holdsSome(file));
}

/** Writes all the records of `contents` into the empty folder that is locked. */
export async function copyAsDays({ files, run }: FolderContents, locked: Locked): Promise<void> {
  const days = new Set(files.flatMap(daysOf));
  const note = run.parameters && { name: run.name, parameters: run.parameters };
  await writeDays({ days, sources: files, kept: [], targetOf: (day) => ({ name: dayFileName(day) }) }, locked, note);
}

async function writeDays({ days, sources, kept, targetOf }: Plan, locked: Locked, run?: RunNote): Promise<void> {
  // Days are put in place only after the next have been read, which need the edge of a file that is replaced.
  let waiting: (() => Promise<void>)[] = [];
  for (const batch of inBatches(days, sources)) {
    const reader = new CopyReader();
    const [startMs, endMs] = [batch[0] * DAY_MS - REACH_MS, (batch[batch.length - 1] + 1) * DAY_MS + REACH_MS];
    const rowsByDay = settledRows(reader, sources, kept, startMs, endMs);
    const notes = sources
      .filter((file) => isPart(file) || daysOf(file).some((day) => batch.includes(day)))
      .map((file) => attachmentOf(file, "inputs") ?? {});
    const changes: typeof waiting = [];
    for (const day of batch) {
      const { name, earlier } = targetOf(day);
      const rows = rowsByDay.get(day) ?? [];
      if (rows.length === 0) {
        if (earlier) changes.push(() => locked.remove(name));
        continue;
      }
      const copies = rows.flatMap(({ beaten }) => beaten.map(({ summary }) => materialised(summary)));
      const inputs = inputsOf(day, notes, kept.some((file) => daysOf(file).includes(day)) ? rows : null);
      const bytes = await encodeDay(rows, { run, inputs, copies }, reader, earlier);
      changes.push(() => locked.replace(name, bytes));
    }
    for (const change of waiting) await change();
    waiting = changes;
  }
  for (const change of waiting) await change();
}

interface SettledRow extends DayRow {
  beaten: Copy[];
}

const isSameResult = ({ summary: a }: Copy, { summary: b }: Copy) =>
  a.source === b.source && a.sourceSha256 === b.sourceSha256;

/** The rows of each day, in order of time. Only days that lie `REACH_MS` inside the span are complete. */
function settledRows(reader: CopyReader, sources: Plan["sources"], kept: Plan["kept"], startMs: number, endMs: number) {
  const keptRows = reader.rowsBetween(kept, startMs, endMs);
  const settled = new Map<Copy["summary"], SettledRow>();
  for (const [id, rows] of reader.rowsBetween(sources, startMs, endMs)) {
    const inKept = keptRows.get(id) ?? [];
    const isRepeat = (row: Copy) => isPart(row.file) && inKept.some((other) => isSameResult(row, other));
    const [copy, ...others] = ranked(reader.withBeaten(rows.every(isRepeat) ? [] : rows));
    if (!copy) continue;
    const beaten = others.filter((other, i) => !isSameResult(others[i - 1] ?? copy, other));
    // A kept row cannot be marked, so the new row of its occultation is the duplicate.
    settled.set(copy.summary, { copy, beaten, duplicate: keptRows.delete(id) });
  }
  const all = [...settled.keys(), ...[...keptRows.values()].map(([{ summary }]) => summary)];
  const byDay = new Map<DayNumber, SettledRow[]>();
  for (const { summary, duplicate, ms } of rowsBetween(all, startMs, endMs)) {
    const row = settled.get(summary);
    if (!row) continue;
    row.duplicate ||= duplicate;
    const day = dayNumberOf(ms);
    (byDay.get(day) ?? byDay.set(day, []).get(day))?.push(row);
  }
  return byDay;
}

/**
 * With `ownRows`, only their inputs are noted. The others have their records in a kept file, and must be read again
 * should that file be deleted.
 */
function inputsOf(day: DayNumber, notes: readonly InputNotes[], ownRows: readonly SettledRow[] | null): InputNotes {
  const date = dateOf(day);
  const all: Record<string, string> = Object.assign({}, ...notes.map((ofFile) => ofFile[date]));
  if (!ownRows) return { [date]: all };
  const copies = ownRows.flatMap(({ copy, beaten }) => [copy, ...beaten]);
  const own = new Set(copies.map(({ summary }) => sourceDigest(summary.source)));
  return { [date]: Object.fromEntries(Object.entries(all).filter(([source]) => own.has(source))) };
}

/** Thin days are read together, or parts that are scattered over a year would be read once for each of them. */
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

/** The days that a part bears on. A record near midnight can change which cut counts on the other side of it. */
function daysNear(part: CatalogueFile, reader: CopyReader): DayNumber[] {
  const days = new Set(Object.keys(attachmentOf(part, "inputs") ?? {}).map((date) => dayNumberOf(Date.parse(date))));
  for (const { index } of part.groups) {
    for (const ms of reader.group(part, index).timesMs())
      days.add(dayNumberOf(ms - REACH_MS)).add(dayNumberOf(ms + REACH_MS));
  }
  return [...days];
}
