import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { expect, onTestFinished, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { ALGORITHM_VERSION } from "../../lib/model/version.ts";
import { eventually, jsonLines, removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { s3At, startServe } from "../support/serve.ts";
import { shortSounding } from "../support/soundings.ts";

test("the first release's data show two versions after an arrival, and one after upgrade and promote", async () => {
  const dataDir = scratchFolder();
  execFileSync("tar", ["-xzf", join(import.meta.dirname, "../fixtures/format-1/data.tar.gz"), "-C", dataDir]);
  const server = await startServe(dataDir, ["--jobs", "1"]);
  onTestFinished(() => server.kill().then(() => removeFolder(dataDir)));
  const campaign = (...args) => runCli(["campaign", ...args, "--api", server.url]);
  const ids = async () => (await server.get("/v1/occultations")).items.map(({ id }) => id);
  const versions = async () => (await server.get("/v1/statistics/sporadic-e")).algorithmVersions;

  const { name, bytes, id } = shortSounding(4242);
  await s3At(server.url).send(new PutObjectCommand({ Bucket: "limbscan-inbox", Key: name, Body: bytes }));
  // The folder has one upload waiting in its queue.
  const mixed = await eventually(async () => (await versions())[ALGORITHM_VERSION] === 2 && versions());
  expect(mixed[1]).toBeGreaterThan(0);
  const before = await ids();
  expect(before).toContain(id);

  const run = `strict-v${ALGORITHM_VERSION}`;
  expect((await campaign("upgrade", "--dry-run")).stdout).toContain(`Dry run for run "${run}"`);
  const upgraded = await campaign("upgrade");
  expect(upgraded.status).toBe(0);
  expect(upgraded.stdout).toContain(`Algorithm     1 to ${ALGORITHM_VERSION}`);
  expect(upgraded.stdout).toContain(`${before.length} in both, 0 only in "strict"`);
  expect(upgraded.stdout).toContain(`limbscan campaign promote ${run}`);
  const [old, made] = await Promise.all(["strict", run].map((each) => server.get(`/v1/runs/${each}`)));
  expect(old.parameters.s4Threshold).not.toBe(0.2);
  expect(old.isDefault).toBe(true);
  // What the operator chose is kept, and the earlier algorithm's own defaults are not.
  expect(old.parameters.layerMinSigmaKm).not.toBe(DEFAULT_PARAMETERS.layerMinSigmaKm);
  expect(made.parameters).toEqual({ ...DEFAULT_PARAMETERS, s4Threshold: old.parameters.s4Threshold });

  const [again] = jsonLines((await campaign("upgrade", "--json")).stdout);
  expect((await server.get(`/v1/campaigns?run=${run}`)).items).toMatchObject([{ id: again.campaign.id, attempt: 1 }]);

  expect(await campaign("promote", run)).toMatchObject({ status: 0, stderr: "" });
  await eventually(async () => (await versions())[ALGORITHM_VERSION] === mixed[1] + 2);
  expect(Object.keys(await versions())).toEqual([ALGORITHM_VERSION]);
  expect(await ids()).toEqual(before);
  expect((await campaign("upgrade")).stdout).toMatch(/nothing to upgrade/);
});
