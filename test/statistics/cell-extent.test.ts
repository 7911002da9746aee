import { expect, test } from "vitest";
import { Random } from "../../lib/science/simulation/random.ts";
import { madeSummary, pick, upgradedArchive } from "../support/summaries.ts";
import { memoryStore } from "./memory-store.ts";
import { allPages, randomQueries } from "./random-queries.ts";
import { queryString } from "./recount.ts";

const random = new Random(23, "cells");
const archive = upgradedArchive(random, 200);
const run = memoryStore(archive);

async function expectListed(cell) {
  expect(await allPages(run, cell.search), cell.search).toHaveLength(cell.eligible);
  expect(await allPages(run, cell.detectedSearch), cell.detectedSearch).toHaveLength(cell.detected);
}

test("a cell's searches list exactly its records, under random filters and groupings", async () => {
  let detections = 0;
  for (let round = 0; round < 60; round++) {
    const { cells } = await run.sporadicE(queryString(randomQueries(random, archive).sporadicE));
    const detecting = cells.filter(({ detected }) => detected > 0);
    for (const cell of [pick(random, cells), pick(random, detecting)].filter(Boolean)) {
      await expectListed(cell);
      detections += cell.detected;
    }
  }
  expect(detections).toBeGreaterThan(100);
});

test.each([
  "groupBy=localTime&localTimeBin=12&localTime=22:00,14:30",
  "groupBy=longitude&longitudeBin=120&longitude=100,−100",
  "groupBy=height&heightBin=8&position=corrected&threshold=0&perigeeHeight=90,113&emptyBins=true",
  "groupBy=year,season&month=1,6&from=2022-12-31T12:00",
])("every cell of %s lists its own records", async (query) => {
  const { cells } = await run.sporadicE(query);
  expect(cells.length).toBeGreaterThan(1);
  for (const cell of cells) await expectListed(cell);
});

test("a record on an edge is listed by one cell only, and the pole by the last", async () => {
  const onEdges = [30, 34.9999999, 35, 90].map((latitudeDeg, i) =>
    madeSummary({ latitudeDeg, transmitter: `G0${i + 1}` }),
  );
  const { sporadicE, search } = memoryStore(onEdges);
  const { cells } = await sporadicE("groupBy=latitude");
  const listed = await Promise.all(
    cells.map(async (cell) => (await search(cell.search)).items.map((s) => s.latitudeDeg)),
  );
  expect(listed).toEqual([[30, 34.9999999], [35], [90]]);
});

test.each([
  ["groupBy=latitude&latitudeBin=90&latitude=−45,", ["-45,0 cut", "0,90"]],
  ["groupBy=localTime&localTimeBin=12&localTime=22,14.5", ["0,12", "12,14.5;22,24 cut"]],
  ["groupBy=height&heightBin=10&perigeeHeight=90,104", ["90,100", "100,104 cut"]],
])("the bounds of %s say what the filter leaves", async (query, expected) => {
  const { cells, groupBy } = await run.sporadicE(query);
  expect(cells.map(({ bounds, cut }) => bounds[groupBy[0]].join(";") + (cut.length > 0 ? " cut" : ""))).toEqual(
    expected,
  );
});

test.each([
  ["season", "month=1,2,12,6", ["JJA"]],
  ["season", "from=2023-07", ["JJA"]],
  ["month", "from=2023-06-15&to=2023-07", [6]],
  ["year", "to=2023-06", [2023]],
  ["day", "from=2023-06-30T06:00", ["2023-06-30"]],
])("of the cells by %s, %s cuts %j", async (name, filters, keys) => {
  const { cells } = await run.sporadicE(`groupBy=${name}&${filters}`);
  expect(cells.filter(({ cut }) => cut.includes(name)).map((cell) => cell[name])).toEqual(keys);
});
