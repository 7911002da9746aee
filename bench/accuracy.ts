/** Scores the analysis on records with known answers, and fails when a target is missed. See docs/accuracy.md. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Command, Option } from "commander";
import { positiveInteger, setOption } from "../cli/support/options.ts";
import { progressBar } from "../cli/support/progress.ts";
import { messageOf } from "../lib/model/errors.ts";
import { type Parameters, parseSettings, resolveParameters } from "../lib/model/parameters.ts";
import {
  HARSH_CONDITIONS,
  type HarshCondition,
  harshScenario,
  randomScenario,
} from "../lib/science/simulation/index.ts";
import { hasSharedData, measuredFile, sharedData } from "../test/support/shared-data.ts";
import { measuredBackground } from "./accuracy/background.ts";
import { type Case, referenceCases, type SimulatedCase, simulatedCases } from "./accuracy/cases.ts";
import { gainRows } from "./accuracy/gain.ts";
import { bandRows, harshBandsKm, layerRow, severityRows } from "./accuracy/harsh.ts";
import { estimateRows, plainBandsKm, targetRows } from "./accuracy/plain.ts";
import {
  countedRow,
  ROUGH_CONDITIONS,
  readRecord,
  roughCases,
  roughFiles,
  sheetRows,
  strongRow,
  turbulenceRows,
} from "./accuracy/rough.ts";
import { scoreBands, scoreLayers } from "./accuracy/scores.ts";
import { markdownTable, type Row } from "./accuracy/table.ts";
import { type Background, tiltRows } from "./accuracy/tilt.ts";

interface Options {
  seed: number;
  count: number;
  condition?: string[];
  reference?: string;
  set: string[];
  faults?: boolean;
}

const SMOOTH_CONDITIONS = HARSH_CONDITIONS.filter((condition) => !ROUGH_CONDITIONS.includes(condition));

const command = new Command("npm run accuracy --")
  .option("--seed <N>", "seed of the first case; the others follow it", positiveInteger, 934001)
  .option("--count <N>", "cases in each simulated set", positiveInteger, 300)
  .addOption(
    new Option("--condition <NAME...>", "only these sets; harsh stands for all from two-layers-apart on").choices([
      "rough",
      "tilt",
      "gain",
      "reference",
      "plain",
      "harsh",
      ...SMOOTH_CONDITIONS,
    ]),
  )
  .option("--reference <DIR>", "another simulator's files and truth.json (default: $LIMBSCAN_TEST_DATA/simulated)")
  .addOption(setOption())
  .option("--faults", "list every miss, extra report and wrong answer")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();

const options = command.opts<Options>();
const parameters = chosenParameters();
const seeds = Array.from({ length: options.count }, (_, i) => options.seed + i);
const seedRange = `seeds ${seeds[0]}-${seeds.at(-1)}`;
const wanted = (name: string) => options.condition?.includes(name) ?? true;
let missed = 0;

function chosenParameters(): Parameters {
  try {
    return resolveParameters(parseSettings(options.set));
  } catch (error) {
    return command.error(messageOf(error));
  }
}

function print(title: string, rows: Row[]): void {
  missed += rows.filter(({ met }) => met === false).length;
  if (rows.length > 0) console.log(`\n${title}\n\n${markdownTable(rows)}`);
}

function printFaults(name: string, cases: Case[], bandsKm: () => [number, number]): void {
  if (!options.faults) return;
  for (const fault of [...scoreLayers(cases).faults, ...scoreBands(cases, bandsKm).faults])
    console.log(`${name}, ${fault}`);
}

function reportPlain(name: string, title: string, cases: Case[]): void {
  print(`${title}: ${cases.length} simulated records`, targetRows(cases));
  print("RMS error of each estimate in those records", estimateRows(cases));
  printFaults(name, cases, plainBandsKm);
}

/** The 68th percentile of the error in height that is allowed, on a simulated and on a measured background. */
const HEIGHT_LIMITS_KM = [0.8, 1.3];
const BACKGROUNDS = ["simulated", "measured"];

async function reportRoughFiles(): Promise<void> {
  const read = (name: string) => roughFiles(join(sharedData, "rough", name), parameters);
  const sheets = [await read("sheet-on-simulated"), await read("sheet-on-measured")];
  for (const [k, cases] of sheets.entries()) {
    const title = `Reference sheets on a ${BACKGROUNDS[k]} background: ${cases.length} records`;
    print(title, sheetRows(cases, HEIGHT_LIMITS_KM[k]));
  }
  print("Reference turbulence on a measured background", turbulenceRows(await read("f-region-on-measured")));
  print("Strong layers among the reference sheets", [strongRow(sheets.flat())]);
}

