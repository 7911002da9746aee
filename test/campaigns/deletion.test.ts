import { setTimeout as sleep } from "node:timers/promises";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { BatchWriteCommand } from "@aws-sdk/lib-dynamodb";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { lambdaContext } from "../../cli/local/context.ts";
import { createHandler as createRollup } from "../../functions/rollup.ts";
import { listCampaigns } from "../../lib/storage/campaigns/records.ts";
import { writingTo } from "../../lib/storage/cloud/run-writers.ts";
import { beforeRequests, everything, shortOfTime, startCampaignBench } from "../support/campaigns.ts";
import { shortSounding } from "../support/soundings.ts";

let bench;
let files;
beforeAll(async () => {
  bench = await startCampaignBench();
  files = await bench.fill("in/", 2);
  await bench.arrive(files[0].key, files[0].bytes);
  // Its name starts with that of the run that is deleted.
  await bench.campaign({ run: "trial-2" });
  await derive();
});
afterAll(() => bench.stop());

const remove = async (run, body = { confirm: true }) => (await bench.call("POST", `/v1/runs/${run}/delete`, body)).json;
const stored = () => everything(bench.services);

async function derive() {
  for (const task of ["snapshots", "snapshots", "exports"])
    await createRollup(bench.services)({ task }, lambdaContext("rollup", 900));
}

async function fillTrial() {
  await bench.campaign({ run: "trial", token: "trial", source: { type: "keys", keys: files.map(({ key }) => key) } });
  await derive();
  await derive();
}

/** One invocation of the latest deletion, with no time to wait or to go on. */
async function oneStep() {
  const { id, attempt } = (await listCampaigns(bench.services)).find(({ selection }) => selection.kind === "deletion");
  const event = { step: "prepare", campaign: id, attempt };
  return (await bench.invoke({ name: "campaign-steps", event }, shortOfTime())).next;
}

test("without confirmation it says what it would remove, and with it leaves all as it was before the run", async () => {
  const before = await stored();
  await fillTrial();
  const filled = await stored();
  for (const kind of ["profiles/trial/", "snapshots/trial/", "exports/run=trial/", "key-lists/", "EXPORT#trial "])
    expect(Object.keys(filled).join()).toContain(kind);
  expect(await remove("Trial", {})).toMatchObject({
    status: "planned",
    contents: { occultations: 2, notInDefault: 1, exact: true, profiles: true, exports: 2, campaigns: 1 },
  });
  expect(await stored()).toEqual(filled);

  expect((await remove("trial")).status).toBe("deleting");
  expect((await bench.get("/v1/runs/trial")).json.isBeingDeleted).toBe(true);
  for (const reply of [
    await bench.get("/v1/occultations?run=trial"),
    await bench.get("/v1/statistics/sporadic-e?run=trial"),
    await bench.call("POST", "/v1/runs/trial/promote", { force: true }),
    await bench.call("POST", "/v1/campaigns", { run: "trial" }),
  ])
    expect(reply.json.detail).toMatch(/"trial" is being deleted/);
  await bench.driveAll();
  expect(await stored()).toEqual(before);
  expect((await remove("trial")).status).toBe(404);
});

test("a large run goes over many invocations, with what a dead worker left on days that were never marked", async () => {
  const before = await stored();
  await bench.campaign({ run: "trial" });
  const { db, s3, table, dataBucket } = bench.services;
  const item = (_, i) => ({ PutRequest: { Item: { pk: `OCC#trial#19990101#${i % 8}`, sk: String(i) } } });
  await db.send(new BatchWriteCommand({ RequestItems: { [table]: Array.from({ length: 25 }, item) } }));
  for (let i = 0; i < 12; i++)
    await s3.send(new PutObjectCommand({ Bucket: dataBucket, Key: `profiles/trial/${i}`, Body: "x" }));
  // Small pages stand in for a large run.
  onTestFinished(beforeRequests(db, (input) => input.TotalSegments && Object.assign(input, { Limit: 3 })));
  onTestFinished(beforeRequests(s3, (input) => input.MaxKeys && Object.assign(input, { MaxKeys: 5 })));
  await remove("trial");
  const removed = [];
  while ((await oneStep()) === "prepare") removed.push((await remove("trial", {})).removedRecords);
  expect(new Set(removed).size).toBeGreaterThan(2);
  expect(removed.at(-1)).toBeGreaterThan(25);
  expect(await stored()).toEqual(before);
});

