import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { readOccultations } from "../../lib/formats/read.ts";
import type { Occultation } from "../../lib/model/occultation.ts";
import type { Parameters } from "../../lib/model/parameters.ts";
import type { Layer, Summary } from "../../lib/model/summary.ts";
import { summarise } from "../../lib/science/analysis/analyse.ts";
import { quantile } from "../../lib/science/signal/statistics.ts";
import { type Fade, type HarshCondition, harshScenario, simulate } from "../../lib/science/simulation/index.ts";
import { type Deviation, deviation, fixed, largest, percent, share, within } from "./figures.ts";
import type { Row } from "./table.ts";

/** A record of a sheet or of turbulence, and the places where rays run along its sheet. */
export interface RoughCase {
  fades: Fade[];
  summary: Summary;
}

export const ROUGH_CONDITIONS: HarshCondition[] = ["rough-sheet", "f-region", "sheet-and-f-region"];

const LEAST_S4 = 0.25;

/** The sample rate and the signal strength of COSMIC-1. */
export const RECEIVER = { sampleRateHz: 50, snr: 800, secondSnrRatio: 0, bottomKm: 38 };

export const strongFades = ({ layers }: Summary) => layers.filter(({ s4 }) => s4 >= LEAST_S4);

export function nearestFade(fades: Fade[], { perigeeHeightKm }: Layer): Fade {
  const apart = ([perigeeKm]: Fade) => Math.abs(perigeeKm - perigeeHeightKm);
  return fades.reduce((a, b) => (apart(b) < apart(a) ? b : a));
}

export async function readRecord(path: string): Promise<Occultation> {
  return (await readOccultations(await readFile(path)))[0];
}

/** A folder of files from another simulator, with a truth.json that gives the `fades` of each. */
export async function roughFiles(folder: string, parameters: Partial<Parameters> = {}): Promise<RoughCase[]> {
  const truths: Record<string, { fades: Fade[] }> = JSON.parse(await readFile(join(folder, "truth.json"), "utf8"));
  const cases: RoughCase[] = [];
  for (const [name, { fades }] of Object.entries(truths)) {
    cases.push({ fades, summary: summarise(await readRecord(join(folder, name)), { parameters }) });
  }
  return cases;
}

/** The cases of a condition on each background. */
export function roughCases(
  condition: HarshCondition,
  seeds: number[],
  backgrounds: ((simulated: Occultation) => Occultation)[] = [(record) => record],
  parameters: Partial<Parameters> = {},
): RoughCase[][] {
  const bySeed = seeds.map((seed) => {
    const { occultation, truth } = simulate(harshScenario(condition, seed, RECEIVER));
    return backgrounds.map((on) => ({ fades: truth.fades, summary: summarise(on(occultation), { parameters }) }));
  });
  return backgrounds.map((_, k) => bySeed.map((cases) => cases[k]));
}

const row = (Quantity: string, Result: string, Target: string, met: boolean): Row => ({
  cells: { Quantity, Result, Target },
  met,
});

const outOf = (count: number, all: number) => `${percent(count / all)} (${count}/${all})`;
const atLeast = (quantity: string, count: number, all: number) =>
  row(quantity, outOf(count, all), "≥ 95%", count / all >= 0.95);

/** Errors have long tails, so their 68th percentile stands for one sigma. */
const typical = (values: number[]) => quantile(values.map(Math.abs), 0.68);

function sigmaRows(name: string, deviations: Deviation[]): Row[] {
  const ratio = typical(deviations.map(({ error, sigma }) => error / sigma));
  const beyond = 1 - share(deviations, within(3));
  return [
    row(`${name}, error over sigma`, fixed(ratio, 2), "0.55-1.3", ratio >= 0.55 && ratio <= 1.3),
    row(`${name}, beyond three sigmas`, percent(beyond), "≤ 5%", beyond <= 0.05),
  ];
}

/** Of the records whose S4 reaches the threshold, those that statistics count. */
function counted(cases: RoughCase[]): [count: number, all: number] {
  const detected = cases.filter(({ summary }) => summary.sporadicE.detected);
  return [detected.filter(({ summary }) => summary.sporadicE.eligible).length, detected.length];
}

export const countedRow = (cases: RoughCase[]) =>
  atLeast("Detected sheets that count as sporadic E", ...counted(cases));

/** Pairs each listed fade of S4 0.25 or more with the true one nearest in perigee. */
export function sheetRows(cases: RoughCase[], heightLimitKm: number): Row[] {
  const strong = cases.flatMap(({ summary, fades }) => strongFades(summary).map((layer) => ({ layer, fades })));
  const located = strong
    .filter(({ layer }) => layer.located)
    .map(({ layer, fades }) => {
      const [, displacementKm, heightKm] = nearestFade(fades, layer);
      return {
        along: deviation(layer.displacementKm, displacementKm, layer.displacementSigmaKm),
        height: deviation(layer.heightKm, heightKm, layer.heightSigmaKm),
      };
    });
  const [alongs, heights] = [located.map(({ along }) => along), located.map(({ height }) => height)];
  const [alongKm, heightKm] = [alongs, heights].map((list) => typical(list.map(({ error }) => error)));
  return [
    atLeast(`Fades of S4 ${LEAST_S4} or more that are located`, located.length, strong.length),
    row(
      "True height, 68th percentile of the error",
      fixed(heightKm, 2, " km"),
      `≤ ${heightLimitKm} km`,
      heightKm <= heightLimitKm,
    ),
    { cells: { Quantity: "Displacement, the same", Result: fixed(alongKm, 0, " km"), Target: "", Met: "" } },
    ...sigmaRows("Displacement", alongs),
    ...sigmaRows("True height", heights),
    countedRow(cases),
  ];
}

export function turbulenceRows(cases: RoughCase[]): Row[] {
  const [count, all] = counted(cases);
  return [row("Turbulent records over the threshold that count", outOf(count, all), "≤ 10%", count / all <= 0.1)];
}

/** As those of a measured layer did, at -716, -623 and -610 km. */
function estimatesAgree({ estimatesKm }: Layer): boolean {
  const all = Object.values(estimatesKm).map((km) => km ?? Number.NaN);
  return Math.max(...all) - Math.min(...all) <= 110;
}

export function strongRow(cases: RoughCase[]): Row {
  const layers = cases.flatMap(({ summary }) => summary.layers).filter((one) => one.s4 >= 1 && estimatesAgree(one));
  const sigmaKm = largest(layers.map((layer) => layer.displacementSigmaKm ?? Number.POSITIVE_INFINITY));
  const result = `${layers.filter(({ located }) => located).length} of ${layers.length}, ${fixed(sigmaKm, 0, " km")}`;
  return row(
    "S4 of 1 or more, estimates within 110 km: located, largest sigma",
    result,
    "all, ≤ 150 km",
    sigmaKm <= 150,
  );
}
