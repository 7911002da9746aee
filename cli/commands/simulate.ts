import { mkdir, readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { messageOf, UsageError } from "../../lib/model/errors.ts";
import { STEEPEST_WAVES_DEG } from "../../lib/science/simulation/check-scenario.ts";
import { HARSH_CONDITIONS, type HarshCondition, harshScenario } from "../../lib/science/simulation/harsh.ts";
import { onOrbit } from "../../lib/science/simulation/inclination.ts";
import { type Planted, populationScenario } from "../../lib/science/simulation/population.ts";
import { randomScenario } from "../../lib/science/simulation/random-scenario.ts";
import {
  atRest,
  LAYER_CLASSES,
  LAYOUTS,
  type LayerClass,
  type Scenario,
} from "../../lib/science/simulation/scenario.ts";
import { ionosondeTable, type Station, stationScenario } from "../../lib/science/simulation/station.ts";
import { wavyScenario } from "../../lib/science/simulation/wavy.ts";
import { nativePath } from "../../lib/storage/file-names.ts";
import { writeWholeFile } from "../../lib/storage/write-file.ts";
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
  tilt?: Planted["tiltDeg"];
  dipGap?: number;
  sheets?: boolean;
  slope?: number;
  inclination?: number;
  atRest?: boolean;
  station?: Station;
  heightBias?: number;
  foesRatio?: number;
  fof2: boolean;
  layout: Scenario["layout"];
  truth?: string | false;
}

/** File i of seed s uses the scenario seed s·MOST_FILES + i, so different seeds share no scenario. */
const MOST_FILES = 100_000;

const IONOSONDE_FILE = "ionosonde.txt";
const STEEPEST_TILT_DEG = 3;

const EXAMPLES = `
Examples:
  limbscan simulate --out sim && limbscan process sim
  limbscan simulate --out wavy --condition wavy-sheet --count 50
  limbscan simulate --out low --condition wavy-sheet --slope 1 --tilt 0.5,0 --inclination 24 --count 500
  limbscan simulate --out year --population --count 2000 --layout conPhs
  limbscan simulate --out tilted --population --tilt 1,-0.5 --dip-gap 10 --count 2000
  limbscan simulate --out near --station 50,14.6 --height-bias 3 --count 200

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
    .option("--sheets", "with --population: wavy sheets in place of the smooth layers")
    .option("--tilt <EAST,NORTH>", "with --population or wavy-sheet: mean slope of the layers, in degrees", slopes)
    .option(
      "--slope <DEG>",
      "with wavy-sheet: RMS slope of the waves (default: 0.6-2.4)",
      within(0, STEEPEST_WAVES_DEG),
    )
    .option("--inclination <DEG>", "of the receiver's orbit (default: even cover of the globe)", within(0, 180))
    .option("--at-rest", "layers do not turn with the Earth; analyse them with layerCorotation=0")
    .option("--dip-gap <DEG>", "with --population: few layers within this dip latitude, and many beyond", within(0, 90))
    .addOption(
      new Option("--station <LAT,LON>", `wavy sheets near a station, and its readings in DIR/${IONOSONDE_FILE}`)
        .argParser(place)
        .conflicts(["class", "condition", "population", "inclination"]),
    )
    .option("--height-bias <KM>", "with --station: added to the ionosonde's heights", within(-50, 50))
    .option("--foes-ratio <K>", "with --station: foEs over the sheet's plasma frequency (default: 1.4)", within(0.5, 5))
    .option("--no-fof2", "with --station: leave out foF2, and with it the quiet times, as GIRO does")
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

function within(min: number, max: number): (text: string) => number {
  return (text) => {
    if (text.trim() !== "" && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a number from ${min} to ${max}, not "${text}".`);
  };
}

function pair(text: string): string[] {
  const parts = text.split(",");
  if (parts.length !== 2) throw new InvalidArgumentError("Give two numbers with a comma between them.");
  return parts;
}

function slopes(text: string): Planted["tiltDeg"] {
  const [east, north] = pair(text).map(within(-STEEPEST_TILT_DEG, STEEPEST_TILT_DEG));
  if (Math.hypot(east, north) <= STEEPEST_TILT_DEG) return { east, north };
  throw new InvalidArgumentError(`Together they can be at most ${STEEPEST_TILT_DEG}°.`);
}

function place(text: string): Station {
  const [latitude, longitude] = pair(text);
  return { latitudeDeg: within(-90, 90)(latitude), longitudeDeg: within(-180, 360)(longitude) };
}

