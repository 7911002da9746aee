import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { packColumn, unpackColumn } from "../../lib/queries/columns/column.ts";
import { decodeFile, encodeFile } from "../../lib/queries/columns/file.ts";
import { DIMENSION_NAMES } from "../../lib/queries/dimensions.ts";
import { CRITERIA, FLAG, POSITIONS } from "../../lib/queries/sounding.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import {
  getManifest,
  getRunState,
  getSnapshot,
  isOutdated,
  publish,
  putSnapshot,
} from "../../lib/storage/snapshots/manifest.ts";
import { needsRollup, rollUp } from "../../lib/use-cases/rollup/roll-up.ts";
import { rollUpStep } from "../../lib/use-cases/rollup/step.ts";
import { useCatalog } from "../support/catalog.ts";
import { removeFolder, scratchFolder, startBench } from "../support/local.ts";
import { madeLayer, madeSummary, mixedArchive } from "../support/summaries.ts";
import { expectRecount, randomQueries } from "./random-queries.ts";
import { expectCells, queryString, recountSporadicE, recountWhole } from "./recount.ts";

const catalog = useCatalog();

const ADDED_IN_2 = /^(id\.|layers\.|sums\.|meanY|algorithmVersion|layer\.azimuth)|dipLatitude/;
const ADDED_IN_3 =
  /^(e-region\.|corrected\.localTime|day|universalTime|top|sigmaPhi|tec|layer\.(focus|lever))|driftRatio/i;

/** Replaces a run's snapshots by some with the columns of an older layout. In layout 1 no cut is yet known to be a duplicate. */
async function downgrade(services, run, layout) {
  const { manifestKey, revision } = await getRunState(services, run);
  const { format, days, months } = structuredClone(await getManifest(services, manifestKey));
  const named = layout > 1 && { layout };
  for (const [month, { key, missions }] of Object.entries(months)) {
    const stored = await getSnapshot(services, key);
    const isNewer = (name) => ADDED_IN_3.test(name) || (layout === 1 && ADDED_IN_2.test(name));
    const columns = new Map([...decodeFile(stored)].filter(([name]) => !isNewer(name)));
    const flags = Float64Array.from(unpackColumn(columns.get("flags")).raw, (bits) => bits % FLAG.duplicate);
    if (layout === 1) columns.set("flags", packColumn(flags, { whole: true }));
    const { bytes, headerBytes } = encodeFile(columns, layout === 1 ? undefined : { missions, versions: ["1"] });
    months[month] = {
      key: await putSnapshot(services, run, revision + 1, month, bytes),
      headerBytes,
      missions,
      ...named,
    };
  }
  for (const [day, { changes }] of Object.entries(days)) days[day] = { key: "never-read", changes, ...named };
  await publish(services, run, revision + 1, { format, days, months });
}

const outdatedMonths = async (services, run) => {
  const { months } = await getManifest(services, (await getRunState(services, run)).manifestKey);
  return Object.values(months).filter(isOutdated).length;
};

test("snapshots that lack columns are rebuilt unasked, and answers are right before, meanwhile and after", async () => {
  const { services } = catalog.bench;
  const random = new Random(6, "upgrade");
  const acrossMonths = ["2023-06-30T23:56:00Z", "2023-07-01T00:03:00Z"].map((startTime) => madeSummary({ startTime }));
  const archive = [...mixedArchive(random, 80), ...acrossMonths].map((summary) => ({
    ...summary,
    azimuthDeg: null,
    sporadicE: { ...summary.sporadicE, fRegion: null },
  }));
  const run = await catalog.runWith(archive);
  await downgrade(services, run.name, 1);
  expect(needsRollup({ ...(await getRunState(services, run.name)), sweptRevision: 2 })).toBe(true);

  const left = [];
  for (let backlog = true; ; ) {
    left.push(await outdatedMonths(services, run.name));
    const queries = randomQueries(random, archive);
    await expectRecount([run], archive, queries);
    for (const position of ["apparent", "corrected"]) {
      const answer = await run.sporadicE(`groupBy=dipLatitude&position=${position}`);
      expectCells(answer, recountSporadicE(archive, { groupBy: ["dipLatitude"], position }));
    }
    if (!backlog) break;
    if (left.length === 2) {
      const layers = [madeLayer({ heightKm: 104, inclinationDeg: 2 })];
      archive.push(madeSummary({ startTime: "2022-04-11T12:00:00Z", algorithmVersion: "2", s4: 0.5, layers }));
      await run.store(archive.slice(-1));
    }
    ({ backlog } = await rollUpStep(services, run.name, 0));
  }
  expect(left).toEqual([6, 5, 3, 2, 1, 0]);
  const state = await getRunState(services, run.name);
  expect(needsRollup({ ...state, sweptRevision: state.revision })).toBe(false);
});

test.each([1, 2])(
  "snapshots of layout %i answer every grouping and criterion before they are rebuilt",
  async (layout) => {
    const random = new Random(layout, "older");
    const ofAlgorithm1 = (summary) => ({
      ...summary,
      azimuthDeg: null,
      sporadicE: { ...summary.sporadicE, fRegion: null },
    });
    const archive = mixedArchive(random, 60).map(layout === 1 ? ofAlgorithm1 : (summary) => summary);
    const run = await catalog.runWith(archive);
    await downgrade(catalog.bench.services, run.name, layout);
    for (const [i, name] of DIMENSION_NAMES.entries()) {
      const query = { groupBy: [name], position: POSITIONS[i % 3], criterion: CRITERIA[i % 7] ?? "s4" };
      const answer = await run.sporadicE(queryString(query));
      expectCells(answer, recountSporadicE(archive, query), name);
      expect(answer).toMatchObject(recountWhole(archive, query));
    }
    expect(await outdatedMonths(catalog.bench.services, run.name)).toBeGreaterThan(4);
  },
);

test.each([1, 2])(
  "the snapshots that the release of format %i wrote answer at once, and after their rebuilding",
  async (format) => {
    const dataDir = scratchFolder();
    onTestFinished(() => removeFolder(dataDir));
    execFileSync("tar", ["-xzf", join(import.meta.dirname, `../fixtures/format-${format}/data.tar.gz`), "-C", dataDir]);
    const { services, get, stop } = await startBench({}, dataDir);
    onTestFinished(stop);
    const { items } = (await get("/v1/occultations?run=live")).json;
    const query = { groupBy: ["dipLatitude", "day", "driftRatio", "height"] };
    for (const outdated of [true, false]) {
      expect((await outdatedMonths(services, "live")) > 0).toBe(outdated);
      const answer = (await get(`/v1/statistics/sporadic-e?run=live&${queryString(query)}`)).json;
      expectCells(answer, recountSporadicE(items, query));
      expect(answer.algorithmVersions).toEqual({ [format]: items.length });
      expect(answer.fallbacks.position).toBe(items.length);
      await rollUp(services, 60_000);
    }
  },
);
