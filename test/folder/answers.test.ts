import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import { FolderClient } from "../../cli/client/folder-client.ts";
import { startProxy } from "../../cli/explore-server/proxy.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { objectVersion, recordVersion } from "../../lib/storage/cloud/copies.ts";
import { runSchema } from "../../lib/use-cases/campaigns/schemas.ts";
import { refreshExports } from "../../lib/use-cases/export/refresh.ts";
import { expectRecount, randomQueries } from "../statistics/random-queries.ts";
import { useCatalog } from "../support/catalog.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";
import { madeSummary, upgradedArchive } from "../support/summaries.ts";
import { current, fill, folderRun } from "./support.ts";

const catalog = useCatalog();
const root = scratchFolder();
afterAll(() => removeFolder(root));

test("a folder, a deployment and its export equal a recount, with copies, reruns and new versions among the inputs", async () => {
  const random = new Random(14, "folder");
  const good = upgradedArchive(random, 160).map((summary) => current(summary));
  const sample = (share) => good.filter(({ markedBad }) => !markedBad && random.chance(share));
  const spoilt = (summary, source) => ({ ...summary, source, markedBad: true, latitudeDeg: -summary.latitudeDeg });
  const copies = sample(0.3).map((summary) => spoilt(summary, `other-centre/${summary.source}`));
  // Each of these is first overwritten by a bad version, so that its copy under another name must take over.
  const overwritten = sample(0.1);
  const moved = (summary) => ({ ...summary, source: `z/${summary.source}` });
  const arrivals = [...good, ...copies, ...overwritten.map(moved), ...sample(0.3)]
    .map((summary) => ({ summary, place: random.unit() }))
    .sort((a, b) => a.place - b.place)
    .map(({ summary }) => summary);
  const batches = [
    { version: "1", summaries: arrivals.slice(0, 120) },
    { version: "1", summaries: arrivals.slice(100) },
    { version: "2", summaries: overwritten.map((summary) => spoilt(summary, summary.source)) },
  ];

  const [folder, exported] = [join(root, "filled"), join(root, "exported")];
  const deployment = await catalog.runWith();
  for (const [i, { version, summaries }] of batches.entries()) {
    await fill(folder, summaries, { version, closes: i < 2 });
    const ofObject = objectVersion({ bucket: "inbox", key: "any" }, version, `2024-01-0${version}T00:00:00Z`);
    await deployment.store(summaries, recordVersion(ofObject, 0, 0));
  }
  await deployment.rollUp();
  await refreshExports(catalog.bench.services, { holder: "test", untilMs: Date.now() + 600_000 }, 600_000);
  mkdirSync(exported);
  for (const { month, url } of (await deployment.exports()).items) {
    writeFileSync(join(exported, `any-${month}.parquet`), Buffer.from(await (await fetch(url)).arrayBuffer()));
  }

  const runs = [folderRun(folder), folderRun(exported), deployment];
  for (let round = 0; round < 12; round++) {
    if (round === 6) await fill(folder, []);
    await expectRecount(runs, good, randomQueries(random, good));
  }
  const [ofFolder, ofExport, ofDeployment] = await Promise.all(runs.map((run) => run.search("limit=1000")));
  expect(overwritten.length).toBeGreaterThan(5);
  expect(ofFolder.items.filter(({ source }) => source.startsWith("z/"))).toHaveLength(overwritten.length);
  for (const page of [ofFolder, ofExport]) expect({ ...page, run: ofDeployment.run }).toEqual(ofDeployment);
});

test("answers follow the folder as it changes, at the threshold that it was made with", async () => {
  const folder = join(root, "changing");
  const parameters = { ...DEFAULT_PARAMETERS, s4Threshold: 0.4 };
  await fill(folder, [current(madeSummary({ s4: 0.3 }))], { parameters });
  const run = folderRun(folder);
  expect(await run.sporadicE("")).toMatchObject({ threshold: 0.4, totals: { eligible: 1, detected: 0 } });
  await fill(folder, [current(madeSummary({ s4: 0.5, startTime: "2023-06-22T01:00:00Z" }))], { parameters });
  expect((await run.sporadicE("")).totals).toMatchObject({ eligible: 2, detected: 1 });
  rmSync(join(folder, "2023-06-21.parquet"));
  expect((await run.sporadicE("")).totals).toMatchObject({ eligible: 1, detected: 1 });
  expect(readdirSync(folder)).toEqual(["2023-06-22.parquet"]);
});

test("a cache that cannot be written costs only time", async () => {
  const [folder, file] = [join(root, "uncached"), join(root, "a-file")];
  writeFileSync(file, "");
  vi.stubEnv("XDG_CACHE_HOME", file);
  await fill(folder, [current(madeSummary())]);
  const { totals } = await folderRun(folder).sporadicE("").finally(vi.unstubAllEnvs);
  expect(totals.eligible).toBe(1);
});

test("a folder that is missing or empty, and a run that it does not hold, are errors and never a rate of nothing", async () => {
  const folder = join(root, "empty");
  expect(() => folderRun(folder)).toThrow(/There is no folder/);
  mkdirSync(folder);
  await expect(folderRun(folder).sporadicE("")).rejects.toThrow(/holds no Parquet file/);
  await fill(folder, [current(madeSummary())]);
  await expect(folderRun(folder).sporadicE("run=trial")).rejects.toThrow(/no run named \\"trial\\"/);
});

test("the explorer's proxy serves a folder's summaries, and says what a folder lacks", async () => {
  const folder = join(root, "explored");
  const summary = current(madeSummary());
  const parameters = { ...DEFAULT_PARAMETERS, s4Threshold: 0.4 };
  await fill(folder, [summary], { parameters });
  const { url, stop } = await startProxy(new FolderClient(folder), 0);
  const get = async (path) => (await fetch(`${url}/v1/${path}`)).json();
  try {
    expect(await get(`occultations/${summary.id.toUpperCase()}`)).toEqual(summary);
    expect(await get("occultations/no-such-id")).toMatchObject({ status: 404 });
    expect((await get(`occultations/${summary.id}/profile`)).detail).toMatch(/holds summaries alone/);
    const [run] = (await get("runs")).items;
    expect(runSchema.parse(run)).toMatchObject({ name: "live", parameters, changedParameters: { s4Threshold: 0.4 } });
    const paths = Object.keys((await get("openapi.json")).paths);
    expect(paths).toContain("/v1/statistics/absorption");
    expect(paths).not.toContain("/v1/uploads");
  } finally {
    await stop();
  }
});
