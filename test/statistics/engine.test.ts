import { describe, expect, test } from "vitest";
import { FILTERS } from "../../lib/queries/filters.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { randomSummary, upgradedArchive } from "../support/summaries.ts";
import { memoryStore } from "./memory-store.ts";
import { expectRecount, FILTER_VALUES, randomQueries } from "./random-queries.ts";
import { expectCells, queryString, recountAbsorption, recountVersions } from "./recount.ts";

const withVersions = (summaries) =>
  summaries.map((s, i) => (s.startTime >= "2023-07" && i % 3 === 0 ? { ...s, algorithmVersion: "2" } : s));

test("the random queries know every filter", () => {
  expect(Object.keys(FILTER_VALUES).sort()).toEqual(Object.keys(FILTERS).sort());
});

test("search and statistics equal a recount over random filters and groupings, on packed days and others", async () => {
  const random = new Random(14, "engine");
  const archive = upgradedArchive(random, 300);
  const runs = [memoryStore(archive), memoryStore(archive, { isPacked: (day) => day.endsWith("1") })];
  for (let round = 0; round < 50; round++) await expectRecount(runs, archive, randomQueries(random, archive));
});

describe("absorption over many profiles", () => {
  const random = new Random(5, "sums");
  /** Close together, so that a month's sums are worth storing, and often on the edge of a bin. */
  const crowded = (_, i) => {
    const summary = randomSummary(random, Date.UTC(2023, 5, 29) + 70_000 * i);
    const near = (value, centre) => centre + (i % 4 === 0 ? 5 * Math.round(value / 90) : Math.round(value * 50) / 1000);
    const [latitudeDeg, longitudeDeg] = [near(summary.latitudeDeg, 0), near(summary.longitudeDeg / 2, 170)];
    return { ...summary, mission: i % 9 ? "metop" : "spire", latitudeDeg, longitudeDeg, localTimeH: (i % 5) / 2 };
  };
  const archive = withVersions(Array.from({ length: 5000 }, crowded));
  /** Too little for the bands of either month, which take 9 bytes a profile. */
  const run = memoryStore(archive, { allowance: { bytes: 22_000, ms: 1e9 } });
  const unlimited = memoryStore(archive);

  test.each([
    {},
    { groupBy: ["month", "mission", "geometry"], geometry: "rising", markedBad: "any", height: [9, 10] },
    { groupBy: ["latitude"], latitude: [-5, 0], simulated: false },
    { groupBy: ["longitude", "year"], longitudeBin: 10, longitude: [170, -100] },
    { groupBy: ["dipLatitude"], mission: ["spire"] },
    { groupBy: ["season"], magneticLatitude: ["", -5] },
    { groupBy: ["localTime"], localTimeBin: 2, localTime: [23, 1], from: "2023-06-01" },
  ])("comes from the months' sums for %j", async (query) => {
    const answer = await run.absorption(queryString(query));
    expect(answer.totals.profiles).toBeGreaterThan(100);
    expectCells(answer, recountAbsorption(archive, query));
    expect(answer.algorithmVersions).toEqual(recountVersions(archive, query, "absorption"));
    expect(answer.totals.profiles).toBe(Object.values(answer.algorithmVersions).reduce((a, b) => a + b));
  });

  test.each([
    { groupBy: ["latitude"], latitudeBin: 2.5 },
    { groupBy: ["latitude", "longitude"] },
    { groupBy: ["localTime"], latitude: [0, 5] },
    { latitude: [-1, 5] },
    { near: [0, 170, 300] },
    { constellation: ["gps"] },
    { groupBy: ["receiver"] },
    { groupBy: ["universalTime", "day"] },
    { from: "2023-06-30", to: "2023-07-01" },
  ])("reads the profiles for %j, or says how to narrow it", async (query) => {
    expectCells(await unlimited.absorption(queryString(query)), recountAbsorption(archive, query));
    await expect(run.absorption(queryString(query))).rejects.toThrow(/would read.*"from" and "to".*"height"/);
  });

  test("a query that outlasts its time says how to narrow it", async () => {
    const slow = memoryStore(archive.slice(0, 10), { allowance: { bytes: 1e9, ms: -1 } });
    await expect(slow.sporadicE()).rejects.toThrow(/only reached 2023-06.*Narrow it/);
  });
});
