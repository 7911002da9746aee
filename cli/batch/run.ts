import { setMaxListeners } from "node:events";
import { availableParallelism } from "node:os";
import { UsageError } from "../../lib/model/errors.ts";
import { type ArchiveOptions, archiveQueryOf } from "../support/archive-options.ts";
import { type PathListOptions, pathsOf } from "../support/path-list.ts";
import { stopWhenUnread } from "../support/standard-output.ts";
import { tuneCollector } from "./collector.ts";
import { pathSource } from "./path-source.ts";
import { isEarlierProfile, profileFolder, type SaveProfile } from "./profile-folder.ts";
import { jsonReport, tableReport } from "./report.ts";
import { countBytes, dryRun, firstSizes } from "./survey.ts";
import { openTerminal, type Terminal } from "./terminal.ts";
import { processEntries, threadsFor } from "./threads.ts";
import type { Finished, Format, IsKnown, Result, Source } from "./types.ts";

export interface ProcessFlags extends ArchiveOptions, PathListOptions {
  archiveUrl?: string;
  concurrency?: number;
  dryRun?: boolean;
  json?: boolean;
  out?: string;
  format?: Format;
  set: string[];
  jobs?: number;
}

type Tally = Record<"processed" | "already in the catalogue" | "refused" | "skipped", number>;

function fateOf(result: Result): keyof Tally {
  if ("summaryJson" in result) return "processed";
  if ("known" in result) return "already in the catalogue";
  return "error" in result ? "refused" : "skipped";
}

/** Checks the call, and gives the way to open what it names. */
async function sourceFor(args: string[], flags: ProcessFlags, signal: AbortSignal) {
  const query = await archiveQueryOf(flags);
  if (query) {
    if (args.length > 0 || flags.filesFrom !== undefined) throw new UsageError("Give paths or --mission, not both.");
    const { archiveSource } = await import("./archive-source.ts");
    return (isKnown: IsKnown) => archiveSource(query, { ...flags, signal }, isKnown);
  }
  if (flags.archiveUrl !== undefined || flags.concurrency !== undefined) {
    throw new UsageError("--archive-url and --concurrency go with --mission.");
  }
  const paths = await pathsOf(args, flags);
  const isOutput = (path: string) => flags.out !== undefined && isEarlierProfile(path, flags.out);
  return (isKnown: IsKnown) => pathSource(paths, isOutput, isKnown);
}

async function* saved(batches: AsyncIterable<Finished[]>, save: SaveProfile, terminal: Terminal) {
  for await (const batch of batches) {
    for (const result of batch.flatMap(({ results }) => results)) {
      if (!("output" in result && result.output)) continue;
      const { path, wasTaken } = save(result.id, result.output.extension, result.output.bytes);
      if (wasTaken) terminal.note(`The name ${result.id} is taken, so the profile of ${result.source} is in ${path}`);
      result.output = undefined;
    }
    yield batch;
  }
}

function closingLine(tally: Tally, { out }: ProcessFlags): string {
  const counts = Object.entries(tally).flatMap(([fate, count]) => (count > 0 ? [`${count} ${fate}`] : []));
  return `${counts.join(", ")}.${out && tally.processed > 0 ? ` Profiles are in ${out}` : ""}`;
}

async function processSource(source: Source, flags: ProcessFlags, parameters: Record<string, number> | undefined) {
  const save = flags.out === undefined ? null : profileFolder(flags.out, source.paths);
  if (!save) stopWhenUnread();
  const settings = { parameters, format: save && (flags.format ?? "netcdf") };
  const threads = threadsFor(await firstSizes(source, () => false), flags.jobs ?? availableParallelism());
  const terminal = await openTerminal();
  const total = process.stderr.isTTY ? countBytes(source) : { bytes: 0 };
  const report = flags.json ? jsonReport(terminal) : tableReport(terminal);
  const tally: Tally = { processed: 0, "already in the catalogue": 0, refused: 0, skipped: 0 };

  let batches = processEntries(source.entries(), settings, threads);
  if (save) batches = saved(batches, save, terminal);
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
  if (!flags.json && (save || count > 1)) terminal.note(closingLine(tally, flags));
}

export async function runProcess(args: string[], flags: ProcessFlags): Promise<void> {
  if (flags.format && flags.out === undefined) throw new UsageError("--format is for profiles: add --out DIR.");
  // The schema takes a tenth of a second to load, during which the worker threads would not yet have started.
  const parameters =
    flags.set.length > 0 ? (await import("../../lib/model/parameters.ts")).parseSettings(flags.set) : undefined;
  tuneCollector();
  const requests = new AbortController();
  setMaxListeners(0, requests.signal);
  const openSource = await sourceFor(args, flags, requests.signal);
  try {
    const source = await openSource(() => false);
    await (flags.dryRun ? dryRun(source, () => false, flags.json) : processSource(source, flags, parameters));
  } finally {
    requests.abort();
  }
}
