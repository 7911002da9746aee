import { statSync } from "node:fs";
import { NotFound, UsageError } from "../../model/errors.ts";
import type { Summary } from "../../model/summary.ts";
import { MINUTE_MS, monthsTouchedBy, stampMs } from "../../queries/calendar.ts";
import { dayOf, inIdOrder, summarySortKey } from "../../queries/ids.ts";
import type { Store } from "../../queries/store.ts";
import { nativePath, shownPath } from "../file-names.ts";
import { materialised } from "../parquet/views.ts";
import { FolderContents } from "./contents.ts";
import { retryOnChange } from "./files.ts";
import { FolderMonths } from "./months.ts";

export interface FolderStore extends Store {
  contents: FolderContents;
}

export interface ReaderOptions {
  /** Receives each warning that is not part of an answer, once. */
  onNotice?(text: string): void;
}

const shown = (folders: readonly string[]) => folders.map(shownPath).join(", ");

export function checkFolders(folders: readonly string[]): void {
  if (folders.length === 0) throw new UsageError("Name at least one folder as the catalogue.");
  const missing = folders.find((folder) => !statSync(nativePath(folder), { throwIfNoEntry: false })?.isDirectory());
  if (missing === undefined) return;
  throw new UsageError(
    `There is no folder ${shownPath(missing)}. --catalog takes one that 'process' or 'export' has filled.`,
  );
}

export function checkHasRecords({ folders, files }: FolderContents): void {
  if (files.length > 0) return;
  throw new NotFound(
    `${shown(folders)} holds no Parquet file of records. Fill it with 'limbscan process … --catalog ${shownPath(folders[0])}'.`,
  );
}

/**
 * Returns a function that runs a query on one or more folders, which are read with their subfolders as one catalogue.
 * Each query sees the current files. The folders are never modified.
 */
export function folderReader(named: string | readonly string[], { onNotice }: ReaderOptions = {}) {
  const folders = [named].flat();
  checkFolders(folders);
  const told = new Set<string>();
  const tell = (text: string) => {
    if (!told.has(text)) onNotice?.(text);
    told.add(text);
  };
  const months = new FolderMonths(tell);
  let contents: FolderContents | undefined;
  return <T>(query: (store: FolderStore) => Promise<T>): Promise<T> =>
    retryOnChange(() => {
      contents = FolderContents.of(folders, contents);
      for (const notice of noticesOn(contents)) tell(notice);
      checkHasRecords(contents);
      return query(storeOf(contents, months));
    });
}

function* noticesOn({ files, emptyFolders, otherTables, run }: FolderContents): Generator<string> {
  if (otherTables.length > 0) {
    const more = otherTables.length > 1 ? ` and ${otherTables.length - 1} more` : "";
    yield `Passed over, for lack of a catalogue's columns: ${shownPath(otherTables[0].path)}${more}.`;
  }
  for (const folder of files.length > 0 ? emptyFolders : []) {
    yield `${shownPath(folder)} holds no Parquet file, and adds nothing to the answer.`;
  }
  if (run.inferredS4Threshold !== undefined) {
    yield `The files do not record their parameters. The S4 threshold is taken as ${run.inferredS4Threshold}, which gives the detections that they store.`;
  }
}

function storeOf(contents: FolderContents, months: FolderMonths): FolderStore {
  const { gpsDays, folders } = contents;
  const { name: run, parameters, inferredS4Threshold: s4Threshold } = contents.run;
  return {
    contents,
    async runName(asked) {
      if (asked === undefined || asked.toLowerCase() === run) return run;
      throw new NotFound(`There is no run named "${asked}". The catalogue ${shown(folders)} holds only "${run}".`);
    },
    open: async () => ({
      run,
      parameters: s4Threshold === undefined ? parameters : { s4Threshold },
      months: [...new Set(gpsDays.flatMap(monthsTouchedBy))].sort(),
      openMonth: async (month, withBands, span) => months.open(contents, month, withBands, span),
      days: async (first = "", last = "~") =>
        gpsDays.filter((day) => day >= first && day <= last).map((day) => ({ day, packed: true })),
      async *summaries(day, firstKey, lastKey) {
        const isWanted = (id: string) => summarySortKey(id) >= firstKey && summarySortKey(id) <= lastKey;
        yield* inIdOrder(contents.ofGpsMinutes(stampMs(day), stampMs(`${day}2400`), isWanted)).map(materialised);
      },
    }),
    fetch: async (_run, ids) => fetchSummaries(contents, ids),
  };
}

/** Reads each day once, however many of the ids it holds. */
function fetchSummaries(contents: FolderContents, ids: readonly string[]): Summary[] {
  const wanted = new Set(ids.filter((id) => /-\d{12}$/.test(id)).map((id) => id.toLowerCase()));
  return [...new Set([...wanted].map(dayOf))].flatMap((day) => {
    const minutesMs = [...wanted].filter((id) => dayOf(id) === day).map((id) => stampMs(id.slice(-12)));
    const [startMs, endMs] = [Math.min(...minutesMs), Math.max(...minutesMs) + MINUTE_MS];
    return contents.ofGpsMinutes(startMs, endMs, (id) => wanted.has(id)).map(materialised);
  });
}
