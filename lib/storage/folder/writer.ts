import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, UsageError } from "../../model/errors.ts";
import type { Parameters } from "../../model/parameters.ts";
import type { Summary } from "../../model/summary.ts";
import { nativePath, shownPath } from "../file-names.ts";
import { rowsBetween } from "../parquet/rows.ts";
import { writeParquet } from "../parquet/write.ts";
import { writeWholeFile } from "../write-file.ts";
import { FolderContents } from "./contents.ts";
import { FOLDER_ROW_GROUP } from "./day-file.ts";
import { attachmentOf, type CatalogueFile } from "./descriptions.ts";
import { type DayNumber, dayNumberOf, isPart, listFiles, partName, retryOnChange } from "./files.ts";
import { type CatalogueInput, DoneInputs, type InputNotes, noteInput, sourceDigest } from "./inputs.ts";
import { withLock } from "./lock.ts";
import { checkAccepts } from "./run.ts";
import { mergeParts } from "./settle.ts";

export type { CatalogueInput };

export interface CatalogueWriter {
  /** Whether this version of the input was in the catalogue when the writer was opened. */
  has(input: CatalogueInput): boolean;
  /**
   * Adds an input's records, and returns their days. Without `summaries`, returns the days already stored for the
   * input.
   */
  add(input: CatalogueInput, summaries: readonly Summary[]): ReadonlySet<DayNumber>;
  /** Marks a bundle as done. The mark holds while the catalogue has all `days`, the days of the bundle's members. */
  addBundle(bundle: CatalogueInput, days: ReadonlySet<DayNumber>): void;
  /** Once this resolves, everything added earlier survives a crash. Calls must not overlap. */
  flush(): Promise<void>;
  /** Flushes, and merges the parts of this job and of any other into the days. */
  close(): Promise<void>;
}

export interface WriterOptions {
  /** For a job that also writes profiles. An input then counts as done only if its profiles are there too. */
  profiles?: {
    /** Identifies the profiles' folder and format. */
    destination: string;
    exists(id: string): boolean;
  };
  onNotice?(text: string): void;
}

/** A long job merges as it goes, so that parts stay few. */
const MERGE_AFTER = { rows: 50_000, parts: 500 };

export async function makeFolder(folder: string): Promise<void> {
  await mkdir(nativePath(folder), { recursive: true }).catch((error: unknown) => {
    throw new UsageError(`The catalogue ${shownPath(folder)} cannot be made a folder: ${messageOf(error)}`);
  });
}

