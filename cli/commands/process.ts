import { type Command, Option } from "commander";
import { positiveInteger, setOption } from "../support/options.ts";

export function register(program: Command): void {
  program
    .command("process")
    .description("analyse files, folders or bundles on this machine, with no services")
    .argument("<PATH...>", "NetCDF files (plain or gzipped), tar or tar.gz bundles, or folders of them")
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
