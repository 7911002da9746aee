import { expect, test } from "vitest";
import { scratch, withScratch } from "../../lib/science/signal/scratch.ts";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { SOUNDING } from "../support/inputs.ts";
import { atmPhs, conPhs, ropp } from "../support/layouts.ts";
import { outcomesOf, read } from "./support.ts";

const OTHER = simulate(randomScenario(7, { sampleRateHz: 50, bottomKm: 6 })).occultation;

const WRITERS = [
  ["atmPhs", atmPhs],
  ["conPhs", conPhs],
  ["ROPP", (o) => ropp([o, o])],
];

test.each(WRITERS)("the result from %s does not depend on what the shared memory held", async (_, write) => {
  const bytes = write(SOUNDING);
  const results = [];
  // The first round only sizes that memory, to its limit.
  for (const leftover of [0, 0, Number.NaN, 12345.6]) {
    withScratch(() => scratch(4 * 2 ** 20, leftover));
    results.push(await outcomesOf(bytes));
  }
  expect(results[1][0].profile.summary.id).toBe(SOUNDING.id);
  expect(results.slice(2)).toEqual([results[1], results[1]]);
});

test.each(WRITERS)("what was read or analysed from %s is not overwritten by the next file", async (_, write) => {
  // The first files only size the memory that later ones share.
  for (const o of [OTHER, SOUNDING]) await outcomesOf(write(o));
  const kept = [await outcomesOf(write(SOUNDING)), await read(write(SOUNDING))];
  const copy = structuredClone(kept);
  await outcomesOf(write(OTHER));
  expect(kept[0][0].profile.summary.id).toBe(SOUNDING.id);
  expect(kept).toEqual(copy);
});
