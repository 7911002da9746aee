import { join } from "node:path";
import type { Parameters } from "../../lib/model/parameters.ts";
import { summarise } from "../../lib/science/analysis/analyse.ts";
import {
  atRest,
  type HarshCondition,
  harshScenario,
  populationScenario,
  type Scenario,
  simulate,
  type WavyOptions,
  wavyScenario,
} from "../../lib/science/simulation/index.ts";
import { hasSharedData, measuredFile, sharedData } from "../../test/support/shared-data.ts";
import { measuredBackground } from "./background.ts";
import { roughRows, strongRows } from "./rough.ts";
import { type Run, seedRange } from "./run.ts";
import { RECEIVER, readRecord, type SheetCase, sheetCases, sheetFiles, unchanged } from "./sheet-cases.ts";
import { eligibleRow, turbulenceRow } from "./sheet-rows.ts";
import { slopeRows, tiltRows } from "./slopes.ts";
import { type Row, sideBySide, withoutTargets } from "./table.ts";
import { focusRows, wavyRows } from "./wavy.ts";

/** The conditions that are scored here, by their fades. The others have smooth layers. */
export const SHEET_CONDITIONS: HarshCondition[] = [
  "rough-sheet",
  "f-region",
  "sheet-and-f-region",
  "wavy-sheet",
  "wavy-and-f-region",
];

const SLOPES_OUTSIDE_PRIOR_DEG = [0.3, 4];
const HEIGHTS_OUTSIDE_PRIOR_KM = [92, 125];
const SHEET_SPACING_KM = 10;
const PLANTED_TILT_DEG = { east: 0.8, north: -0.5 };
/** That of COSMIC-2. */
const LOW_INCLINATION_DEG = 24;

const wavy = (seeds: number[], options?: WavyOptions) => seeds.map((seed) => wavyScenario(seed, options, RECEIVER));
const under = (condition: HarshCondition, seeds: number[]) =>
  seeds.map((seed) => harshScenario(condition, seed, RECEIVER));

function atHeight(scenario: Scenario, heightKm: number): Scenario {
  return { ...scenario, sheets: scenario.sheets?.map((sheet) => ({ ...sheet, heightKm })) };
}

/** The scenario's sheet at 101 km, and above it the sheet of another seed. */
function withTwoSheets(scenario: Scenario): Scenario {
  const pair = [atHeight(scenario, 101), atHeight(wavyScenario(-scenario.seed), 101 + SHEET_SPACING_KM)];
  return { ...scenario, sheets: pair.flatMap(({ sheets = [] }) => sheets) };
}

/** The simulated background, and the measured one where its record is at hand. */
async function backgrounds() {
  return hasSharedData ? [unchanged, measuredBackground(await readRecord(measuredFile))] : [unchanged];
}

function noteSkipped(what: string): void {
  console.log(`\n${what}: SKIPPED, as there is no ${sharedData}.`);
}

export async function reportWavy({ seeds, parameters, print }: Run): Promise<void> {
  const [own] = sheetCases(wavy(seeds(3)), parameters);
  const title = `Wavy sheets, ${seedRange(seeds(3))}. In brackets: the error of the perigee height`;
  if (!hasSharedData) {
    noteSkipped("Reference wavy sheets");
    return print(title, wavyRows(own));
  }
  const reference = await sheetFiles(join(sharedData, "wavy"), parameters);
  const alone = (cases: SheetCase[]) => withoutTargets(wavyRows(cases));
  print(
    title,
    sideBySide({ Reference: alone(reference), Seeds: alone(own), Together: wavyRows([...reference, ...own]) }),
  );
  const foci = sideBySide({ Reference: focusRows(reference), Seeds: focusRows(own) });
  print("RMS of the raw focus in km. In brackets: the 68th percentile of its error. No target", foci);
}

export async function reportLimits({ seeds, parameters, print }: Run): Promise<void> {
  const columns: Record<string, Row[]> = {};
  const add = (heading: string, scenarios: Scenario[], on = unchanged) => {
    columns[heading] = withoutTargets(wavyRows(sheetCases(scenarios, parameters, [on])[0]));
  };
  for (const slopeDeg of SLOPES_OUTSIDE_PRIOR_DEG) add(`Slopes of ${slopeDeg}°`, wavy(seeds(), { slopeDeg }));
  for (const heightKm of HEIGHTS_OUTSIDE_PRIOR_KM) {
    add(
      `At ${heightKm} km`,
      wavy(seeds(0.5)).map((scenario) => atHeight(scenario, heightKm)),
    );
  }
  add("Two sheets", wavy(seeds(0.5)).map(withTwoSheets));
  const [, measured] = await backgrounds();
  if (measured) add("Measured background", wavy(seeds(0.5)), measured);
  print(`Wavy sheets at the limits of the method, from ${seedRange(seeds())}. No target`, sideBySide(columns));
}

