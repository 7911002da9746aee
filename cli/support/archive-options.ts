import { type Command, Option } from "commander";
import type { ArchiveQuery } from "../../lib/model/archive.ts";
import { UsageError } from "../../lib/model/errors.ts";

export interface ArchiveOptions {
  mission?: string;
  from?: string;
  to?: string;
  centre?: string;
  archiveVersion?: string;
}

/** The options that name files of the public archive. */
export function addArchiveOptions(command: Command): Command {
  return command
    .option(
      "--mission <NAME>",
      "read the public gnss-ro-data archive: cosmic1, cosmic2, spire, ... (its files lack UCAR's 'bad' mark)",
    )
    .option("--from <DATE>", "the mission's first day, YYYY-MM-DD")
    .option("--to <DATE>", "its last day, included")
    .option("--centre <NAME>", "whose files in the archive (default: ucar)")
    .addOption(
      new Option("--archive-version <N>", "default: for each day, the layout with more files").choices(["1.1", "2.0"]),
    );
}

/** What the options ask for, checked, or null when they do not name the archive. */
export async function archiveQueryOf(options: ArchiveOptions): Promise<ArchiveQuery | null> {
  const { mission, from, to, centre, archiveVersion: version } = options;
  if (mission === undefined) {
    if ([from, to, centre, version].every((given) => given === undefined)) return null;
    throw new UsageError("--from, --to, --centre and --archive-version go with --mission.");
  }
  if (!from || !to) throw new UsageError("--mission needs --from and --to, as YYYY-MM-DD.");
  // Every command loads this file to register its options, and most need no schema.
  const { archiveQuerySchema } = await import("../../lib/model/archive.ts");
  const parsed = archiveQuerySchema.safeParse({ mission, from, to, centre, version });
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new UsageError(`--${path[0] === "version" ? "archive-version" : String(path[0])}: ${message}.`);
}