async function reportRough(): Promise<void> {
  if (hasSharedData) await reportRoughFiles();
  else console.log(`\nReference sheets and the measured background: SKIPPED, as there is no ${sharedData}.`);
  const measured = hasSharedData ? [measuredBackground(await readRecord(measuredFile))] : [];
  const casesOf = (condition: HarshCondition) => roughCases(condition, seeds, [(one) => one, ...measured], parameters);
  const [sheets, turbulence, both] = ROUGH_CONDITIONS.map(casesOf);
  for (const [k, cases] of sheets.entries()) {
    const where = `on a ${BACKGROUNDS[k]} background, ${seedRange}`;
    print(`Rough sheets ${where}`, sheetRows(cases, HEIGHT_LIMITS_KM[k]));
    print(`Turbulence ${where}`, turbulenceRows(turbulence[k]));
    print(`Sheets beside weak turbulence ${where}`, [countedRow(both[k])]);
  }
  print(`Strong layers among those sheets, ${seedRange}`, [strongRow([...sheets, ...both].flat())]);
}

async function reportTilt(): Promise<void> {
  const backgrounds: Background[] = [["simulated", (one) => one]];
  if (hasSharedData) backgrounds.push(["measured", measuredBackground(await readRecord(measuredFile))]);
  const rows = [1, 2, 3].flatMap((tiltDeg) => tiltRows(tiltDeg, seeds, backgrounds, parameters));
  print(`Mean inclination of the fades of sloping rough sheets, ${seedRange}. No target`, rows);
}

async function reportReference(): Promise<void> {
  const folder = options.reference ?? join(sharedData, "simulated");
  if (existsSync(join(folder, "truth.json"))) {
    reportPlain("reference", "Reference set", await referenceCases(folder, parameters));
    return;
  }
  console.log(`\nReference set: SKIPPED, as ${folder} holds no truth.json. Name its folder with --reference.`);
  if (options.reference !== undefined || options.condition !== undefined) missed++;
}

async function reportHarsh(conditions: HarshCondition[]): Promise<void> {
  const results: [HarshCondition, SimulatedCase[]][] = [];
  const progress = progressBar("Harsh conditions", conditions.length);
  for (const condition of conditions) {
    const scenarios = seeds.map((seed) => harshScenario(condition, seed));
    results.push([condition, await simulatedCases(scenarios, parameters)]);
    progress.update(results.length);
  }
  progress.stop();
  const remark = `under simulated harsh conditions, ${seedRange} each. Target: at most 5% beyond three sigmas`;
  print(
    `Layers ${remark}`,
    results.map((result) => layerRow(...result)),
  );
  print(
    "The same layers by the strength of the condition",
    results.flatMap((result) => severityRows(...result)),
  );
  print(
    `Loss at ${harshBandsKm().join("-")} km ${remark}`,
    results.flatMap((result) => bandRows(...result)),
  );
  for (const [condition, cases] of results) printFaults(condition, cases, harshBandsKm);
}

/** Has no target: two weak layers of one shape give exactly the signal of a single one between them. */
async function reportCoincident(): Promise<void> {
  const scenarios = seeds.map((seed) => {
    const { layers, ...scenario } = harshScenario("two-layers-overlapping", seed);
    return { ...scenario, layers: layers.map((layer) => ({ ...layer, perigeeHeightKm: layers[0].perigeeHeightKm })) };
  });
  const cases = await simulatedCases(
    scenarios.filter(({ layers }) => layers.length > 0),
    parameters,
  );
  const { cells } = layerRow("two layers at one perigee", cases);
  print(`Beyond the method's reach, ${seedRange}. No target`, [{ cells }]);
}

if (wanted("rough")) await reportRough();
if (wanted("tilt")) await reportTilt();
if (wanted("gain")) {
  print(`Gain and phase, ${seedRange}`, await gainRows(hasSharedData ? sharedData : null, seeds, parameters));
}
if (wanted("reference")) await reportReference();
if (wanted("plain")) {
  const scenarios = seeds.map((seed) => randomScenario(seed));
  reportPlain("plain", `Plain cases, ${seedRange}`, await simulatedCases(scenarios, parameters));
}
await reportHarsh(SMOOTH_CONDITIONS.filter((condition) => wanted("harsh") || wanted(condition)));
if (wanted("harsh") || wanted("two-layers-overlapping")) await reportCoincident();

console.log(missed === 0 ? "\nEvery target that was checked is met." : `\nTargets missed: ${missed}.`);
process.exitCode = missed === 0 ? 0 : 1;
