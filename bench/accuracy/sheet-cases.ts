import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { readOccultations } from "../../lib/formats/read.ts";
import type { Occultation } from "../../lib/model/occultation.ts";
import type { Parameters } from "../../lib/model/parameters.ts";
import type { Layer, Summary } from "../../lib/model/summary.ts";
import { summarise } from "../../lib/science/analysis/analyse.ts";
import { type Fade, type Scenario, simulate } from "../../lib/science/simulation/index.ts";
import { type Deviation, deviation } from "./figures.ts";

/** The analysis of a record with a sheet or turbulence, and the places where rays truly run along its sheet. */
export interface SheetCase {
  fades: Fade[];
  summary: Summary;
}

/** The sample rate and the signal strength of COSMIC-1, and no more of the record than the layers need. */
export const RECEIVER = { sampleRateHz: 50, snr: 800, secondSnrRatio: 0, bottomKm: 38 };

export const LEAST_S4 = 0.25;

export async function readRecord(path: string): Promise<Occultation> {
  return (await readOccultations(await readFile(path)))[0];
}

/** A folder of files from another simulator, with a truth.json that gives the `fades` of each. */
export async function sheetFiles(folder: string, parameters: Partial<Parameters> = {}): Promise<SheetCase[]> {
  const truths: Record<string, { fades: Fade[] }> = JSON.parse(await readFile(join(folder, "truth.json"), "utf8"));
  const cases: SheetCase[] = [];
  for (const [name, { fades }] of Object.entries(truths)) {
    cases.push({ fades, summary: summarise(await readRecord(join(folder, name)), { parameters }) });
  }
  return cases;
}

export type Background = (simulated: Occultation) => Occultation;

export const unchanged: Background = (record) => record;

/** Simulates each scenario once, and returns its cases on each background. */
export function sheetCases(
  scenarios: Scenario[],
  parameters: Partial<Parameters> = {},
  backgrounds = [unchanged],
): SheetCase[][] {
  const byScenario = scenarios.map((scenario) => {
    const { occultation, truth } = simulate(scenario);
    return backgrounds.map((on) => ({ fades: truth.fades, summary: summarise(on(occultation), { parameters }) }));
  });
  return backgrounds.map((_, k) => byScenario.map((cases) => cases[k]));
}

/** The errors of a located fade. */
export interface FadeErrors {
  displacement: Deviation;
  height: Deviation;
  /** Of the perigee height, taken as the height of the layer. */
  perigee: Deviation;
  /** Of the raw focus, taken as the displacement. */
  focus: Deviation;
  focusKm: number;
  driftRatio: number;
}

/** Pairs each reported fade of S4 0.25 or more with the true one nearest in perigee. `listed` counts the unlocated too. */
export function scoreFades(cases: SheetCase[]): { listed: number; located: FadeErrors[] } {
  const strong = cases.flatMap((one) =>
    one.summary.layers.filter(({ s4 }) => s4 >= LEAST_S4).map((layer) => ({ layer, ...one })),
  );
  const located = strong
    .filter(({ layer }) => layer.located)
    .map(({ layer, fades, summary }) => {
      const [, displacementKm, heightKm] = nearestFade(fades, layer);
      return {
        displacement: deviation(layer.displacementKm, displacementKm, layer.displacementSigmaKm),
        height: deviation(layer.heightKm, heightKm, layer.heightSigmaKm),
        perigee: deviation(layer.perigeeHeightKm, heightKm),
        focus: deviation(layer.focusKm, displacementKm),
        focusKm: layer.focusKm ?? Number.NaN,
        driftRatio: summary.sporadicE.driftRatio ?? Number.NaN,
      };
    });
  return { listed: strong.length, located };
}

export function nearestFade(fades: Fade[], { perigeeHeightKm }: Layer): Fade {
  const apart = ([perigeeKm]: Fade) => Math.abs(perigeeKm - perigeeHeightKm);
  return fades.reduce((a, b) => (apart(b) < apart(a) ? b : a));
}
