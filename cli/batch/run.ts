import { setMaxListeners } from "node:events";
import { resolve, sep } from "node:path";
import { UsageError } from "../../lib/model/errors.ts";
import { parseSettings } from "../../lib/model/parameters.ts";
import { type ArchiveOptions, archiveQueryOf } from "../support/archive-options.ts";
import { type PathListOptions, pathsOf } from "../support/path-list.ts";
import { stopWhenUnread } from "../support/standard-output.ts";
import { doneInputs, type JobOptions, runJob } from "./job.ts";
import { pathSource } from "./path-source.ts";
import { isEarlierProfile } from "./profile-folder.ts";
import { jsonReport, quietReport, tableReport } from "./report.ts";
import { countBytes, dryRun } from "./survey.ts";
import { openTerminal } from "./terminal.ts";
import type { Format, Result, Source } from "./types.ts";
import { tuneV8, withTightHeap } from "./v8.ts";

export interface ProcessFlags extends ArchiveOptions, PathListOptions {
  archiveUrl?: string;
  concurrency?: number;
  catalog?: string;
  dryRun?: boolean;
  json?: boolean;
  out?: string;
  format?: Format;
  set: string[];
  jobs?: number;
}

type Outcomes = Record<"processed" | "already in the catalogue" | "refused" | "skipped", number>;

function fateOf(result: Result): keyof Outcomes {
  if ("summaryJson" in result) return "processed";
  if ("known" in result) return "already in the catalogue";
  return "error" in result ? "refused" : "skipped";
}

async function sourceOf(args: string[], flags: ProcessFlags, signal: AbortSignal): Promise<Source> {
  const query = await archiveQueryOf(flags);
  if (query) {
    if (args.length > 0 || flags.filesFrom !== undefined) throw new UsageError("Give paths or --mission, not both.");
    const { archiveSource } = await import("./archive-source.ts");
    return archiveSource(query, { ...flags, signal });
  }
  if (flags.archiveUrl !== undefined || flags.concurrency !== undefined) {
    throw new UsageError("--archive-url and --concurrency go with --mission.");
  }
  const paths = await pathsOf(args, flags);
  const { out, catalog } = flags;
  const isOutput = (path: string) =>
    (out !== undefined && isEarlierProfile(path, out)) ||
    (catalog !== undefined && path.endsWith(".parquet") && resolve(path).startsWith(resolve(catalog) + sep));
  return pathSource(paths, isOutput);
}

function closingLine(tally: Outcomes, { out, catalog }: ProcessFlags): string {
  const counts = Object.entries(tally).flatMap(([fate, count]) => (count > 0 ? [`${count} ${fate}`] : []));
  const places = [out && `Profiles are in ${out}`, catalog && `The catalogue is in ${catalog}`];
  return [counts.join(", "), ...(tally.processed > 0 ? places.filter(Boolean) : [""])].join(". ").trimEnd();
}

async function processSource(source: Source, options: JobOptions, flags: ProcessFlags) {
  const stores = flags.out !== undefined || flags.catalog !== undefined;
  if (!stores) stopWhenUnread();
  const terminal = await openTerminal();
  const total = process.stderr.isTTY ? countBytes(source) : { bytes: 0 };
  const report = (flags.json ? jsonReport : flags.catalog === undefined ? tableReport : quietReport)(terminal);
  const tally: Outcomes = { processed: 0, "already in the catalogue": 0, refused: 0, skipped: 0 };

  const batches = runJob(source, { ...options, onNotice: terminal.note, aroundWrite: withTightHeap });
  try {
    for await (const batch of batches) {
      const results = batch.flatMap((entry) => entry.results);
      for (const result of results) tally[fateOf(result)]++;
      // Set at once, because a closed pipe may end the process from outside this loop.
      if (tally.refused > 0) process.exitCode = 1;
      await report.add(results);
      terminal.progress(batch[batch.length - 1].doneBytes, total.bytes);
    }
  } finally {
    await report.finish();
    terminal.close();
  }

  const count = Object.values(tally).reduce((sum, some) => sum + some);
  if (count === tally.skipped) throw new Error(`There are no occultation files in ${source.name}.`);
  const isWorthSaying = flags.json ? tally["already in the catalogue"] > 0 : stores || count > 1;
  for (const line of source.remarks?.(flags.json ? "json" : "text").lines ?? []) terminal.note(line);
  if (isWorthSaying) terminal.note(closingLine(tally, flags));
}

export async function runProcess(args: string[], flags: ProcessFlags): Promise<void> {
  if (flags.format && flags.out === undefined) throw new UsageError("--format is for profiles: add --out DIR.");
  const parameters = flags.set.length > 0 ? parseSettings(flags.set) : undefined;
  tuneV8();
  const requests = new AbortController();
  setMaxListeners(0, requests.signal);
  try {
    const source = await sourceOf(args, flags, requests.signal);
    const options = { ...flags, parameters };
    await (flags.dryRun
      ? dryRun(source, await doneInputs(options), flags.json)
      : processSource(source, options, flags));
  } finally {
    requests.abort();
  }
}
