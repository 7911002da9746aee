import { randomScenario, simulateFile } from "../../lib/science/simulation/index.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";

/** A formula, quotes, a comma, a line break and characters of two to four bytes. */
export const AWKWARD_SOURCE = '=HYPERLINK("x"), é 日本\n😀.nc';

async function profileOf(overrides) {
  const { bytes } = simulateFile(randomScenario(1, overrides));
  const [{ profile }] = await processFile(bytes, { source: AWKWARD_SOURCE, parameters: { s4Threshold: 0.25 } });
  return { profile, bytes };
}

const layer = { displacementKm: 200, peakDensityPerM3: 8e10 };
const layers = [
  { ...layer, perigeeHeightKm: 110, thicknessKm: 1 },
  { ...layer, perigeeHeightKm: 85, thicknessKm: 2 },
];

export const { profile: full, bytes: fullSource } = await profileOf({ layers });

/** The strongest layer is not located, and so has nulls, a reason and no density. */
export const unlocated = structuredClone(full);
Object.assign(unlocated.summary.layers[0], { located: false, reason: "δ ± σ is too wide", heightKm: null });
unlocated.densities[0] = null;

/** No layers, no absorption and no second signal. */
export const { profile: bare } = await profileOf({ class: "none", bottomKm: 55, secondSnrRatio: 0 });

export const PROFILES = { full, unlocated, bare };
