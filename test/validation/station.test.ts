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

function validated(heightBiasKm, some = summaries) {
  const tables = STATIONS.map((station, s) => ionosondeTable(SEED + s, SOUNDINGS_EACH, station, { heightBiasKm }));
  return validateAll(readIonosonde(Buffer.from(tables.join("")), "simulated"), some);
}

it("finds the bias planted in simulated ionosondes, and none where there is none", async () => {
  for (const plantedKm of [0, 3]) {
    const { low, high } = (await validated(plantedKm)).validation.heights.comparison.corrected.biasKm;
    expect([low < -plantedKm, high > -plantedKm, high - low < 1.2]).toEqual([true, true, true]);
  }
});

it.each([0, 3])("shows the corrected heights of rough sheets to be nearer, under a bias of %d km", async (biasKm) => {
  const { validation } = await validated(biasKm);
  const { apparent, gain } = validation.heights.comparison;
  expect(apparent.biasKm.high).toBeLessThan(-biasKm);
  expect(Math.min(gain.rmsKm.low, gain.spreadKm.low)).toBeGreaterThan(0);
  expect(reportText(validation)).toMatch(/\(simulated data\).*are nearer to h′Es .* scatter less.*virtual height/s);
});

it("draws each pair at its heights, with the numbers of the report", async () => {
  const { validation, pairs } = await validated(3);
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
  const { validation, pairs } = await validated(3, summaries.slice(0, count));
  for (const words of [reportText(validation), wordsOf(sheetSvg(validationSheet(validation, pairs, {})))]) {
    expect(words).toContain("Too few pairs");
    expect(words).not.toMatch(/Bias|Hit rate|NaN|undefined/);
  }
});
