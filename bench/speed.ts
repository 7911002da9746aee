/**
 * npm run bench -- [--baseline SCRIPT] [--python PATH] [--rounds N] [--count N] [FILE...]
 *
 * `limbscan process` against a NumPy script, as whole commands on the same files, in CPU time. Exits with 1 when a
 * target is missed. Without files it takes the simulated reference files that lie beside the baseline's folder.
 */
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { positiveInteger } from "../cli/support/options.ts";
import { renderTable } from "../cli/support/table.ts";
import { messageOf } from "../lib/model/errors.ts";
import { median } from "../lib/science/signal/statistics.ts";
import { commandTimed, compileCli, linkFiles } from "./speed/commands.ts";
import { timeScaling } from "./speed/scaling.ts";
import { timeStages } from "./speed/stages.ts";
import { interleave, medianRatio, pinToOneCore } from "./speed/timing.ts";

const MIN_SPEED_UP = 4;
const MAX_PROFILE_COST = 1.5;
const MAX_TENFOLD_COST = 12;
/** `--out` is timed on this many times fewer files than `--json`. */
const FILES_PER_PROFILE = 5;
/** The first half of these passes only warms the code up. */
const STAGE_PASSES = 40;

type Options = ReturnType<typeof readOptions>;

function readOptions() {
  const beside = join(import.meta.dirname, "../../shared/baseline/baseline.py");
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      baseline: { type: "string", default: process.env.LIMBSCAN_BASELINE ?? beside },
      python: { type: "string", default: process.env.LIMBSCAN_PYTHON ?? "/usr/bin/python3" },
      rounds: { type: "string", default: "3" },
      count: { type: "string", default: "2400" },
    },
  });
  const baseline = resolve(values.baseline);
  const [rounds, count] = [values.rounds, values.count].map(positiveInteger);
  if (!existsSync(baseline))
    throw new Error(`No baseline script at ${baseline}. Name it with --baseline or LIMBSCAN_BASELINE.`);
  const data = join(dirname(baseline), "../data/simulated");
  const reference = existsSync(data) ? readdirSync(data).filter((name) => name.endsWith("_nc")) : [];
  const files = positionals.length > 0 ? positionals : reference.map((name) => join(data, name));
  if (files.length === 0) throw new Error(`No files in ${data}. Name clean atmPhs or conPhs files as arguments.`);
  return { baseline, python: values.python, rounds, count, files };
}

/** The baseline's CPU time over that of `process`, both as whole commands on the same files. */
async function speedUp(options: Options, cli: string, count: number, flags: string[]): Promise<number> {
  const { baseline, python, rounds, files } = options;
  const work = mkdtempSync(join(folder, "run-"));
  const paths = linkFiles(join(work, "in"), files, count);
  const script = commandTimed(work, [python, "-B", baseline, ...paths], count);
  const limbscan = commandTimed(work, [process.execPath, cli, "process", "in", "--json", ...flags], count);
  const afresh = () => {
    rmSync(join(work, "out"), { recursive: true, force: true });
    return limbscan();
  };
  const [theirs, ours] = await interleave([script, afresh], 0, rounds);
  const row = (name: string, times: number[]) => [
    name,
    (median(times) / count).toFixed(2),
    times.map((ms) => (ms / 1000).toFixed(2)).join(", "),
  ];
  const rows = [row("NumPy baseline", theirs), row(["limbscan process --json", ...flags].join(" "), ours)];
  console.log(`${renderTable([`${count} files`, "CPU ms a file", "CPU s of each round"], rows)}\n`);
  return medianRatio(theirs, ours);
}

async function printStages(files: string[]): Promise<void> {
  const passes: Map<string, number>[] = [];
  for (let round = 0; round < STAGE_PASSES; round++) passes.push(await timeStages(files));
  passes.splice(0, STAGE_PASSES / 2);
  const rows = [...passes[0].keys()].map((name) => [
    name,
    (median(passes.map((pass) => pass.get(name) ?? 0)) / files.length).toFixed(2),
  ]);
  console.log(`${renderTable(["Stage, warmed up", "CPU ms a file"], rows)}\n`);
}

const folder = mkdtempSync(join(tmpdir(), "limbscan-bench-"));
try {
  const options = readOptions();
  const cli = compileCli(folder);
  const cores = pinToOneCore() ? "on one core" : "NOT PINNED to a core (taskset failed)";
  console.log(`${options.files.length} distinct files, ${cores}, Node ${process.version}, ${cpus()[0]?.model}\n`);
  const summaries = await speedUp(options, cli, options.count, []);
  const profiles = 1 / (await speedUp(options, cli, Math.ceil(options.count / FILES_PER_PROFILE), ["--out", "out"]));
  await printStages(options.files);
  const { longer, faster } = await timeScaling(options.rounds);
  const results: [string, number, string, boolean][] = [
    ["The baseline over process --json", summaries, `at least ${MIN_SPEED_UP}`, summaries >= MIN_SPEED_UP],
    ["process --out over the baseline", profiles, `at most ${MAX_PROFILE_COST}`, profiles <= MAX_PROFILE_COST],
    ["Analysis of a record ten times as long", longer, `at most ${MAX_TENFOLD_COST}`, longer <= MAX_TENFOLD_COST],
    ["Analysis at ten times the sample rate", faster, `at most ${MAX_TENFOLD_COST}`, faster <= MAX_TENFOLD_COST],
  ];
  console.log(
    renderTable(
      ["Ratio", "Measured", "Target", "Met"],
      results.map(([name, ratio, ...rest]) => [name, ratio.toFixed(2), ...rest]),
    ),
  );
  if (!results.every(([, , , met]) => met)) process.exitCode = 1;
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 2;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
