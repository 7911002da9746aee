/**
 * npm run bench -- [--baseline SCRIPT] [--python PATH] [--rounds N] [FILE...]
 *
 * Limbscan's full read and analysis against a NumPy script, on the same files, in CPU time. Exits with 1 when a target
 * is missed. Without files it takes the simulated reference files that lie beside the baseline's folder.
 */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
import { dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { renderTable } from "../cli/support/table.ts";
import { messageOf } from "../lib/model/errors.ts";
import { median, quantile } from "../lib/science/signal/statistics.ts";
import { processFile } from "../lib/use-cases/analyse-file/process-file.ts";
import { startBaseline } from "./speed/baseline.ts";
import { timeScaling } from "./speed/scaling.ts";
import { timeStages } from "./speed/stages.ts";
import { cpuTimed, interleave, pinToOneCore } from "./speed/timing.ts";

const MIN_SPEED_UP = 3;
const MAX_TENFOLD_COST = 12;
/** Files that each side gets through before the clock counts, as in the first seconds of a campaign. */
const WARM_UP_FILES = { baseline: 25, limbscan: 500 };

function readOptions() {
  const beside = join(import.meta.dirname, "../../shared/baseline/baseline.py");
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      baseline: { type: "string", default: process.env.LIMBSCAN_BASELINE ?? beside },
      python: { type: "string", default: process.env.LIMBSCAN_PYTHON ?? "/usr/bin/python3" },
      rounds: { type: "string", default: "15" },
    },
  });
  const { baseline, python } = values;
  const rounds = Number(values.rounds);
  if (!(Number.isInteger(rounds) && rounds > 0))
    throw new Error(`--rounds must be a positive whole number, not ${values.rounds}.`);
  if (!existsSync(baseline))
    throw new Error(`No baseline script at ${baseline}. Name it with --baseline or LIMBSCAN_BASELINE.`);
  const folder = join(dirname(baseline), "../data/simulated");
  const reference = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith("_nc")) : [];
  const files = positionals.length > 0 ? positionals : reference.map((name) => join(folder, name));
  if (files.length === 0) throw new Error(`No files in ${folder}. Name clean atmPhs or conPhs files as arguments.`);
  return { baseline, python, rounds, files };
}

async function processAll(files: string[]): Promise<void> {
  for (const source of files) {
    for (const outcome of await processFile(readFileSync(source), { source })) {
      if ("error" in outcome) throw new Error(`${source} was refused: ${outcome.error.message}`);
    }
  }
}

async function compare({ baseline, python, rounds, files }: ReturnType<typeof readOptions>): Promise<number> {
  const script = startBaseline(python, baseline, files);
  try {
    const limbscan = cpuTimed(() => processAll(files));
    await interleave([script.pass], Math.ceil(WARM_UP_FILES.baseline / files.length), 0);
    await interleave([limbscan], Math.ceil(WARM_UP_FILES.limbscan / files.length), 0);
    const [theirs, ours] = await interleave([script.pass, limbscan], 0, rounds);
    const perFile = (times: number[]) => (median(times) / files.length).toFixed(2);
    const ratios = theirs.map((ms, round) => ms / ours[round]);
    console.log(
      renderTable(
        ["Read and analysis", "CPU ms a file"],
        [
          ["NumPy baseline", perFile(theirs)],
          ["Limbscan", perFile(ours)],
        ],
      ),
    );
    console.log(
      `Speed-up, quartiles of the rounds: ${[0.25, 0.5, 0.75].map((q) => quantile(ratios, q).toFixed(2)).join(", ")}\n`,
    );
    return median(ratios);
  } finally {
    script.stop();
  }
}

async function printStages(files: string[], rounds: number): Promise<void> {
  const passes: Map<string, number>[] = [];
  for (let round = 0; round < rounds; round++) passes.push(await timeStages(files));
  const rows = [...passes[0].keys()].map((name) => [
    name,
    (median(passes.map((pass) => pass.get(name) ?? 0)) / files.length).toFixed(2),
  ]);
  console.log(`${renderTable(["Stage", "CPU ms a file"], rows)}\n`);
}

try {
  const options = readOptions();
  const cores = pinToOneCore() ? "on one core" : "NOT PINNED to a core (taskset failed)";
  console.log(
    `${options.files.length} files, ${options.rounds} rounds ${cores}, Node ${process.version}, ${cpus()[0]?.model}\n`,
  );
  const speedUp = await compare(options);
  await printStages(options.files, options.rounds);
  const { longer, faster } = await timeScaling(Math.ceil(options.rounds / 3));
  const results: [string, number, string, boolean][] = [
    ["Speed-up over the baseline", speedUp, `at least ${MIN_SPEED_UP}`, speedUp >= MIN_SPEED_UP],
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
}