/** The F-region screen with the default parameters, which must allow for an oblique sheet's distant focus. */
export async function reportScreen({ seeds, parameters, print }: Run): Promise<void> {
  const [turbulence] = sheetCases(under("f-region", seeds(0.5)), parameters);
  const [both] = sheetCases(under("wavy-and-f-region", seeds(0.5)), parameters);
  const beside = eligibleRow(both, "Detected wavy sheets beside weak turbulence that stay eligible");
  print(`The F-region screen, ${seedRange(seeds(0.5))}`, [turbulenceRow(turbulence), ...withoutTargets([beside])]);
  if (!hasSharedData) return noteSkipped("Reference turbulence");
  const reference = await sheetFiles(join(sharedData, "rough", "f-region-on-measured"), parameters);
  print("The F-region screen on reference turbulence", [turbulenceRow(reference)]);
}

export async function reportRough({ seeds, levelParameters, print }: Run): Promise<void> {
  const on = await backgrounds();
  const sheets = sheetCases(under("rough-sheet", seeds()).map(atRest), levelParameters, on);
  const both = sheetCases(under("sheet-and-f-region", seeds()).map(atRest), levelParameters, on);
  const columns: Record<string, Row[]> = {};
  const besideTurbulence: Record<string, Row[]> = {};
  const all = [...sheets, ...both].flat();
  for (const [k, name] of (["simulated", "measured"] as const).slice(0, on.length).entries()) {
    if (hasSharedData) {
      const reference = await sheetFiles(join(sharedData, "rough", `sheet-on-${name}`), levelParameters);
      columns[`Reference, ${name}`] = roughRows(reference, name);
      all.push(...reference);
    }
    columns[`Seeds, ${name}`] = roughRows(sheets[k], name);
    besideTurbulence[`Seeds, ${name}`] = [eligibleRow(both[k])];
  }
  if (!hasSharedData) noteSkipped("Reference rough sheets and the measured background");
  print(`Rough sheets, level across the ray and at rest, ${seedRange(seeds())}, by background`, sideBySide(columns));
  print("Such sheets beside weak turbulence", sideBySide(besideTurbulence));
  print("Strong layers among all these", strongRows(all));
}

const summariesOf = (scenarios: Scenario[], parameters: Parameters) =>
  scenarios.map((scenario) => summarise(simulate(scenario).occultation, { parameters }));

/** The same tilted sheet, left where it would lie if it were level. */
function aroundPerigee(scenario: Scenario): Scenario {
  const [{ centreKm, lengthKm }] = wavyScenario(scenario.seed).sheets ?? [];
  return { ...scenario, sheets: scenario.sheets?.map((sheet) => ({ ...sheet, centreKm, lengthKm })) };
}

export async function reportTilt({ seeds, parameters, print }: Run): Promise<void> {
  const planted = { tiltDeg: PLANTED_TILT_DEG, inclinationDeg: LOW_INCLINATION_DEG };
  const rowsOf = (scenarios: Scenario[]) => tiltRows(summariesOf(scenarios, parameters), PLANTED_TILT_DEG);
  const population = seeds(6)
    .map((index) => ({ ...populationScenario(1, index, planted), ...RECEIVER }))
    .filter(({ layers }) => layers.length > 0);
  const sheets = wavy(seeds(2), planted);
  print(
    `A planted mean tilt, seen from an orbit inclined by ${LOW_INCLINATION_DEG}°`,
    sideBySide({
      [`${population.length} smooth layers`]: await rowsOf(population),
      [`${sheets.length} wavy sheets`]: await rowsOf(sheets),
      "Those sheets around the perigee (no target)": withoutTargets(await rowsOf(sheets.map(aroundPerigee))),
    }),
  );
}

export async function reportSlopes({ seeds, parameters, print }: Run): Promise<void> {
  const rowsOf = (options: WavyOptions) => {
    const scenarios = wavy(seeds(1.5), options);
    const slopesDeg = scenarios.flatMap(({ sheets = [] }) => sheets.map(({ slopeDeg = 0 }) => slopeDeg));
    return slopeRows(sheetCases(scenarios, parameters)[0], slopesDeg);
  };
  const columns = {
    "Sheets of 0.6-2.4°": await rowsOf({}),
    "Sheets of 1.5°": await rowsOf({ slopeDeg: 1.5 }),
    "Sheets of 0.75°": await rowsOf({ slopeDeg: 0.75 }),
  };
  const title = `Slopes from the spread of the raw focus, ${seedRange(seeds(1.5))}. In brackets: the true RMS slope`;
  print(title, sideBySide(columns));
}
