import { existsSync } from "node:fs";
import { join } from "node:path";
import { progressBar } from "../../cli/support/progress.ts";
import { atRest, type HarshCondition, harshScenario, randomScenario } from "../../lib/science/simulation/index.ts";
import { type Case, referenceCases, type SimulatedCase, simulatedCases } from "./cases.ts";
import { bandRows, harshBandsKm, layerRow, severityRows } from "./harsh.ts";
import { estimateRows, plainBandsKm, targetRows } from "./plain.ts";
import { type Run, seedRange } from "./run.ts";
import { scoreBands, scoreLayers } from "./scores.ts";

/** The conditions that change the signal in the neutral air. Records of the others end above it, which saves time. */
const CONDITIONS_OF_LOSS: HarshCondition[] = [
  "ionosphere",
  "weak-signal",
  "clock-noise",
  "antenna-drift",
  "multipath",
  "mixed",
  "curved-drift",
];
const ABOVE_AIR = { bottomKm: 30 };

function printFaults({ listsFaults }: Run, name: string, cases: Case[], bandsKm: () => [number, number]): void {
  if (!listsFaults) return;
  const faults = [...scoreLayers(cases).faults, ...scoreBands(cases, bandsKm).faults];
  for (const fault of faults) console.log(`${name}, ${fault}`);
}

function printPlain(run: Run, name: string, title: string, cases: Case[]): void {
  run.print(`${title}: ${cases.length} simulated records`, targetRows(cases));
  run.print("RMS error of each estimate in those records", estimateRows(cases));
  printFaults(run, name, cases, plainBandsKm);
}

/** Returns false when the folder holds no reference set. */
export async function reportReference(run: Run, folder: string): Promise<boolean> {
  const found = existsSync(join(folder, "truth.json"));
  if (found) printPlain(run, "reference", "Reference set", await referenceCases(folder, run.levelParameters));
  else console.log(`\nReference set: SKIPPED, as ${folder} holds no truth.json. Name its folder with --reference.`);
  return found;
}

export async function reportPlain(run: Run): Promise<void> {
  const scenarios = run.seeds().map((seed) => atRest(randomScenario(seed)));
  const cases = await simulatedCases(scenarios, run.levelParameters);
  printPlain(run, "plain", `Plain cases, ${seedRange(run.seeds())}`, cases);
}

/** Smooth layers are level across the ray and often far more tilted along it than the default priors expect. */
export async function reportDefaults({ seeds, parameters, print }: Run): Promise<void> {
  const plain = seeds(0.5).map((seed) => randomScenario(seed, ABOVE_AIR));
  const steep = seeds(0.5).map((seed) => harshScenario("steep", seed, ABOVE_AIR));
  print(`Smooth layers that turn with the Earth, with the default parameters, ${seedRange(seeds(0.5))}`, [
    layerRow("plain", await simulatedCases(plain, parameters)),
    layerRow("steep", await simulatedCases(steep, parameters)),
  ]);
}

export async function reportHarsh(run: Run, conditions: HarshCondition[]): Promise<void> {
  const results: [HarshCondition, SimulatedCase[]][] = [];
  const progress = progressBar("Harsh conditions", conditions.length);
  for (const condition of conditions) {
    const overrides = CONDITIONS_OF_LOSS.includes(condition) ? {} : ABOVE_AIR;
    // A record has thirteen bands and one layer, so a condition that tests mainly the loss needs fewer records.
    const seeds = run.seeds(CONDITIONS_OF_LOSS.includes(condition) && condition !== "mixed" ? 0.5 : 1);
    const scenarios = seeds.map((seed) => atRest(harshScenario(condition, seed, overrides)));
    results.push([condition, await simulatedCases(scenarios, run.levelParameters)]);
    progress.update(results.length);
  }
  progress.stop();
  const remark = `under simulated harsh conditions, from ${seedRange(run.seeds())}. Target: at most 5% beyond three sigmas`;
  const layers = results.map((result) => layerRow(...result));
  const byStrength = results.flatMap((result) => severityRows(...result));
  const losses = results.filter(([name]) => CONDITIONS_OF_LOSS.includes(name)).flatMap((result) => bandRows(...result));
  run.print(`Layers ${remark}`, layers);
  run.print("The same layers by the strength of the condition", byStrength);
  run.print(`Loss at ${harshBandsKm().join("-")} km ${remark}`, losses);
  for (const [condition, cases] of results) printFaults(run, condition, cases, harshBandsKm);
}

/** Has no target: two weak layers of one shape give exactly the signal of a single one between them. */
export async function reportCoincident({ seeds, levelParameters, print }: Run): Promise<void> {
  const scenarios = seeds(0.5)
    .map((seed) => atRest(harshScenario("two-layers-overlapping", seed, ABOVE_AIR)))
    .filter(({ layers }) => layers.length > 0)
    .map(({ layers, ...scenario }) => ({
      ...scenario,
      layers: layers.map((layer) => ({ ...layer, perigeeHeightKm: layers[0].perigeeHeightKm })),
    }));
  const { cells } = layerRow("two layers at one perigee", await simulatedCases(scenarios, levelParameters));
  print(`Beyond the method's reach, ${seedRange(seeds(0.5))}. No target`, [{ cells }]);
}
