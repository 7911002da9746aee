import { statSync } from "node:fs";
import { NotFound, UsageError } from "../../model/errors.ts";
import { DEFAULT_PARAMETERS } from "../../model/parameters.ts";
import type { Summary } from "../../model/summary.ts";
import { MINUTE_MS, monthsTouchedBy, stampMs } from "../../queries/calendar.ts";
import { dayOf, inIdOrder, summarySortKey } from "../../queries/ids.ts";
import type { Store } from "../../queries/store.ts";
import { nativePath } from "../file-names.ts";
import { FolderCache } from "./cache.ts";
import { FolderContents } from "./contents.ts";
import { despiteChanges } from "./files.ts";
import { FolderMonths } from "./months.ts";

/** Gives what runs a query on the folder as it then stands. Nothing in the folder is changed. */
export function folderReader(folder: string, onPacking: (month: string, rows: number) => void = () => {}) {
  if (!statSync(nativePath(folder), { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`There is no folder ${folder}. --catalog takes one that 'process' or 'export' has filled.`);
  }
  const cache = new FolderCache(folder);
  const months = new FolderMonths(cache, onPacking);
  let contents: FolderContents | undefined;
  return <T>(query: (store: Store) => Promise<T>): Promise<T> =>
    despiteChanges(async () => {
      contents = await FolderContents.of(folder, cache, contents);
      if (contents.files.length > 0) return query(storeOf(contents, months));
      throw new NotFound(`${folder} holds no Parquet file. Fill it with 'limbscan process … --catalog ${folder}'.`);
    });
}

function storeOf(contents: FolderContents, months: FolderMonths): Store {
  const { runName: run, gpsDays, parameters } = contents;
  return {
    async runName(asked) {
      if (asked === undefined || asked.toLowerCase() === run) return run;
      throw new NotFound(`There is no run named "${asked}". The catalogue ${contents.folder} holds only "${run}".`);
    },
    open: async () => ({
      run,
      s4Threshold: parameters?.s4Threshold ?? DEFAULT_PARAMETERS.s4Threshold,
      months: [...new Set(gpsDays.flatMap(monthsTouchedBy))].sort(),
      openMonth: (month) => months.open(contents, month),
      days: async (first = "", last = "~") =>
        gpsDays.filter((day) => day >= first && day <= last).map((day) => ({ day, packed: true })),
      async *summaries(day, firstKey, lastKey) {
        const ofDay = inIdOrder(await contents.ofGpsMinutes(stampMs(day), stampMs(`${day}2400`)));
        yield* ofDay.filter(({ id }) => summarySortKey(id) >= firstKey && summarySortKey(id) <= lastKey);
      },
    }),
    fetch: (_run, ids) => fetchSummaries(contents, ids),
  };
}

/** Reads once for all the ids of a day. */
async function fetchSummaries(contents: FolderContents, ids: readonly string[]): Promise<Summary[]> {
  const wanted = new Set(ids.filter((id) => /-\d{12}$/.test(id)).map((id) => id.toLowerCase()));
  const found: Summary[] = [];
  for (const day of new Set([...wanted].map(dayOf))) {
    const minutesMs = [...wanted].filter((id) => dayOf(id) === day).map((id) => stampMs(id.slice(-12)));
    const near = await contents.ofGpsMinutes(Math.min(...minutesMs), Math.max(...minutesMs) + MINUTE_MS);
    found.push(...near.filter(({ id }) => wanted.has(id.toLowerCase())));
  }
  return found;
}
