import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { messageOf, UsageError } from "../../lib/model/errors.ts";
import { HARSH_CONDITIONS, type HarshCondition, harshScenario } from "../../lib/science/simulation/harsh.ts";
import { populationScenario } from "../../lib/science/simulation/population.ts";
import { randomScenario } from "../../lib/science/simulation/random-scenario.ts";
import { LAYER_CLASSES, LAYOUTS, type LayerClass, type Scenario } from "../../lib/science/simulation/scenario.ts";
import { positiveInteger } from "../support/options.ts";
import { progressBar } from "../support/progress.ts";
import { plain } from "../support/table.ts";

interface Options {
  out: string;
  count: number;
  seed: number;
  class?: LayerClass;
  condition?: HarshCondition;
  population?: boolean;
  layout: Scenario["layout"];
  truth?: string | false;
}

/** The cases of one seed follow on from those of the seed before, so that two runs share none. */
const MOST_FILES = 100_000;

const EXAMPLES = `
Examples:
  limbscan simulate --out sim && limbscan process sim
  limbscan simulate --out rough --condition turbulent --class thin --count 50
  limbscan simulate --out year --population --count 2000 --layout conPhs

Every file is marked as simulated. The same seed gives the same file names under any class or
condition, so give those runs their own folders.`;

export function register(program: Command): void {
  program
    .command("simulate")
    .description("write simulated occultations with known absorption and layers")
    .requiredOption("--out <DIR>", "folder for the files")
    .option("--count <N>", "how many", positiveInteger, 12)
    .option("--seed <N>", "the same seed gives the same files", seedNumber, 1)
    .addOption(new Option("--class <NAME>", "only this class of layer, instead of each in turn").choices(LAYER_CLASSES))
    .addOption(new Option("--condition <NAME>", "make the records harsher").choices(HARSH_CONDITIONS))
    .addOption(new Option("--population", "a year with a planted climatology").conflicts(["class", "condition"]))
    .addOption(
      new Option("--layout <NAME>", "conPhs files are a quarter of the size").choices(LAYOUTS).default("atmPhs"),
    )
    .option("--truth <FILE>", "JSON file that the true values are added to, by file name (default: DIR/truth.json)")
    .option("--no-truth", "write no true values")
    .addHelpText("after", EXAMPLES)
    .action(run);
}

function seedNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError("Give a whole number of at most 9 digits.");
  return Number(text);
}

async function run(options: Options): Promise<void> {
  const { out, count, layout } = options;
  if (count > MOST_FILES) throw new UsageError(`--count can be at most ${MOST_FILES}. For more, use more seeds.`);
  const { simulateFile } = await import("../../lib/science/simulation/file.ts");
  const truthPath = options.truth ?? join(out, "truth.json");
  await makeFolder(out);
  if (truthPath) await makeFolder(dirname(truthPath));
  const truths = truthPath ? await earlierTruths(truthPath) : {};

  let layered = 0;
  const progress = progressBar("Simulating", count);
  try {
    for (let i = 0; i < count; i++) {
      const { name, bytes, truth } = simulateFile({ ...scenarioAt(options, i), layout });
      await writeFile(join(out, name), bytes);
      truths[name] = truth;
      if (truth.layers.length > 0) layered++;
      progress.update(i + 1);
    }
  } finally {
    progress.stop();
  }
  console.log(
    `Wrote ${count} simulated occultation${count === 1 ? "" : "s"} to ${plain(out)}, ${layered} with a layer.`,
  );
  if (!truthPath) return;
  await writeFile(truthPath, `${JSON.stringify(truths, null, 1)}\n`);
  console.log(`The true values are in ${plain(truthPath)}.`);
}

function scenarioAt(options: Options, index: number): Scenario {
  if (options.population) return populationScenario(options.seed, index);
  const seed = options.seed * MOST_FILES + index;
  const overrides = { class: options.class };
  return options.condition ? harshScenario(options.condition, seed, overrides) : randomScenario(seed, overrides);
}

async function makeFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true }).catch((error) => {
    throw new UsageError(`Cannot use ${path} as a folder: ${messageOf(error)}`);
  });
}

/** A second run into a folder keeps the true values of the first, and a file of another kind is never overwritten. */
async function earlierTruths(path: string): Promise<Record<string, unknown>> {
  const remedy = "Name another file with --truth, or give --no-truth.";
  let truths: Record<string, { lossDbAtHeightKm?: unknown } | null> | null;
  try {
    truths = JSON.parse((await readFile(path, "utf8")) || "{}");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return {};
    throw new UsageError(`Cannot add true values to ${path}: ${messageOf(error)}. ${remedy}`);
  }
  if (truths?.constructor === Object && Object.values(truths).every((truth) => truth?.lossDbAtHeightKm)) return truths;
  throw new UsageError(`${path} holds something other than true values. ${remedy}`);
}
