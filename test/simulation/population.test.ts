import { expect, test } from "vitest";
import { plantedProbability, populationScenario, simulateFile } from "../../lib/science/simulation/index.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";

const population = Array.from({ length: 20_000 }, (_, index) => populationScenario(1, index));
const rate = (scenarios) => scenarios.filter(({ layers }) => layers.length > 0).length / scenarios.length;
const month = ({ startTime }) => new Date(startTime).getUTCMonth() + 1;
const where = (latitudeDeg, months) =>
  population.filter((one) => Math.abs(one.latitudeDeg - latitudeDeg) < 8 && months.includes(month(one)));

test("layers peak at middle latitudes in each hemisphere's summer", () => {
  expect(rate(where(40, [6, 7]))).toBeGreaterThan(0.65);
  expect(rate(where(-40, [12, 1]))).toBeGreaterThan(0.65);
  expect(rate(where(40, [12, 1]))).toBeLessThan(0.3);
  expect(rate(where(-40, [6, 7]))).toBeLessThan(0.3);
  expect(rate(where(0, [6, 7, 12, 1]))).toBeLessThan(0.08);
});

test("the planted chance runs from 2% to 95%, and the population follows it by local time", () => {
  const startTime = "2023-06-21T00:00:00Z";
  expect(plantedProbability({ latitudeDeg: 40, localTimeH: 22, startTime })).toBeCloseTo(0.95, 6);
  expect(plantedProbability({ latitudeDeg: -90, localTimeH: 4, startTime })).toBeCloseTo(0.02, 3);
  const placed = population.map((one) => ({
    ...one,
    localTimeH: (Date.parse(one.startTime) / 3_600_000 + one.longitudeDeg / 15) % 24,
  }));
  for (let hour = 0; hour < 24; hour += 3) {
    const bin = placed.filter(({ localTimeH }) => localTimeH >= hour && localTimeH < hour + 3);
    const expected = bin.reduce((sum, one) => sum + plantedProbability(one), 0) / bin.length;
    expect(Math.abs(rate(bin) - expected)).toBeLessThan(3.5 * Math.sqrt((expected * (1 - expected)) / bin.length));
  }
});

test("even the first hundred soundings cover every month", () => {
  expect(new Set(population.slice(0, 100).map(month)).size).toBe(12);
});

test("no two soundings of one pair of satellites come within ten minutes, also across seeds", () => {
  const others = [0, 2, 60].flatMap((seed) =>
    Array.from({ length: 5000 }, (_, index) => populationScenario(seed, index)),
  );
  const pairs = Map.groupBy([...population, ...others], ({ receiver, transmitter }) => receiver + transmitter);
  const gapsMs = [...pairs.values()].flatMap((soundings) => {
    const startsMs = soundings.map(({ startTime }) => Date.parse(startTime)).sort((a, b) => a - b);
    return startsMs.slice(1).map((startMs, i) => startMs - startsMs[i]);
  });
  expect(Math.min(...gapsMs)).toBeGreaterThan(600_000);
});

test("the analysis detects exactly the soundings that hold a layer", async () => {
  const chosen = population.slice(0, 30);
  const verdicts = [];
  for (const scenario of chosen) {
    const [{ profile }] = await processFile(simulateFile(scenario).bytes, { source: "population" });
    verdicts.push([profile.summary.sporadicE.eligible, profile.summary.sporadicE.detected]);
  }
  expect(rate(chosen)).toBeGreaterThan(0.1);
  expect(verdicts).toEqual(chosen.map(({ layers }) => [true, layers.length > 0]));
});
