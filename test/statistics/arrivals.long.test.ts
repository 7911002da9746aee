import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../lib/science/simulation/random.ts";
import { objectVersion, recordVersion } from "../../lib/storage/cloud/copies.ts";
import { intercepted, storeSummaries, useCatalog } from "../support/catalog.ts";
import { madeSummary, randomSummary } from "../support/summaries.ts";
import { expectCells, queryString, recountAbsorption, recountSporadicE } from "./recount.ts";

const catalog = useCatalog();

/** Around a year's end, where GPS days, UTC months and the eight-minute rule all cut across each other. */
const MINUTES = [-1440, -9, -6, -1, 0, 2, 8, 720];
const NEW_YEAR_GPS_MS = Date.parse("2022-12-31T23:59:42Z");

const arrival = fc.record({
  transmitter: fc.constantFrom("G01", "R02"),
  minute: fc.constantFrom(...MINUTES),
  version: fc.integer({ min: 1, max: 3 }),
});
/** What is in one round happens at once. A rollup may be killed at its nth request. */
const round = fc.record({
  batches: fc.array(fc.array(arrival, { minLength: 1, maxLength: 4 }), { maxLength: 3 }),
  rollups: fc.array(fc.option(fc.nat(40), { freq: 2 }), { maxLength: 2 }),
});

/** The same for a repeated delivery. Another version has other values, and starts at another second of its minute. */
function summaryOf({ transmitter, minute, version }) {
  const random = new Random(version, `${transmitter} ${minute}`);
  const { id: _, ...values } = randomSummary(random, NEW_YEAR_GPS_MS + 60_000 * minute + 15_000 * version - 5000);
  return madeSummary({ ...values, transmitter, receiver: "metopa" });
}

const versionOf = ({ version }) =>
  recordVersion(objectVersion({ bucket: "inbox", key: "made-up" }, `etag${version}`, `2024-01-0${version}`), 0, 0);

const QUERIES = [
  {},
  { groupBy: ["year", "latitude"], latitudeBin: 45, threshold: 0.06 },
  { groupBy: ["height", "mission"], heightBin: 10, position: "corrected", criterion: "snr-std", threshold: 0.04 },
];

test("statistics equal a recount after duplicate, reordered, concurrent and replaced arrivals", async () => {
  const property = fc.asyncProperty(fc.array(round, { minLength: 2, maxLength: 5 }), fc.nat(), async (rounds, seed) => {
    const run = await catalog.runWith();
    const random = new Random(seed, "delays");
    const unsteady = (lastRequest = null) => {
      let requests = 0;
      return intercepted(catalog.bench.services, async (_name, _input, send) => {
        for (let turns = 200 * random.unit() ** 4; turns >= 1; turns--) await nextTurn();
        if (lastRequest !== null && requests++ >= lastRequest) throw new Error("Killed");
        return send();
      });
    };
    const deliver = async (batch) => {
      for (const one of batch) await storeSummaries(unsteady(), run.name, [summaryOf(one)], versionOf(one));
    };
    const rollUp = (lastRequest) => run.rollUp(unsteady(lastRequest)).catch((e) => expect(e.message).toBe("Killed"));
    for (const { batches, rollups } of rounds) await Promise.all([...batches.map(deliver), ...rollups.map(rollUp)]);

    const byVersion = rounds.flatMap(({ batches }) => batches.flat()).sort((a, b) => a.version - b.version);
    const latest = [...new Map(byVersion.map(summaryOf).map((summary) => [summary.id, summary])).values()];
    // An answer that claims to be complete must be so already.
    const early = await run.sporadicE();
    if (!early.pending) expectCells(early, recountSporadicE(latest, {}));
    const north = latest.filter(({ latitudeDeg }) => latitudeDeg >= 0);
    expect(new Set((await run.search("latitude=0,90")).items)).toEqual(new Set(north));

    await run.rollUp();
    for (const query of QUERIES) {
      const answer = await run.sporadicE(queryString(query));
      expect(answer.pending).toBe(false);
      expectCells(answer, recountSporadicE(latest, query));
    }
    expectCells(await run.absorption("groupBy=month"), recountAbsorption(latest, { groupBy: ["month"] }));
  });
  await fc.assert(property, { seed: 2009, numRuns: 20, endOnFailure: true });
});
