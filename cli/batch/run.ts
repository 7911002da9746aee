import { setMaxListeners } from "node:events";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve, sep } from "node:path";
import { UsageError } from "../../lib/model/errors.ts";
import { parseSettings, resolveParameters } from "../../lib/model/parameters.ts";
import { nativePath } from "../../lib/storage/file-names.ts";
import type { CatalogueWriter } from "../../lib/storage/folder/writer.ts";
import { type ArchiveOptions, archiveQueryOf } from "../support/archive-options.ts";
import { type PathListOptions, pathsOf } from "../support/path-list.ts";
import { stopWhenUnread } from "../support/standard-output.ts";
import { catalogued } from "./catalogue.ts";
import { pathSource } from "./path-source.ts";
import { isEarlierProfile, profileFolder, type SaveProfile } from "./profile-folder.ts";
import { jsonReport, quietReport, tableReport } from "./report.ts";
import { countBytes, dryRun, firstSizes } from "./survey.ts";
import { openTerminal, type Terminal } from "./terminal.ts";
import { processEntries, threadsFor } from "./threads.ts";
import type { Finished, Format, IsKnown, Result, Source } from "./types.ts";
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

type Overrides = Record<string, number> | undefined;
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

async function openCatalogue({ catalog, dryRun }: ProcessFlags, overrides: Overrides) {
  if (catalog === undefined || (dryRun && !existsSync(nativePath(catalog)))) return null;
  const { openCatalogueWriter } = await import("../../lib/storage/folder/writer.ts");
  return openCatalogueWriter(catalog, resolveParameters(overrides));
}

function knownTo(catalogue: CatalogueWriter | null): IsKnown {
  return (identity) => catalogue?.has(identity) ?? false;
}

function closingLine(tally: Outcomes, { out, catalog }: ProcessFlags): string {
  const counts = Object.entries(tally).flatMap(([fate, count]) => (count > 0 ? [`${count} ${fate}`] : []));
  const places = [out && `Profiles are in ${out}`, catalog && `The catalogue is in ${catalog}`];
  return [counts.join(", "), ...(tally.processed > 0 ? places.filter(Boolean) : [""])].join(". ").trimEnd();
}

async function processSource(
  source: Source,
  catalogue: CatalogueWriter | null,
  flags: ProcessFlags,
  parameters: Overrides,
) {
  const save = flags.out === undefined ? null : profileFolder(flags.out, source.paths);
  if (!save && !catalogue) stopWhenUnread();
  const settings = { parameters, format: save && (flags.format ?? "netcdf") };
  const threads = threadsFor(await firstSizes(source, knownTo(catalogue)), flags.jobs ?? availableParallelism());
  const terminal = await openTerminal();
  const total = process.stderr.isTTY ? countBytes(source) : { bytes: 0 };
  const report = (flags.json ? jsonReport : catalogue ? quietReport : tableReport)(terminal);
  const tally: Outcomes = { processed: 0, "already in the catalogue": 0, refused: 0, skipped: 0 };

  let batches = processEntries(source.entries(knownTo(catalogue)), settings, threads);
  if (save) batches = saved(batches, save, terminal);
  if (catalogue) batches = catalogued(batches, catalogue);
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
  if (catalogue) await withTightHeap(catalogue.close);

  const count = Object.values(tally).reduce((sum, some) => sum + some);
  if (count === tally.skipped) throw new Error(`There are no occultation files in ${source.name}.`);
  const isWorthSaying = flags.json ? tally["already in the catalogue"] > 0 : save || catalogue || count > 1;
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
    // After the source, so that a wrong call leaves no folder behind.
    const catalogue = await openCatalogue(flags, parameters);
    await (flags.dryRun
      ? dryRun(source, knownTo(catalogue), flags.json)
      : processSource(source, catalogue, flags, parameters));
  } finally {
    requests.abort();
  }
}
