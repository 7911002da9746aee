import { type Command, Option } from "commander";
import { addArchiveOptions } from "../support/archive-options.ts";
import { apiOption, positiveInteger, setOption } from "../support/options.ts";

const starting = () => import("../campaign/start.ts");
const following = () => import("../campaign/follow.ts");
const runs = () => import("../campaign/runs.ts");

const WAIT = "return once it has ended, with a progress bar meanwhile";
const NO_PROFILES = "keep summaries alone, which costs far less; a profile is then made when it is asked for";
const DRY_RUN = "only report the files, bytes and estimated cost";
const CONCURRENCY = "most workers at once (default: all that are free)";

export function register(program: Command): void {
  const campaign = program.command("campaign").description("reprocess files into a run beside the live one");
  const subcommand = (name: string, description: string) =>
    campaign.command(name).description(description).addOption(apiOption()).option("--json", "print JSON");
  const aboutOne = (name: string, description: string) =>
    subcommand(name, description)
      .argument("[ID]", "a campaign, or a run for its latest campaign (default: the latest of all)")
      .option("--run <NAME>", "the latest campaign into this run");

  const start = subcommand("start", "process the files of a source into a run")
    .requiredOption("--run <NAME>", "the run to fill; it is created with these parameters if it is new")
    .addOption(setOption())
    .addOption(new Option("--source <URL>", "s3://bucket/prefix (default: the inbox)").conflicts(["keys", "mission"]))
    .addOption(
      new Option("--keys <FILE>", "a list of keys or s3:// URLs, as text or CSV; - is standard input").conflicts(
        "mission",
      ),
    )
    .option("--bucket <NAME>", "of the plain keys in the list (default: the inbox)")
    .addOption(
      new Option("--sources-of <RUN>", "all the sources that this run had").conflicts(["source", "keys", "mission"]),
    );
  addArchiveOptions(start)
    .option("--concurrency <N>", CONCURRENCY, positiveInteger)
    .option("--no-profiles", NO_PROFILES)
    .option("--dry-run", DRY_RUN)
    .option("--wait", WAIT)
    .action(async (options) => (await starting()).start(options));
  aboutOne("status", "show counts, rate, time left and failures by cause")
    .option("--wait", WAIT)
    .action(async (id, options) => (await following()).status(id, options));
  aboutOne("failures", "list each file that was refused or failed")
    .addOption(new Option("--csv", "comma-separated values, which --keys takes").conflicts("json"))
    .action(async (id, options) => (await following()).failures(id, options));
  aboutOne("cancel", "stop a campaign; what it has done stays").action(async (id, options) =>
    (await following()).cancel(id, options),
  );
  aboutOne("retry", "redo only the files that failed, were refused or never ran")
    .option("--concurrency <N>", "most workers at once (default: as before)", positiveInteger)
    .option("--wait", WAIT)
    .action(async (id, options) => (await following()).retry(id, options));
  subcommand("list", "list campaigns, latest first")
    .option("--run <NAME>", "only those into this run")
    .action(async (options) => (await following()).list(options));
  subcommand("runs", "list runs with their parameters").action(async (options) => (await runs()).listRuns(options));
  subcommand("compare", "show how a run differs from another")
    .usage("[options] [[BASE] RUN]")
    .argument("[RUNS...]", "the run; or the base and then the run")
    .option("--run <NAME>", "the run")
    .option("--base <NAME>", "the run to compare it with (default: the default run)")
    .option("--from <DATE>", "the first day, YYYY-MM-DD")
    .option("--to <DATE>", "the last day, included")
    .action(async (names, options) => (await runs()).compare(names, options));
  subcommand("promote", "make a run the default for queries and arrivals")
    .argument("[RUN]")
    .option("--run <NAME>", "the run")
    .addOption(new Option("--undo", "go back to the run that was the default before").conflicts(["run", "force"]))
    .option("--force", "even if the run is unfinished, or lacks occultations that the default has")
    .option("--wait", "return once the files that arrived meanwhile are in the run (the default)", true)
    .option("--no-wait", "return right after the switch")
    .action(async (name, options) => (await runs()).promote(name, options));
  subcommand("upgrade", "after a release with a new algorithm: refill the default run as a new one, and compare")
    .option("--run <NAME>", "the new run (default: the default's name and the version, as in live-v2)")
    .option("--concurrency <N>", CONCURRENCY, positiveInteger)
    .option("--no-profiles", NO_PROFILES)
    .option("--dry-run", DRY_RUN)
    .option("--wait", "return with the comparison (the default)", true)
    .option("--no-wait", "return once the campaign has started")
    .action(async (options) => (await import("../campaign/upgrade.ts")).upgrade(options));
  subcommand("delete", "remove a run that is not the default, with its profiles, snapshots and exports")
    .argument("[RUN]")
    .option("--run <NAME>", "the run")
    .option("--yes", "do it; otherwise only say what would be removed")
    .option("--wait", "return once nothing of it is left")
    .action(async (name, options) => (await import("../campaign/delete.ts")).deleteRun(name, options));
}