export async function openCatalogueWriter(
  folder: string,
  parameters: Parameters,
  { profiles, onNotice }: WriterOptions = {},
): Promise<CatalogueWriter> {
  await makeFolder(folder);
  const inspect = () => {
    const contents = FolderContents.of([folder]);
    checkAccepts(folder, contents.run, parameters);
    // Keep the parameters that the folder records, since its retired parameters may differ from this job's.
    return { contents, run: { name: contents.run.name, parameters: contents.run.parameters ?? parameters } };
  };
  let { run, done } = await retryOnChange(() => {
    const { contents, run } = inspect();
    return { run: contents.files.length > 0 ? run : undefined, done: new DoneInputs(notesOf(contents, profiles)) };
  });
  const asWanted = (input: CatalogueInput) => ({ ...input, source: withProfiles(input.source, profiles) });

  let pending: { summaries: Summary[]; inputs: InputNotes } = { summaries: [], inputs: {} };
  let unmerged = { rows: 0, parts: 0 };
  const leftAlone = new Set<string>();

  const note = (input: CatalogueInput, days: ReadonlySet<DayNumber>) => {
    noteInput(pending.inputs, input, days);
    if (profiles) noteInput(pending.inputs, asWanted(input), days);
  };
  const writePart = async () => {
    const { summaries, inputs } = pending;
    if (Object.keys(inputs).length === 0) return;
    pending = { summaries: [], inputs: {} };
    const write = async () => {
      const rows = rowsBetween(summaries, -Infinity, Infinity);
      const { bytes } = await writeParquet(rows, { run, inputs }, FOLDER_ROW_GROUP);
      writeWholeFile(join(folder, partName(unmerged.parts)), bytes, { flush: true });
    };
    // If two jobs found the folder empty, the first to write fixes its parameters, and the second is checked against
    // them.
    const writeFirst = async () => {
      ({ run } = await retryOnChange(inspect));
      await write();
    };
    await (run ? write() : withLock(folder, writeFirst)).catch((error: unknown) => {
      // The next flush must write these too, or it could mark a bundle as done whose members were never stored.
      for (const [date, notes] of Object.entries(pending.inputs)) inputs[date] = { ...inputs[date], ...notes };
      pending = { summaries: summaries.concat(pending.summaries), inputs };
      throw error;
    });
    unmerged = { rows: unmerged.rows + summaries.length, parts: unmerged.parts + 1 };
  };
  const merge = async () => {
    unmerged = { rows: 0, parts: 0 };
    const others = await retryOnChange(async () => {
      if (!listFiles(folder).some((file) => file.folder === folder && isPart(file))) return [];
      return withLock(folder, (locked) => {
        const { contents, run } = inspect();
        return mergeParts(contents, locked, run);
      });
    });
    for (const { path } of others) leftAlone.add(shownPath(path));
  };

  return {
    has: (input) => done.daysOf(asWanted(input)) !== null,
    add(input, summaries) {
      if (summaries.length === 0) return done.daysOf(input) ?? new Set();
      const days = new Set(summaries.map(({ startTime }) => dayNumberOf(Date.parse(startTime))));
      note(input, days);
      for (const summary of summaries) pending.summaries.push({ ...summary, source: shownPath(input.source) });
      return days;
    },
    addBundle: note,
    async flush() {
      await writePart();
      if (unmerged.rows >= MERGE_AFTER.rows || unmerged.parts >= MERGE_AFTER.parts) await merge();
    },
    async close() {
      await writePart();
      await merge();
      if (leftAlone.size > 0) onNotice?.(leftAloneNotice([...leftAlone]));
    },
  };
}

function leftAloneNotice([first, ...others]: string[]): string {
  return (
    `Left as it is, because Limbscan did not write it or it has changed since: ${first}` +
    `${others.length > 0 ? ` and ${others.length} more` : ""}. ` +
    "Limbscan counts each sounding once, but other programs may find some twice."
  );
}

/** A job that writes profiles notes each input a second time under this name, to record that the profiles exist. */
const withProfiles = (source: string, profiles: WriterOptions["profiles"]) =>
  profiles ? `${source}\0${profiles.destination}` : source;

function* notesOf(contents: FolderContents, profiles: WriterOptions["profiles"]): Generator<InputNotes> {
  for (const file of contents.files) {
    const notes = attachmentOf(file, "inputs") ?? {};
    if (profiles) forgetDeletedProfiles(contents, file, Object.values(notes), profiles);
    yield notes;
  }
}

function forgetDeletedProfiles(
  { copies }: FolderContents,
  file: CatalogueFile,
  notes: InputNotes[string][],
  profiles: NonNullable<WriterOptions["profiles"]>,
): void {
  for (const [{ summary }] of copies.rowsBetween([file], -Infinity, Infinity).values()) {
    const key = (source: string) => sourceDigest(withProfiles(source, profiles));
    if (!notes.some((ofDay) => key(summary.source) in ofDay) || profiles.exists(summary.id)) continue;
    // The source of a bundle's member is the bundle's, followed by "#" and the member's name.
    const sources = summary.source.split("#").map((_, i, parts) => parts.slice(0, i + 1).join("#"));
    for (const ofDay of notes) for (const source of sources) delete ofDay[key(source)];
  }
}