async function run(options: Options): Promise<void> {
  const { out, count, layout, station } = options;
  checkCombination(options);
  const { simulateFile } = await import("../../lib/science/simulation/file.ts");
  const scenarioAt = await scenarios(options);
  const truthPath = options.truth ?? join(out, "truth.json");
  await makeFolder(out);
  if (truthPath) await makeFolder(dirname(truthPath));
  const truths = truthPath ? await earlierTruths(truthPath) : {};

  let layered = 0;
  const progress = progressBar("Simulating", count);
  try {
    for (let i = 0; i < count; i++) {
      const scenario = { ...scenarioAt(i), layout };
      const { name, bytes, truth } = simulateFile(options.atRest ? atRest(scenario) : scenario);
      writeWholeFile(join(out, name), bytes);
      truths[name] = truth;
      if (truth.layers.length + truth.sheets.length > 0) layered++;
      progress.update(i + 1);
    }
  } finally {
    progress.stop();
  }
  console.log(
    `Wrote ${count} simulated occultation${count === 1 ? "" : "s"} to ${plain(out)}, ${layered} with a layer.`,
  );
  if (station) {
    const path = join(out, IONOSONDE_FILE);
    const planted = { heightBiasKm: options.heightBias, foEsRatio: options.foesRatio, withFoF2: options.fof2 };
    writeWholeFile(path, ionosondeTable(options.seed, count, station, planted));
    console.log(`The simulated ionosonde's readings are in ${plain(path)}.`);
  }
  if (!truthPath) return;
  writeWholeFile(truthPath, `${JSON.stringify(truths, null, 1)}\n`);
  console.log(`The true values are in ${plain(truthPath)}.`);
}

function checkCombination(options: Options): void {
  const { population, station, count } = options;
  const wavy = options.condition === "wavy-sheet";
  if (!population && !wavy && options.tilt) {
    throw new UsageError("--tilt needs layers to plant it in: give --population or --condition wavy-sheet too.");
  }
  if (!population && (options.sheets || options.dipGap !== undefined)) {
    throw new UsageError("--sheets and --dip-gap shape a population: give --population too.");
  }
  if (!wavy && options.slope !== undefined) throw new UsageError("--slope needs --condition wavy-sheet.");
  if (!station && options.heightBias !== undefined) throw new UsageError("--height-bias needs a --station.");
  if (!station && options.foesRatio !== undefined) throw new UsageError("--foes-ratio needs a --station.");
  if (!station && !options.fof2) throw new UsageError("--no-fof2 needs a --station.");
  if (count > MOST_FILES) throw new UsageError(`--count can be at most ${MOST_FILES}. For more, use more seeds.`);
}

async function scenarios(options: Options): Promise<(index: number) => Scenario> {
  const { seed, station, condition, sheets, slope: slopeDeg, tilt: tiltDeg, inclination: inclinationDeg } = options;
  if (station) return (index) => stationScenario(seed, index, station);
  if (options.population) {
    const planted = { tiltDeg, inclinationDeg, sheets, dipGap: await dipGap(options.dipGap) };
    return (index) => populationScenario(seed, index, planted);
  }
  const overrides = { class: options.class };
  return (index) => {
    const ownSeed = seed * MOST_FILES + index;
    if (condition === "wavy-sheet") return wavyScenario(ownSeed, { slopeDeg, tiltDeg, inclinationDeg });
    const scenario = condition ? harshScenario(condition, ownSeed, overrides) : randomScenario(ownSeed, overrides);
    return onOrbit(scenario, inclinationDeg);
  };
}

async function dipGap(halfWidthDeg: number | undefined): Promise<Planted["dipGap"]> {
  if (halfWidthDeg === undefined) return undefined;
  return { halfWidthDeg, dipLatitudeDeg: (await import("../../lib/queries/dip-latitude.ts")).dipLatitudeDeg };
}

async function makeFolder(path: string): Promise<void> {
  await mkdir(nativePath(path), { recursive: true }).catch((error) => {
    throw new UsageError(`Cannot use ${path} as a folder: ${messageOf(error)}`);
  });
}

/** Reads the existing truth file, so that a second run adds to it. Throws if the file holds anything else. */
async function earlierTruths(path: string): Promise<Record<string, unknown>> {
  const remedy = "Name another file with --truth, or give --no-truth.";
  let truths: Record<string, { lossDbAtHeightKm?: unknown } | null> | null;
  try {
    truths = JSON.parse((await readFile(nativePath(path), "utf8")) || "{}");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return {};
    throw new UsageError(`Cannot add true values to ${path}: ${messageOf(error)}. ${remedy}`);
  }
  if (truths?.constructor === Object && Object.values(truths).every((truth) => truth?.lossDbAtHeightKm)) return truths;
  throw new UsageError(`${path} holds something other than true values. ${remedy}`);
}
