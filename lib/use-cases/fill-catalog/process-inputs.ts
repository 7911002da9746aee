import { setMaxListeners } from "node:events";
import { resolve, sep } from "node:path";
import type { ArchiveQuery } from "../../model/archive.ts";
import { doneInputs, runJob } from "./job.ts";
import { pathSource } from "./path-source.ts";
import { isEarlierProfile } from "./profile-folder.ts";
import type { FillReport, JobOptions, Source } from "./types.ts";

/** Paths on this machine, or days of the public archive. */
export type Inputs = string[] | ArchiveQuery;

async function openSource(inputs: Inputs, options: JobOptions, signal: AbortSignal): Promise<Source> {
  if (!Array.isArray(inputs)) {
    const { archiveSource } = await import("./archive-source.ts");
    return archiveSource(inputs, { ...options, signal });
  }
  const { out, catalog } = options;
  const isOutput = (path: string) =>
    (out !== undefined && isEarlierProfile(path, out)) ||
    (catalog !== undefined && path.endsWith(".parquet") && resolve(path).startsWith(resolve(catalog) + sep));
  return pathSource(inputs, isOutput);
}

/** Opens the inputs for `use`, and afterwards aborts any request that is still open. */
async function withSource<T>(inputs: Inputs, options: JobOptions, use: (source: Source) => Promise<T>): Promise<T> {
  const requests = new AbortController();
  setMaxListeners(0, requests.signal);
  try {
    return await use(await openSource(inputs, options, requests.signal));
  } finally {
    requests.abort();
  }
}

/** The size of all inputs. The count grows in the background, so that work need not wait for a long listing. */
function countBytes(source: Source): { bytes: number } {
  const total = { bytes: 0 };
  async function count() {
    for await (const page of source.list()) for (const { size } of page) total.bytes += size;
  }
  // The job reads the same listing, and reports any error in it.
  count().catch(() => {});
  return total;
}

/** Analyses the inputs, and stores the summaries and profiles for which `options` name a folder. */
export function processInputs(inputs: Inputs, options: JobOptions): Promise<FillReport> {
  const { onResults, onProgress } = options;
  return withSource(inputs, options, async (source) => {
    const total = onProgress ? countBytes(source) : { bytes: 0 };
    const report: FillReport = { processed: 0, alreadyDone: 0, skipped: 0, refused: [] };
    for await (const batch of runJob(source, options)) {
      const results = batch.flatMap((entry) => entry.results);
      for (const result of results) {
        if ("error" in result) report.refused.push(result);
        else report["summaryJson" in result ? "processed" : "known" in result ? "alreadyDone" : "skipped"]++;
      }
      await onResults?.(results);
      const { doneBytes } = batch[batch.length - 1];
      onProgress?.(doneBytes, Math.max(doneBytes, total.bytes));
    }
    if (report.processed + report.alreadyDone + report.refused.length === 0)
      throw new Error(`There are no occultation files in ${source.name}.`);
    return source.days ? { ...report, days: source.days() } : report;
  });
}

/** Counts what `processInputs` would do, from the listing alone. No input is read, and nothing is written. */
export function surveyInputs(inputs: Inputs, options: JobOptions) {
  return withSource(inputs, options, async (source) => {
    const isKnown = await doneInputs(options);
    const totals = { source: source.name, files: 0, bytes: 0, done: 0 };
    const unreadable: { source: string; error: string }[] = [];
    for await (const page of source.list()) {
      for (const { size, identity, error } of page) {
        if (error !== undefined) unreadable.push({ source: identity.source, error });
        else if (isKnown(identity)) totals.done++;
        else {
          totals.files++;
          totals.bytes += size;
        }
      }
    }
    return { ...totals, unreadable, days: source.days?.() };
  });
}
