import { type Command, InvalidArgumentError, Option } from "commander";
import { addArchiveOptions } from "../support/archive-options.ts";
import { positiveInteger, setOption } from "../support/options.ts";
import { addPathArguments } from "../support/path-list.ts";

function oneFolder(folder: string, earlier?: string): string {
  if (earlier === undefined) return folder;
  throw new InvalidArgumentError("'process' fills one catalogue, so give --catalog once.");
}

export function register(program: Command): void {
  const command = program
    .command("process")
    .description("analyse files, folders, bundles or days of the public archive on this machine");
  addArchiveOptions(addPathArguments(command))
    .option("--archive-url <URL>", "read a mirror of the archive")
    .option("--concurrency <N>", "most transfers from the archive at once (default: 128)", positiveInteger)
    .option("--catalog <DIR>", "add the summaries to this folder of Parquet, skipping the files that it has", oneFolder)
    .option("--dry-run", "only count the files and their bytes")
    .option("--json", "print one JSON line for each occultation or refusal")
    .option("--out <DIR>", "write each profile there, named by its id")
    .addOption(new Option("--format <FORMAT>", "of the profiles (default: netcdf)").choices(["netcdf", "json", "csv"]))
    .addOption(setOption())
    .option("--jobs <N>", "most threads to use on many files (default: one for each core)", positiveInteger)
    .action(async (paths: string[], options) => {
      const { runProcess } = await import("../batch/run.ts");
      await runProcess(paths, options);
    });
}
