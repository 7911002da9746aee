import { DAY_MS } from "../../queries/calendar.ts";
import type { Attachments, RunNote } from "../parquet/notes.ts";
import { REACH_MS, rowsBetween } from "../parquet/rows.ts";
import { writeParquet } from "../parquet/write.ts";
import type { FolderContents } from "./contents.ts";
import { type CatalogueFile, type DayNumber, dateOf, dayFileName, dayNumberOf, isPart, withParquet } from "./files.ts";
import type { Locked } from "./lock.ts";

/** Small, so that the edge of a day, or a record that a search found, is read without all the rest. */
export const FOLDER_ROW_GROUP = 500;

const BATCH_ROWS = 3000;

type Encoded = { name: string; bytes: Uint8Array; rows: number };

const daysOf = (file: CatalogueFile) => file.groups.flatMap((group) => group.days);
const isDayFile = (file: CatalogueFile) => daysOf(file).every((day) => file.name === dayFileName(day));

/**
 * Merges the parts into one file for each day, with every occultation once and its `duplicate` right. A file of
 * another name that holds such a day, as an export's does, is divided into its days too. Nothing is removed before all
 * of it is in the days, so a merge that is killed is simply done again.
 */
export async function settle(contents: FolderContents, locked: Locked, run: RunNote): Promise<void> {
  const { folder, files } = contents;
  const misnamed = files.find((file) => /^\d{4}-\d\d-\d\d\.parquet$/.test(file.name) && !isDayFile(file));
  if (misnamed) throw new Error(`${misnamed.name} in ${folder} holds records of other days. Give it another name.`);
  const days = new Set<DayNumber>();
  const loose = new Set(files.filter(isPart));
  for (const part of loose) for (const day of await daysNear(folder, part)) days.add(day);
  for (let before = 0; before < loose.size; ) {
    before = loose.size;
    for (const file of files) {
      if (loose.has(file) || isDayFile(file) || !daysOf(file).some((day) => days.has(day))) continue;
      loose.add(file);
      for (const day of daysOf(file)) days.add(day);
    }
  }

  const inputsOf = (file: CatalogueFile) =>
    withParquet(folder, file, async (parquet) => (await parquet.attachment("inputs")) ?? {});
  const looseFiles = files.filter((file) => loose.has(file));
  const looseInputs: Attachments["inputs"][] = [];
  for (const file of looseFiles) looseInputs.push(await inputsOf(file));

  const encodeDays = async (batch: DayNumber[]) => {
    const near = await contents.copiesBetween(
      batch[0] * DAY_MS - REACH_MS,
      (Math.max(...batch) + 1) * DAY_MS + REACH_MS,
    );
    const beaten = new Map(near.map(([best, ...others]) => [best, others]));
    const all = rowsBetween([...beaten.keys()], -Infinity, Infinity);
    const encoded: Encoded[] = [];
    for (const day of batch) {
      const [date, name] = [dateOf(day), dayFileName(day)];
      const settled = files.find((file) => file.name === name);
      const known = settled && (await inputsOf(settled))[date];
      const inputs = { [date]: Object.assign({}, known, ...looseInputs.map((ofFile) => ofFile[date])) };
      const rows = all.filter(({ summary }) => summary.startTime.startsWith(date));
      const copies = rows.flatMap(({ summary }) => beaten.get(summary) ?? []);
      if (rows.length > 0 || settled)
        encoded.push({ name, ...(await writeParquet(rows, { run, inputs, copies }, FOLDER_ROW_GROUP)) });
    }
    return encoded;
  };
  const put = async (encoded: Encoded[]) => {
    for (const { name, bytes, rows } of encoded) await (rows > 0 ? locked.replace(name, bytes) : locked.remove(name));
  };
  // Days are put in place only after the next have been read, which need the edge of a file that is replaced.
  let waiting: Encoded[] = [];
  for (const batch of inBatches(days, files)) {
    const encoded = await encodeDays(batch);
    await put(waiting);
    waiting = encoded;
  }
  await put(waiting);
  // Oldest first, or a part that was left could undo a later version of one of its inputs.
  for (const { name } of looseFiles) await locked.remove(name);
}

/** Thin days are read together, or parts that are scattered over a year would be read once for each of them. */
function inBatches(days: Set<DayNumber>, files: readonly CatalogueFile[]): DayNumber[][] {
  const rowsOn = new Map([...days].map((day) => [day, 0]));
  for (const { span, days: held } of files.flatMap((file) => file.groups)) {
    for (const day of held) rowsOn.set(day, (rowsOn.get(day) ?? 0) + (span[1] - span[0]) / held.length);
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

/** A record near midnight can change which cut counts on the other side of it. */
function daysNear(folder: string, part: CatalogueFile): Promise<DayNumber[]> {
  return withParquet(folder, part, async ({ groups, rows, attachment }) => {
    const days = new Set(Object.keys((await attachment("inputs")) ?? {}).map((date) => dayNumberOf(Date.parse(date))));
    for (const span of groups) {
      for (const { start_time: start } of await rows(span, ["start_time"])) {
        days.add(dayNumberOf(start.getTime() - REACH_MS)).add(dayNumberOf(start.getTime() + REACH_MS));
      }
    }
    return [...days];
  });
}
