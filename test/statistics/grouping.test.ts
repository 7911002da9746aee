import { expect, test } from "vitest";
import { absorptionAnswerSchema, sporadicEAnswerSchema } from "../../lib/queries/answers.ts";
import { DIMENSION_NAMES, PROFILE_DIMENSIONS } from "../../lib/queries/dimensions.ts";
import { magneticLatitudeDeg } from "../../lib/queries/magnetic.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { SHARED_FILTERS } from "../support/filters.ts";
import { upgradedArchive } from "../support/summaries.ts";
import { memoryStore } from "./memory-store.ts";
import { distinct, expectCells, queryString, recountAbsorption, recountSporadicE } from "./recount.ts";

const archive = upgradedArchive(new Random(1, "grouping"), 400);
const run = memoryStore(archive);

const GROUPINGS = [
  {},
  ...DIMENSION_NAMES.map((name) => ({ groupBy: [name] })),
  { groupBy: ["latitude", "longitude"], latitudeBin: 30, longitudeBin: 70 },
  { groupBy: ["season", "magneticLatitude"], magneticLatitudeBin: 22.5, threshold: 0.5 },
  { groupBy: ["height", "localTime"], heightBin: 2.5, localTimeBin: 6, criterion: "snr-std" },
  { groupBy: ["inclination", "mission", "height"], inclinationBin: 0.3, heightBin: 20, threshold: 0.08 },
  { groupBy: ["longitude", "latitude", "localTime"], latitudeBin: 0.1, longitudeBin: 0.1, localTimeBin: 0.1 },
  { groupBy: DIMENSION_NAMES.slice(0, 8) },
  { groupBy: DIMENSION_NAMES.slice(8, 15) },
  { groupBy: DIMENSION_NAMES.slice(13) },
];

test.each(GROUPINGS)("sporadic E by %j equals a recount, at every position", async (grouping) => {
  for (const position of ["apparent", "e-region", "corrected"]) {
    const query = { ...grouping, position };
    const answer = await run.sporadicE(queryString(query));
    expectCells(sporadicEAnswerSchema.parse(answer), recountSporadicE(archive, query));
    const [{ profiles, eligible, detected, located, simulated }] = recountSporadicE(archive, { ...query, groupBy: [] });
    expect(answer.totals).toEqual({ profiles, eligible, detected, located, simulated });
  }
});

test.each([[], ...PROFILE_DIMENSIONS.map((name) => [name]), ["season", "mission"]].map((groupBy) => ({ groupBy })))(
  "absorption by $groupBy equals a recount",
  async (query) => {
    const answer = await run.absorption(queryString(query));
    expectCells(absorptionAnswerSchema.parse(answer), recountAbsorption(archive, query));
  },
);

test.each([
  ...SHARED_FILTERS,
  [
    "magneticLatitude=-15,15",
    (s) => Math.abs(magneticLatitudeDeg(s.latitudeDeg, s.longitudeDeg, Date.parse(s.startTime))) <= 15,
  ],
])("both statistics keep to %s", async (filter, meaning) => {
  const keep = (summary) => !summary.markedBad && meaning(summary);
  const expected = recountSporadicE(archive, { position: "apparent" }, keep);
  expect(expected[0].profiles).toBeGreaterThan(0);
  expectCells(await run.sporadicE(`${filter}&position=apparent`), expected);
  expectCells(await run.absorption(filter), recountAbsorption(archive, {}, keep));
});

test("records marked bad are left out unless they are asked for", async () => {
  const bad = distinct(archive).filter(({ markedBad }) => markedBad).length;
  const profiles = async (query) => (await run.sporadicE(query)).totals.profiles;
  expect(bad).toBeGreaterThan(10);
  expect(await profiles("markedBad=true")).toBe(bad);
  expect(await profiles("markedBad=any")).toBe(bad + (await profiles("")));
  expectCells(await run.absorption("markedBad=any"), recountAbsorption(archive, {}, Boolean));
});

test("cells come in the order of groupBy, with those that lack a value last", async () => {
  const { cells } = await run.sporadicE("groupBy=season,inclination&inclinationBin=5&threshold=0");
  const inOrder = ["DJF", "MAM", "JJA", "SON"].flatMap((season) => [-5, 0, null].map((edge) => [season, edge]));
  expect(cells.map((cell) => [cell.season, cell.inclination])).toEqual(inOrder);
});

test("queries that run at the same time do not disturb each other", async () => {
  const answers = await Promise.all(GROUPINGS.map((query) => run.sporadicE(queryString(query))));
  for (const [i, query] of GROUPINGS.entries()) expectCells(answers[i], recountSporadicE(archive, query));
});