test("it waits for a writer that has begun, and admits no other", async () => {
  const before = await stored();
  await bench.campaign({ run: "trial" });
  const { s3, dataBucket } = bench.services;
  const late = new PutObjectCommand({ Bucket: dataBucket, Key: "snapshots/trial/late", Body: "x" });
  let deleting;
  await writingTo(bench.services, "trial", async () => {
    await remove("trial");
    expect(await writingTo(bench.services, "trial", async () => "written")).toBeNull();
    deleting = bench.driveAll();
    await sleep(400);
    await s3.send(late);
  });
  await deleting;
  expect(await stored()).toEqual(before);
});

test("a key list stays while another run has it", async () => {
  const source = { type: "keys", keys: [files[1].key] };
  for (const run of ["trial", "keeper"]) await bench.campaign({ run, source });
  await remove("trial");
  await bench.driveAll();
  const refilled = await bench.campaign({ run: "refill", source: { type: "run", run: "keeper" } });
  expect(refilled).toMatchObject({ files: { total: 1, processed: 1 }, notices: [] });
});

test("the default is refused, also when it becomes that meanwhile, and so is a run that is being filled", async () => {
  expect(await remove("live")).toMatchObject({ status: 409, detail: expect.stringMatching(/is the default/) });
  const { id } = await bench.start({ run: "next" });
  expect(await remove("next")).toMatchObject({ status: 409, detail: expect.stringContaining(`cancel ${id}`) });
  await bench.driveAll();
  const unhook = beforeRequests(bench.services.db, async ({ Item }) => {
    if (Item?.sk !== "default-run") return;
    unhook();
    await bench.call("POST", "/v1/runs/next/promote");
  });
  expect(await remove("next")).toMatchObject({ status: 409, detail: expect.stringMatching(/is the default/) });
  await bench.driveAll();
});

test("the first run goes for good, once no ingestion can still be writing to it", async () => {
  await bench.call("POST", "/v1/runs/undo-promotion");
  await bench.driveAll();
  // The queue shows no message in flight, as SQS's approximate count may for a minute.
  const unhook = beforeRequests(bench.services.s3, async ({ Key }, command) => {
    if (Key !== "in/slow_nc" || command !== "GetObjectCommand") return;
    unhook();
    await bench.call("POST", "/v1/runs/next/promote");
    await bench.driveAll();
    expect((await remove("live", {})).contents.isFormerDefault).toBe(true);
    await remove("live");
    const objects = async () => Object.keys(await stored());
    const begun = await objects();
    expect([await oneStep(), await objects()]).toEqual(["prepare", begun]);
  });
  expect(await bench.arrive("in/slow_nc", shortSounding(8).bytes)).toEqual([]);
  await bench.driveAll();

  const { key, bytes, id } = { ...shortSounding(9), key: "in/later_nc" };
  await bench.arrive(key, bytes);
  expect(await bench.summary(id)).not.toBeNull();
  for (const target of ["/v1/runs/live", "/v1/occultations?run=live"])
    expect((await bench.get(target)).status).toBe(404);
  expect((await bench.get("/v1/runs")).json.items.map(({ name }) => name)).not.toContain("live");
  expect((await bench.call("POST", "/v1/runs/undo-promotion")).json.detail).toMatch(/no promotion to undo/);
  expect(Object.keys(await stored()).filter((name) => /\blive\b/.test(name))).toEqual([]);
});
