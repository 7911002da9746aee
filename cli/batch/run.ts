import { fillCatalog } from "../../lib/library/fill-catalog.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { parseSettings } from "../../lib/model/parameters.ts";
import { type Inputs, processInputs, surveyInputs } from "../../lib/use-cases/fill-catalog/process-inputs.ts";
import type { FillOptions, FillReport, Format } from "../../lib/use-cases/fill-catalog/types.ts";
import { type ArchiveOptions, archiveQueryOf } from "../support/archive-options.ts";
import { type PathListOptions, pathsOf } from "../support/path-list.ts";
import { stopWhenUnread } from "../support/standard-output.ts";
import { jsonReport, quietReport, tableReport } from "./report.ts";
import { printSurvey } from "./survey.ts";
import { openTerminal } from "./terminal.ts";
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

async function inputsOf(args: string[], flags: ProcessFlags): Promise<Inputs> {
  const query = await archiveQueryOf(flags);
  if (query) {
    if (args.length > 0 || flags.filesFrom !== undefined) throw new UsageError("Give paths or --mission, not both.");
    return query;
  }
  if (flags.archiveUrl !== undefined || flags.concurrency !== undefined) {
    throw new UsageError("--archive-url and --concurrency go with --mission.");
  }
  return pathsOf(args, flags);
}

function closingLine({ processed, alreadyDone, refused, skipped }: FillReport, { out, catalog }: ProcessFlags): string {
  const tally = { processed, "already in the catalogue": alreadyDone, refused: refused.length, skipped };
  const counts = Object.entries(tally).flatMap(([outcome, count]) => (count > 0 ? [`${count} ${outcome}`] : []));
  const places = [out && `Profiles are in ${out}`, catalog && `The catalogue is in ${catalog}`];
  return [counts.join(", "), ...(processed > 0 ? places.filter(Boolean) : [""])].join(". ").trimEnd();
}

async function processAndPrint(inputs: Inputs, settings: FillOptions, flags: ProcessFlags) {
  const { catalog, json } = flags;
  const stores = flags.out !== undefined || catalog !== undefined;
  if (!stores) stopWhenUnread();
  const terminal = await openTerminal();
  const printer = (json ? jsonReport : catalog === undefined ? tableReport : quietReport)(terminal);
  const options: FillOptions = {
    ...settings,
    onResults(results) {
      // Set at once, because a closed pipe may end the process before the job does.
      if (results.some((result) => "error" in result)) process.exitCode = 1;
      return printer.add(results);
    },
    onProgress: process.stderr.isTTY ? terminal.progress : undefined,
    onNotice: terminal.note,
    aroundWrite: withTightHeap,
  };
  const job = catalog === undefined ? processInputs(inputs, options) : fillCatalog(inputs, catalog, options);
  const report = await job.finally(async () => {
    await printer.finish();
    terminal.close();
  });

  const { processed, alreadyDone, refused, skipped, days } = report;
  if (days && !(json && days.withFiles === days.total)) {
    const { describeCoverage } = await import("../../lib/model/archive-days.ts");
    terminal.note(describeCoverage(days));
  }
  const isWorthSaying = json ? alreadyDone > 0 : stores || processed + refused.length + skipped > 1;
  if (isWorthSaying) terminal.note(closingLine(report, flags));
}

export async function runProcess(args: string[], flags: ProcessFlags): Promise<void> {
  const { out, format, jobs, archiveUrl, concurrency, catalog } = flags;
  if (format && out === undefined) throw new UsageError("--format is for profiles: add --out DIR.");
  const parameters = flags.set.length > 0 ? parseSettings(flags.set) : undefined;
  tuneV8();
  const inputs = await inputsOf(args, flags);
  const settings = { parameters, out, format, jobs, archiveUrl, concurrency };
  if (flags.dryRun) await printSurvey(await surveyInputs(inputs, { ...settings, catalog }), flags.json);
  else await processAndPrint(inputs, settings, flags);
}
