import { describe, expect, test } from "vitest";
import { compareCatalogues, comparePositionSchema } from "../../lib/queries/compare.ts";
import { inIdOrder, summarySortKey } from "../../lib/queries/ids.ts";
import { lackingOccultations } from "../../lib/queries/lacking.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { madeLayer, madeSummary, mixedArchive, randomSummary } from "../support/summaries.ts";
import { memoryStore } from "./memory-store.ts";

const random = new Random(7, "compare");
const shared = mixedArchive(random, 400);
const reanalysed = (summary) => {
  const { absorption, sporadicE, layers } = randomSummary(random, 0);
  const moved = summary.layers.map((layer) => ({
    ...layer,
    perigeeHeightKm: layer.perigeeHeightKm + (random.chance(0.8) ? 0.5 : 3),
    heightKm: layer.heightKm && layer.heightKm + Math.round(random.between(-2, 2)),
  }));
  return { ...summary, absorption, sporadicE, layers: random.chance(0.8) ? moved.reverse() : layers };
};
/** One id, whose copies start in two months of UTC. */
const atMonthsEnd = ["2023-06-30T23:59:50Z", "2023-07-01T00:00:05Z"].map((startTime) => madeSummary({ startTime }));
const base = inIdOrder([...shared.filter(() => random.chance(0.9)), atMonthsEnd[0]]);
const run = inIdOrder([...shared.filter(() => random.chance(0.8)).map(reanalysed), atMonthsEnd[1]]);

const catalogues = (isPacked = [() => true, () => true], sides = [base, run]) =>
  sides.map((summaries, i) => memoryStore(summaries, { isPacked: isPacked[i] }).catalogue);
const PACKINGS = [
  ["packed", undefined],
  ["not rolled up", [() => false, () => false]],
  ["partly changed", [(day) => day.endsWith("1"), (day) => day > "2023"]],
];

function recount(before, after) {
  const pairs = before.flatMap((a) => after.filter(({ id }) => id === a.id).map((b) => [a, b]));
  const whose = (field, had, has) => pairs.filter(([a, b]) => a.sporadicE[field] === had && b.sporadicE[field] === has);
  const change = (field) => ({
    gained: whose(field, false, true).length,
    lost: whose(field, true, false).length,
    kept: whose(field, true, true).length,
  });
  const located = (summary) => summary.layers.filter((layer) => layer.located);
  const heights = pairs.flatMap(([a, b]) => {
    const free = located(b);
    return located(a).flatMap((was) => {
      const distance = (layer) => Math.abs(layer.perigeeHeightKm - was.perigeeHeightKm);
      const [nearest] = free.sort((one, other) => distance(one) - distance(other));
      return nearest && distance(nearest) <= 1.4 ? { id: b.id, shift: free.shift().heightKm - was.heightKm } : [];
    });
  });
  const ratios = pairs
    .filter(([a, b]) => a.absorption && b.absorption)
    .map(([a, b]) => ({ id: b.id, shift: b.absorption.meanY - a.absorption.meanY }));
  const sums = (shifts) => ({
    count: shifts.length,
    changed: shifts.filter(({ shift }) => shift !== 0).length,
    sum: expect.closeTo(
      shifts.reduce((sum, { shift }) => sum + shift, 0),
      9,
    ),
    sumOfSquares: expect.closeTo(
      shifts.reduce((sum, { shift }) => sum + shift ** 2, 0),
      9,
    ),
    largest: shifts.toSorted((a, b) => Math.abs(b.shift) - Math.abs(a.shift))[0],
  });
  const [lost, gained] = [0, 1].map((side) => pairs.flatMap((pair) => located(pair[side])).length - heights.length);
  const examples = (had) =>
    whose("detected", had, !had)
      .map(([{ id }]) => id)
      .slice(0, 5);
  return {
    occultations: {
      common: pairs.length,
      onlyInBase: before.length - pairs.length,
      onlyInRun: after.length - pairs.length,
    },
    detections: change("detected"),
    eligible: change("eligible"),
    locatedLayers: { gained, lost, kept: heights.length },
    examples: { gained: examples(false), lost: examples(true) },
    heightKm: sums(heights),
    meanY: sums(ratios),
  };
}

