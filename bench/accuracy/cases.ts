import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Parameters } from "../../lib/model/parameters.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { type LayerTruth, type Scenario, simulateFile, type Truth } from "../../lib/science/simulation/index.ts";
import { summariseFile } from "../../lib/use-cases/analyse-file/process-file.ts";

export type Known = Pick<Truth, "class" | "lossDbAtHeightKm" | "layers">;

/** A record's true values beside what the analysis made of its file. */
export interface Case {
  label: string;
  truth: Known;
  /** Null when the file was refused, which scores as finding nothing. */
  summary: Summary | null;
}

export interface SimulatedCase extends Case {
  scenario: Scenario;
}

async function analysed(label: string, bytes: Uint8Array, truth: Known, parameters: Parameters): Promise<Case> {
  const [outcome] = await summariseFile(bytes, { source: label, parameters });
  return { label, truth, summary: "summary" in outcome ? outcome.summary : null };
}

/** Writes each scenario as a file, in the layout that real records of its sample rate have, and reads it back. */
export async function simulatedCases(scenarios: Scenario[], parameters: Parameters): Promise<SimulatedCase[]> {
  const cases: SimulatedCase[] = [];
  for (const scenario of scenarios) {
    const { bytes, truth } = simulateFile({ ...scenario, layout: scenario.sampleRateHz > 50 ? "conPhs" : "atmPhs" });
    cases.push({ ...(await analysed(`seed ${scenario.seed} (${truth.class})`, bytes, truth, parameters)), scenario });
  }
  return cases;
}

type ReferenceTruth = Omit<Known, "layers"> & { layer: LayerTruth | null };

/** A folder of files from another simulator, with a truth.json that gives one `layer` or null for each. */
export async function referenceCases(folder: string, parameters: Parameters): Promise<Case[]> {
  const truths: Record<string, ReferenceTruth> = JSON.parse(await readFile(join(folder, "truth.json"), "utf8"));
  const cases: Case[] = [];
  for (const [name, { layer, ...known }] of Object.entries(truths)) {
    const truth = { ...known, layers: layer ? [layer] : [] };
    cases.push(await analysed(name, await readFile(join(folder, name)), truth, parameters));
  }
  return cases;
}
