/** Scores the analysis on records with known answers, and fails when a target is missed. See docs/accuracy.md. */
import { join } from "node:path";
import { Command, Option } from "commander";
import { positiveInteger, setOption } from "../cli/support/options.ts";
import { messageOf } from "../lib/model/errors.ts";
import { type Parameters, parseSettings, resolveParameters } from "../lib/model/parameters.ts";
import { HARSH_CONDITIONS } from "../lib/science/simulation/index.ts";
import { hasSharedData, sharedData } from "../test/support/shared-data.ts";
import { gainRows } from "./accuracy/gain.ts";
import { LEVEL_AND_AT_REST, type Run, seedRange } from "./accuracy/run.ts";
import {
  reportLimits,
  reportRough,
  reportScreen,
  reportSlopes,
  reportTilt,
  reportWavy,
  SHEET_CONDITIONS,
} from "./accuracy/sheet-reports.ts";
import {
  reportCoincident,
  reportDefaults,
  reportHarsh,
  reportPlain,
  reportReference,
} from "./accuracy/smooth-reports.ts";
import { markdownTable } from "./accuracy/table.ts";

interface Options {
  seed: number;
  count: number;
  condition?: string[];
  reference?: string;
  set: string[];
  faults?: boolean;
}

const SMOOTH_CONDITIONS = HARSH_CONDITIONS.filter((condition) => !SHEET_CONDITIONS.includes(condition));

const PARTS: Record<string, (run: Run) => Promise<void>> = {
  wavy: reportWavy,
  limits: reportLimits,
  screen: reportScreen,
  tilt: reportTilt,
  slopes: reportSlopes,
  rough: reportRough,
  gain: async ({ seeds, parameters, print }) =>
    print(
      `Gain and phase, ${seedRange(seeds())}`,
      await gainRows(hasSharedData ? sharedData : null, seeds(), parameters),
    ),
  reference: async (run) => {
    const found = await reportReference(run, options.reference ?? join(sharedData, "simulated"));
    if (!found && (options.reference !== undefined || options.condition !== undefined)) missed++;
  },
  plain: reportPlain,
  defaults: reportDefaults,
};

const command = new Command("npm run accuracy --")
  .option("--seed <N>", "seed of the first case; the others follow it", positiveInteger, 3141001)
  .option("--count <N>", "cases in a simulated set; some sets take a multiple of it", positiveInteger, 300)
  .addOption(
    new Option("--condition <NAME...>", "only these parts; harsh stands for all from two-layers-apart on").choices([
      ...Object.keys(PARTS),
      "harsh",
      ...SMOOTH_CONDITIONS,
    ]),
  )
  .option("--reference <DIR>", "another simulator's files and truth.json (default: $LIMBSCAN_TEST_DATA/simulated)")
  .addOption(setOption())
  .option("--faults", "list every miss, extra report and wrong answer among the smooth layers")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();

const options = command.opts<Options>();
const wanted = (name: string) => options.condition?.includes(name) ?? true;
let missed = 0;

function chosenParameters(base: Partial<Parameters>): Parameters {
  try {
    return resolveParameters({ ...base, ...parseSettings(options.set) });
  } catch (error) {
    return command.error(messageOf(error));
  }
}

const run: Run = {
  seeds: (share = 1) => Array.from({ length: Math.ceil(share * options.count) }, (_, i) => options.seed + i),
  parameters: chosenParameters({}),
  levelParameters: chosenParameters(LEVEL_AND_AT_REST),
  listsFaults: options.faults === true,
  print(title, rows) {
    missed += rows.filter(({ met }) => met === false).length;
    if (rows.length > 0) console.log(`\n${title}\n\n${markdownTable(rows)}`);
  },
};

for (const [name, report] of Object.entries(PARTS)) if (wanted(name)) await report(run);
await reportHarsh(
  run,
  SMOOTH_CONDITIONS.filter((condition) => wanted("harsh") || wanted(condition)),
);
if (wanted("harsh") || wanted("two-layers-overlapping")) await reportCoincident(run);

console.log(missed === 0 ? "\nEvery target that was checked is met." : `\nTargets missed: ${missed}.`);
process.exitCode = missed === 0 ? 0 : 1;
