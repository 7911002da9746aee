import { DAY_MS } from "../../queries/calendar.ts";
import type { RunNote } from "../parquet/notes.ts";
import { REACH_MS, rowsBetween } from "../parquet/rows.ts";
import { writeParquet } from "../parquet/write.ts";
import type { FolderContents } from "./contents.ts";
import { type CatalogueFile, type DayNumber, dateOf, dayFileName, dayNumberOf, isPart, withParquet } from "./files.ts";
import type { Locked } from "./lock.ts";

/** Small, so that the edge of a day, or a record that a search found, is read without all the rest. */
export const FOLDER_ROW_GROUP = 500;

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
  const looseInputs = [];
  for (const file of looseFiles) looseInputs.push(await inputsOf(file));

  // A day is put in place only after the next has been read, which needs the edge of the file that it replaces.
  let putPrevious = async () => {};
  for (const day of [...days].sort((a, b) => a - b)) {
    const [startMs, endMs, date, name] = [day * DAY_MS, (day + 1) * DAY_MS, dateOf(day), dayFileName(day)];
    const settled = files.find((file) => file.name === name);
    const known = settled && (await inputsOf(settled))[date];
    const inputs = { [date]: Object.assign({}, known, ...looseInputs.map((ofFile) => ofFile[date])) };
    const near = await contents.copiesBetween(startMs - REACH_MS, endMs + REACH_MS);
    const beaten = new Map(near.map(([best, ...others]) => [best, others]));
    const rows = rowsBetween([...beaten.keys()], startMs, endMs);
    const copies = rows.flatMap(({ summary }) => beaten.get(summary) ?? []);
    const { bytes } = await writeParquet(rows, { run, inputs, copies }, FOLDER_ROW_GROUP);
    await putPrevious();
    putPrevious = async () => {
      if (rows.length > 0) await locked.replace(name, bytes);
      else if (settled) await locked.remove(name);
    };
  }
  await putPrevious();
  // Oldest first, or a part that was left could undo a later version of one of its inputs.
  for (const { name } of looseFiles) await locked.remove(name);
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
