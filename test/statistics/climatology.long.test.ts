import { expect, test } from "vitest";
import { plantedProbability, populationScenario, simulateFile } from "../../lib/science/simulation/index.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";
import { madeLayer, madeSummary } from "../support/summaries.ts";
import { memoryStore } from "./memory-store.ts";
import { expectCells, recountAbsorption, recountSporadicE } from "./recount.ts";

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const covers = (cell, chance) => cell.rateLow <= chance && chance <= cell.rateHigh;

/** Ten days at each solstice. */
const population = Array.from({ length: 30_000 }, (_, index) => populationScenario(4, index)).filter(({ startTime }) =>
  /^2023-(06|12)-2/.test(startTime),
);

/** What a faultless analysis would report. */
function idealSummary({ receiver, transmitter, startTime, latitudeDeg, longitudeDeg, layers }) {
  const localTimeH = (Date.parse(startTime) / 3_600_000 + longitudeDeg / 15) % 24;
  const found = layers.map(({ perigeeHeightKm, displacementKm }) =>
    madeLayer({ perigeeHeightKm, heightKm: Math.hypot(6371 + perigeeHeightKm, displacementKm) - 6371 }),
  );
  const s4 = found[0]?.s4 ?? 0.03;
  return madeSummary({ receiver, transmitter, startTime, latitudeDeg, longitudeDeg, localTimeH, s4, layers: found });
}

const summaries = population.map(idealSummary);
const run = memoryStore(summaries);

test("the planted chances lie within the 95% intervals as often as they should", async () => {
  const { cells } = await run.sporadicE("groupBy=month,latitude,localTime&latitudeBin=30&localTimeBin=6");
  const inBin = (value, edge, size) => value >= edge && value < edge + size;
  const plantedIn = (cell) =>
    summaries
      .filter((s) => Number(s.startTime.slice(5, 7)) === cell.month)
      .filter((s) => inBin(s.latitudeDeg, cell.latitude, 30) && inBin(s.localTimeH, cell.localTime, 6))
      .map(plantedProbability);
  expect(cells).toHaveLength(48);
  // Of 48 true 95% intervals, more than six miss once in 100 populations.
  expect(cells.filter((cell) => !covers(cell, mean(plantedIn(cell)))).length).toBeLessThanOrEqual(6);
  // They are narrow enough to refute a climatology without a pattern.
  const flat = mean(summaries.map(plantedProbability));
  expect(cells.filter((cell) => !covers(cell, flat)).length).toBeGreaterThan(15);
});

test("the maximum is in each hemisphere's summer, at the planted height", async () => {
  const { cells } = await run.sporadicE("groupBy=season,latitude&latitudeBin=20");
  const peakOf = (season) => cells.filter((cell) => cell.season === season).sort((a, b) => b.rate - a.rate)[0].latitude;
  expect([peakOf("JJA"), peakOf("DJF")]).toEqual([30, -50]);
  const [{ heightMeanKm, heightStdKm, detected }] = (await run.sporadicE("position=corrected")).cells;
  expect(Math.abs(heightMeanKm - 100)).toBeLessThan((3 * heightStdKm) / Math.sqrt(detected));
});

test("the planted layers and loss are found again from simulated files", async () => {
  const belts = population.filter(({ latitudeDeg }) => Math.abs(Math.abs(latitudeDeg) - 40) < 9).slice(0, 100);
  const analysed = [];
  for (const scenario of belts) {
    const [{ profile }] = await processFile(simulateFile(scenario).bytes, { source: "population" });
    analysed.push(profile.summary);
  }
  const measured = memoryStore(analysed);
  const query = "groupBy=season,latitude&latitudeBin=90";
  const { cells } = await measured.sporadicE(query);
  expect(cells).toHaveLength(4);
  for (const cell of cells) {
    const planted = belts.filter(
      ({ startTime, latitudeDeg }) =>
        startTime.startsWith("2023-06") === (cell.season === "JJA") && latitudeDeg > 0 === (cell.latitude === 0),
    );
    const detected = planted.filter(({ layers }) => layers.length > 0).length;
    expect(cell).toMatchObject({ eligible: planted.length, simulated: planted.length, detected });
  }
  const [whole] = (await measured.sporadicE()).cells;
  expect(covers(whole, mean(analysed.map(plantedProbability)))).toBe(true);
  const corrected = { groupBy: ["height"], position: "corrected" };
  expectCells(await measured.sporadicE("groupBy=height&position=corrected"), recountSporadicE(analysed, corrected));
  const loss = await measured.absorption();
  expectCells(loss, recountAbsorption(analysed, {}));
  const atTenKm = loss.cells.find(({ height }) => height === 10);
  expect(atTenKm.lossMeanDb).toBeCloseTo(mean(belts.map(({ lossAt10KmDb }) => lossAt10KmDb)), 1);
});
