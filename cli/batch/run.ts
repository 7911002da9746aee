import { availableParallelism } from "node:os";
import { UsageError } from "../../lib/model/errors.ts";
import { tuneCollector } from "./collector.ts";
import { batchesOf, listInputs } from "./inputs.ts";
import { isEarlierProfile, profileFolder, type SaveProfile } from "./profile-folder.ts";
import { jsonReport, tableReport } from "./report.ts";
import { openTerminal, type Terminal } from "./terminal.ts";
import { processBatches, threadsFor } from "./threads.ts";
import type { Format, Processed, Result } from "./types.ts";

export interface ProcessFlags {
  json?: boolean;
  out?: string;
  format?: Format;
  set: string[];
  jobs?: number;
}

type Tally = Record<"processed" | "refused" | "skipped", number>;

function fateOf(result: Result): keyof Tally {
  if ("summaryJson" in result) return "processed";
  return "error" in result ? "refused" : "skipped";
}

function saveProfile(save: SaveProfile, { id, source, output }: Processed, terminal: Terminal): void {
  if (!output) return;
  const { path, wasTaken } = save(id, output.extension, output.bytes);
  if (wasTaken) terminal.note(`The name ${id} is taken, so the profile of ${source} is in ${path}`);
}

function closingLine(tally: Tally, out?: string): string {
  const counts = Object.entries(tally).flatMap(([fate, count]) => (count > 0 ? [`${count} ${fate}`] : []));
  return `${counts.join(", ")}.${out && tally.processed > 0 ? ` Profiles are in ${out}` : ""}`;
}

export async function runProcess(paths: string[], flags: ProcessFlags): Promise<void> {
  if (flags.format && flags.out === undefined) throw new UsageError("--format is for profiles: add --out DIR.");
  // The schema takes a tenth of a second to load, during which the worker threads would not yet have started.
  const parameters =
    flags.set.length > 0 ? (await import("../../lib/model/parameters.ts")).parseSettings(flags.set) : undefined;
  tuneCollector();
  const { out } = flags;
  const inputs = (await listInputs(paths)).filter(
    ({ path, isNamed }) => isNamed || !out || !isEarlierProfile(path, out),
  );
  const inputPaths = inputs.map(({ path }) => path);
  const save = out === undefined ? null : profileFolder(out, inputPaths);
  const settings = { parameters, format: save && (flags.format ?? "netcdf") };
  const threads = threadsFor(inputs, flags.jobs ?? availableParallelism());

  const terminal = openTerminal(inputs.reduce((sum, { size }) => sum + size, 0));
  const report = flags.json ? jsonReport(terminal) : tableReport(terminal);
  const tally: Tally = { processed: 0, refused: 0, skipped: 0 };
  try {
    for await (const { results, doneBytes } of processBatches(batchesOf(inputs), settings, threads)) {
      for (const result of results) {
        tally[fateOf(result)]++;
        if (save && "summaryJson" in result) saveProfile(save, result, terminal);
      }
      // Set at once, because a closed pipe ends the process from outside this loop.
      if (tally.refused > 0) process.exitCode = 1;
      await report.add(results);
      terminal.progress(doneBytes);
    }
    await report.finish();
  } finally {
    terminal.close();
  }

  if (tally.processed + tally.refused === 0)
    throw new Error(`There are no occultation files in "${paths.join('", "')}".`);
  const isWorthSaying = flags.out !== undefined || tally.processed + tally.refused + tally.skipped > 1;
  if (!flags.json && isWorthSaying) terminal.note(closingLine(tally, flags.out));
}
