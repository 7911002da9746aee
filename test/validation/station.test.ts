import { beforeAll, expect, it } from "vitest";
import { reportText } from "../../cli/validate/report.ts";
import { sheetSvg } from "../../lib/delivery/plots/standalone.ts";
import { validationSheet } from "../../lib/delivery/plots/validation.ts";
import { readIonosonde } from "../../lib/formats/ionosonde/read.ts";
import { ionosondeTable, simulateFile, stationScenario } from "../../lib/science/simulation/index.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";
import { axisOf, chartsOf, wordsOf } from "../support/figures.ts";
import { validateAll } from "./support.ts";

const STATIONS = [
  { latitudeDeg: 50, longitudeDeg: 14.6 },
  { latitudeDeg: -29, longitudeDeg: -179.8 },
];
const SOUNDINGS_EACH = 70;
const SEED = 7;

const summaries = [];
beforeAll(async () => {
  for (const [s, station] of STATIONS.entries()) {
    for (let index = 0; index < SOUNDINGS_EACH; index++) {
      const { name, bytes } = simulateFile(stationScenario(SEED + s, index, station));
      const [{ profile }] = await processFile(bytes, { source: name });
      summaries.push(profile.summary);
    }
  }
});

/** Each station has its own planted values. */
function validated(planted, some = summaries, settings = {}) {
  const tables = STATIONS.map((station, s) => ionosondeTable(SEED + s, SOUNDINGS_EACH, station, planted[s] ?? planted));
  return validateAll(readIonosonde(Buffer.from(tables.join("")), "simulated").readings, some, settings);
}

const holds = ({ low, high }, truth) => low <= truth && truth <= high;

it("passes every sounding over its station at the height of the E region", async () => {
  const { pairs } = await validated({}, summaries, { missing: "no-layer", radiusKm: 105 });
  expect(pairs.length).toBe(summaries.length);
});

it("shows a bias planted at one station at that station alone", async () => {
  const { groups } = (await validated([{}, { heightBiasKm: 4 }], summaries, { groupBy: ["station"] })).validation;
  const found = groups.map(({ station, heights: { comparison } }) => [
    station,
    ...[0, -4].map((km) => holds(comparison.corrected.biasKm, km)),
  ]);
  expect(found).toEqual([
    ["SIM06", true, false],
    ["SIM07", false, true],
  ]);
});

it.each([
  ["foEs", 1.2, 1.2],
  ["foEs", 2, 2],
  ["fbEs", 2, 1],
])("recovers the ratio of %s to the plasma frequency, with %d planted for foEs", async (against, foEsRatio, truth) => {
  const { toTrue } = (await validated({ foEsRatio }, summaries, { against })).validation.strength.ratio;
  expect([0.7, 1, 1.5].map((factor) => holds(toTrue, factor * truth))).toEqual([false, true, false]);
});

it("recovers the simulated station's own scatter of 1 km", async () => {
  expect((await validated({})).validation.heights.comparison.sigma.scatterKm).toBeCloseTo(1, 0.5);
});

it("has quiet rows only where foF2 is asked for too, as GIRO has", () => {
  const [asked, bare] = [true, false].map((withFoF2) =>
    readIonosonde(Buffer.from(ionosondeTable(SEED, SOUNDINGS_EACH, STATIONS[0], { withFoF2 })), "simulated"),
  );
  const layers = asked.readings.filter(({ foEsMHz }) => foEsMHz !== null);
  expect(bare.readings.map(({ utcMs }) => utcMs)).toEqual(layers.map(({ utcMs }) => utcMs));
  expect(layers.length).toBeLessThan(asked.readings.length);
  expect([asked.warnings, bare.warnings]).toEqual([[], [expect.stringContaining("no quiet times")]]);
});

it("draws each fit through its pairs, with the relation of the report", async () => {
  const { validation, pairs } = await validated({});
  const svg = sheetSvg(validationSheet(validation, pairs, {}));
  const chart = chartsOf(svg)[10];
  const { pairs: count, relation } = validation.strength.fits.at(-1);
  const dots = [...chart.querySelectorAll("circle")];
  const [x, y] = ["x", "y"].map(
    (name) => dots.reduce((sum, dot) => sum + axisOf(chart, name)(dot.getAttribute(`c${name}`)), 0) / count,
  );
  // A least-squares line passes through the mean of its points.
  expect(relation.interceptMHz.value + relation.slope.value * x).toBeCloseTo(y, 1);
  expect(wordsOf(svg)).toContain(`+ ${relation.slope.value.toFixed(2)} x`);
  expect(reportText(validation)).toMatch(/\(simulated data\).*Plasma frequency \(MHz\) +\d+ /s);
});

it("draws each pair at its heights, with the numbers of the report", async () => {
  const { validation, pairs } = await validated({ heightBiasKm: 3 });
  const svg = sheetSvg(validationSheet(validation, pairs, {}));
  const { corrected, apparent } = validation.heights.comparison;
  for (const [i, { biasKm }] of [apparent, corrected].entries()) {
    const chart = chartsOf(svg)[i];
    const [x, y] = [axisOf(chart, "x"), axisOf(chart, "y")];
    const errorsKm = [...chart.querySelectorAll("circle")].map(
      (dot) => y(dot.getAttribute("cy")) - x(dot.getAttribute("cx")),
    );
    expect(errorsKm.length).toBe(validation.heights.pairs);
    expect(errorsKm.reduce((sum, km) => sum + km) / errorsKm.length).toBeCloseTo(biasKm.value, 1);
    expect(wordsOf(svg)).toContain(`Bias −${(-biasKm.value).toFixed(2)}`);
  }
  expect(wordsOf(svg)).toMatch(/\(simulated data\).*virtual height.*S4 ≥ 0.2 against foEs ≥ 3 MHz/);
});

it.each([0, 4])("gives messages and no scores for %d soundings", async (count) => {
  const { validation, pairs } = await validated({}, summaries.slice(0, count), { groupBy: ["season"] });
  for (const words of [reportText(validation), wordsOf(sheetSvg(validationSheet(validation, pairs, {})))]) {
    expect(words).toContain("Too few pairs");
    expect(words).not.toMatch(/Bias [−\d]|Hit rate \d|NaN|undefined/);
  }
});
