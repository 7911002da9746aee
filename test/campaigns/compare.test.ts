import { afterAll, beforeAll, expect, test } from "vitest";
import { resolveParameters } from "../../lib/model/parameters.ts";
import { dayOf } from "../../lib/queries/ids.ts";
import { markingChangedDays } from "../../lib/storage/cloud/days.ts";
import { storeCopy } from "../../lib/storage/cloud/occultations.ts";
import { ensureRun, newRun } from "../../lib/storage/cloud/runs.ts";
import { compareRuns } from "../../lib/use-cases/campaigns/runs/compare.ts";
import { startBench } from "../support/local.ts";

const layer = (perigeeHeightKm, heightKm) => ({ perigeeHeightKm, heightKm, located: heightKm !== null });
const summary = (detected, meanY, layers = [], eligible = true) => ({
  sporadicE: { eligible, detected },
  absorption: meanY === null ? null : { meanY, bands: [] },
  layers,
});

/** The id, and the summaries of the base and of the run. */
const CASES = [
  ["a-G01-202101010000", summary(true, 0.5, [layer(100, 105)]), summary(true, 0.75, [layer(100.2, 108)])],
  ["a-G02-202101010000", summary(false, 0.5), summary(true, 0.5, [layer(99, 101)])],
  ["a-G03-202101010005", summary(true, 1, [layer(100, 102)]), summary(false, null, [layer(100, null)], false)],
  ["a-G04-202101012359", summary(true, 1), null],
  // The two layers change places in the order of strength, which is no shift of 12 km.
  [
    "a-G01-202101020000",
    summary(true, 1, [layer(98, 100), layer(110, 112)]),
    summary(true, 0.5, [layer(110, 111), layer(98, 100)]),
  ],
  ["a-G01-202101030000", null, summary(true, 1)],
  ["a-G02-202101030000", null, summary(false, 1)],
  ["a-G01-202101040000", summary(true, 1), null],
];

let bench;
let runs;
beforeAll(async () => {
  bench = await startBench();
  const { services } = bench;
  runs = [newRun("live"), newRun("next", resolveParameters({ s4Threshold: 0.3 }))];
  for (const [side, run] of runs.entries()) {
    await ensureRun(services, run);
    await markingChangedDays(services, run.name, async (days) => {
      for (const [id, ...pair] of CASES.filter((each) => each[side + 1])) {
        days.add(dayOf(id));
        await storeCopy(services, run.name, { summary: { id, source: id, ...pair[side] }, version: "1" });
      }
    });
  }
});
afterAll(() => bench.stop());

const EXPECTED = {
  run: "next",
  base: "live",
  parameters: [{ name: "s4Threshold", base: 0.2, run: 0.3 }],
  occultations: { common: 4, onlyInBase: 2, onlyInRun: 2 },
  detections: { gained: 1, lost: 1, kept: 2 },
  eligible: { gained: 0, lost: 1, kept: 3 },
  locatedLayers: { gained: 1, lost: 1, kept: 3 },
  heightShiftKm: { count: 3, changed: 2, mean: 2 / 3, rms: Math.sqrt(10 / 3), largest: { id: CASES[0][0], shift: 3 } },
  meanYShift: {
    count: 3,
    changed: 2,
    mean: -0.25 / 3,
    rms: Math.sqrt(0.3125 / 3),
    largest: { id: CASES[4][0], shift: -0.5 },
  },
  examples: { gained: [CASES[1][0]], lost: [CASES[2][0]] },
  days: { compared: 4, total: 4 },
};

test("a comparison with the default run counts what was gained, lost and shifted", async () => {
  expect((await bench.get("/v1/runs/next/compare")).json).toMatchObject({ ...EXPECTED, nextCursor: null });
});

test("a comparison that has time for one day a request comes to the same", async () => {
  let page = { position: undefined };
  let requests = 0;
  for (; page.position !== null; requests++)
    page = await compareRuns(bench.services, ...runs, { from: page.position, timeIsUp: () => true });
  expect(requests).toBe(4);
  expect(page.totals).toMatchObject(EXPECTED);
});

test("a range of days limits it, and with no pair the shifts are null", async () => {
  expect((await bench.get("/v1/runs/live/compare?base=next&from=2021-01-03&to=2021-01-03")).json).toMatchObject({
    occultations: { common: 0, onlyInBase: 2, onlyInRun: 0 },
    meanYShift: { count: 0, mean: null, rms: null, largest: null },
  });
});

test.each([
  ["next/compare?base=none", 404],
  ["none/compare", 404],
  ["live/compare", 400],
  ["next/compare?cursor=x", 400],
  ["next/compare?from=2021-01-03&to=2021-01-01", 400],
])("%s is answered with %i", async (target, status) => {
  expect((await bench.get(`/v1/runs/${target}`)).status).toBe(status);
});