describe.each(PACKINGS)("with days that are %s", (_, isPacked) => {
  const sides = catalogues(isPacked);

  test("a comparison equals a recount, whole and a page at a time", async () => {
    expect(await compareCatalogues(...sides)).toMatchObject({ differences: recount(base, run), position: null });
    let [page, pages] = [{ position: undefined }, 0];
    for (; page.position !== null; pages++) {
      const from = page.position && comparePositionSchema.parse(JSON.parse(JSON.stringify(page.position)));
      page = await compareCatalogues(...sides, { from, timeIsUp: () => true });
    }
    expect(pages).toBeGreaterThan(4);
    expect(page.differences).toEqual(recount(base, run));
    expect(page.days.compared).toBe(page.days.total);
  });

  test("a comparison keeps to its days, and resumes in the middle of one as an earlier release's cursor asks", async () => {
    const next = summarySortKey(base[150].id);
    const { differences: nothing } = await compareCatalogues(...sides, { firstDay: "20300101" });
    const { differences } = await compareCatalogues(...sides, {
      lastDay: "20230630",
      from: { next, differences: nothing },
    });
    const asked = ({ id }) => summarySortKey(id) >= next && summarySortKey(id) < "20230701";
    expect(differences).toEqual(recount(base.filter(asked), run.filter(asked)));
  });

  test("a run lacks the occultations of which it has no cut within eight minutes", async () => {
    const at = (transmitter, time) => madeSummary({ transmitter, startTime: `2023-${time}:00Z` });
    const wanted = [
      at("J01", "06-30T23:57"),
      at("J02", "07-01T00:02"),
      at("J03", "06-30T23:55"),
      at("J04", "06-30T12:00"),
    ];
    const held = [
      at("J01", "07-01T00:05"),
      at("J02", "06-30T23:59"),
      at("J03", "07-01T00:04"),
      at("J04", "06-30T11:52"),
    ];
    const [before, after] = [
      [...base, ...wanted],
      [...run, ...held],
    ];
    const minute = ({ startTime }) => Math.floor((Date.parse(startTime) + 18_000) / 60_000);
    const isCut = (a, b) => a.id.slice(0, -12) === b.id.slice(0, -12) && Math.abs(minute(a) - minute(b)) <= 8;
    const expected = before.filter((a) => !after.some((b) => isCut(a, b))).map(({ id }) => id);
    expect(expected.filter((id) => id.includes("-J"))).toEqual([wanted[2].id]);

    const both = catalogues(isPacked, [before, after]);
    const { ids, ...rest } = await lackingOccultations(...both, { limit: 1000 });
    expect([ids.sort(), rest]).toEqual([expected.sort(), { count: expected.length, finished: true }]);
    expect(await lackingOccultations(...both, { limit: 2 })).toMatchObject({
      count: expected.length,
      ids: { length: 2 },
    });
    expect(await lackingOccultations(...both, { timeIsUp: () => true })).toMatchObject({ finished: false });
  });
});

test("a layer is matched with the nearest of the other run's, and with no other", async () => {
  const having = (...heights) => [
    madeSummary({ layers: heights.map(([perigeeHeightKm, heightKm]) => madeLayer({ perigeeHeightKm, heightKm })) }),
  ];
  const sides = catalogues(undefined, [having([100, 104], [100.1, 90]), having([98.65, 120], [100.5, 105])]);
  expect((await compareCatalogues(...sides)).differences).toMatchObject({
    locatedLayers: { gained: 1, lost: 1, kept: 1 },
    heightKm: { count: 1, sum: 1 },
  });
});
