import { gzipSync } from "node:zlib";
import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { storeCopy } from "../../lib/storage/cloud/occultations.ts";
import { everything, startCampaignBench } from "../support/campaigns.ts";
import { shortSounding, tarOf } from "../support/soundings.ts";

const parameters = { s4WindowKm: 3 };
const [plain, zipped, changed, deleted, bundled, later] = [0, 1, 2, 3, 4, 5].map((seed) => shortSounding(seed));

let bench;
beforeAll(async () => {
  bench = await startCampaignBench();
  for (const [key, { bytes }] of Object.entries({ "plain#1_nc": plain, changed, deleted })) await bench.put(key, bytes);
  await bench.put("zipped_nc.gz", gzipSync(zipped.bytes));
  await bench.put("day.tar", await tarOf([bundled]));
  await bench.campaign({ run: "whole", parameters });
  await bench.campaign({ run: "lean", parameters, profiles: false });
});
afterAll(() => bench.stop());

const profile = async ({ id }, run) => (await bench.get(`/v1/occultations/${id}/profile?run=${run}`)).json;
const storedProfiles = async () =>
  Object.keys(await everything(bench.services)).filter((key) => key.includes("/profiles/lean/"));

test("a run without profiles has the same summaries, and makes the same profile when it is asked for", async () => {
  const summaries = async (run) => (await bench.get(`/v1/occultations?run=${run}`)).json.items;
  expect(await summaries("lean")).toHaveLength(5);
  expect(await summaries("lean")).toEqual(await summaries("whole"));
  for (const sounding of [plain, zipped]) {
    const made = await profile(sounding, "lean");
    expect([made.summary.id, made.provenance.parameters.s4WindowKm]).toEqual([sounding.id, 3]);
    expect(made).toEqual({ ...(await profile(sounding, "whole")), run: "lean" });
  }
  expect(await storedProfiles()).toEqual([]);
});

test("it says why not when the file is a bundle, has changed or is gone, or the algorithm is another", async () => {
  await bench.put("changed", gzipSync(changed.bytes));
  await bench.services.s3.send(new DeleteObjectCommand({ Bucket: bench.services.inboxBucket, Key: "deleted" }));
  const older = { ...(await bench.summary(zipped.id, "lean")), id: "sim1-G09-199901010000", algorithmVersion: "1" };
  await storeCopy(bench.services, "lean", { summary: older, version: "1" });
  for (const [sounding, reason] of [
    [bundled, /day\.tar#.*lies in a bundle/],
    [changed, /has changed/],
    [deleted, /has been deleted/],
    [older, /algorithm version 1, and this release has/],
  ])
    expect(await profile(sounding, "lean")).toMatchObject({ status: 409, detail: expect.stringMatching(reason) });
});

test("the first campaign fixes the choice, for later campaigns, their estimates and arrivals", async () => {
  const ask = async (run, more) => (await bench.call("POST", "/v1/campaigns", { run, parameters, ...more })).json;
  expect((await ask("whole", { profiles: false })).detail).toMatch(/"whole" keeps profiles/);
  expect((await ask("lean", { profiles: true })).detail).toMatch(/"lean" keeps summaries alone/);
  const [lean, whole] = [await ask("lean", { dryRun: true }), await ask("whole", { dryRun: true })];
  expect((1e6 * lean.estimatedCostUsd) / lean.estimatedOccultations).toBeLessThanOrEqual(3.5);
  expect(whole.estimatedCostUsd).toBeGreaterThan(2 * lean.estimatedCostUsd);

  await bench.call("POST", "/v1/runs/lean/promote");
  await bench.arrive("later_nc", later.bytes);
  expect((await profile(later, "lean")).summary.id).toBe(later.id);
  expect(await storedProfiles()).toEqual([]);
  expect((await bench.get("/v1/runs/lean")).json.profiles).toBe(false);
});
