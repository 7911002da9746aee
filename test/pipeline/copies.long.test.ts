import { afterAll, beforeAll, test } from "vitest";
import { startBench } from "../support/local.ts";
import { hasSharedData } from "../support/shared-data.ts";
import { measuredCopies, raceCopies } from "./copies.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

test.skipIf(!hasSharedData)(
  "any order, repetition and racing of the measured sounding's copies leaves the good one",
  () => raceCopies(bench, measuredCopies(), { seed: 2, numRuns: 20 }),
);
