import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createServices } from "../../lib/storage/cloud/services.ts";
import { campaignStatus } from "../../lib/use-cases/campaigns/status.ts";
import { beforeRequests, inboxPrefix, shortOfTime, startCampaignBench } from "../support/campaigns.ts";
import { s3Event } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";

let bench;
beforeAll(async () => {
  bench = await startCampaignBench();
});
afterAll(() => bench.stop());

const request = (name) => ({ run: name, source: inboxPrefix(`${name}/`) });
const files = (total, counts) => ({ total, processed: 0, refused: 0, failed: 0, remaining: 0, ...counts });
const retry = async ({ id }) => (await bench.call("POST", `/v1/campaigns/${id}/retry`)).json;

/** The keys of the inbox that are read while `work` runs. */
async function keysRead(work) {
  const keys = [];
  const remove = beforeRequests(bench.services.s3, ({ Bucket, Key }, command) => {
    if (command === "GetObjectCommand" && Bucket === bench.services.inboxBucket) keys.push(Key);
  });
  await work().finally(remove);
  return keys.sort();
}

describe("counts stay exact", () => {
  test("when each batch runs three times at once, and once more afterwards", async () => {
    await bench.fill("twice/", 9);
    await bench.put("twice/bad_nc", HTML_PAGE);
    const ended = await bench.drive(await bench.start(request("twice")), async (invocation) => {
      await Promise.all([1, 2, 3].map(() => bench.invoke(invocation)));
      return bench.invoke(invocation);
    });
    expect(ended).toMatchObject({
      status: "completed",
      files: files(10, { processed: 9, refused: 1 }),
      counts: { processed: 9, refused: 1 },
      causes: [{ code: "html-page", count: 1, example: { source: "twice/bad_nc" } }],
    });
    expect(await bench.failures(ended.id)).toHaveLength(1);
  });

  test.each([1, 2, 3, 4, 5, 6])("when write number %i to the campaign's records is lost", async (lost) => {
    const name = `lost-${lost}`;
    await bench.fill(`${name}/`, 5);
    const started = await bench.start(request(name));
    let writes = 0;
    const remove = beforeRequests(bench.services.db, ({ Item, Key }, command) => {
      const isWrite = /^(Put|Update)/.test(command) && (Item ?? Key).pk.startsWith("CAMPAIGN");
      if (isWrite && ++writes === lost) throw new Error("The connection broke.");
    });
    const ended = await bench.drive(started).finally(remove);
    expect(writes).toBeGreaterThan(lost);
    expect(ended).toMatchObject({ status: "completed", files: files(5, { processed: 5 }), counts: { processed: 5 } });
  });
});

test("a file that comes shorter than it was listed is read again before it is refused", async () => {
  const [cutOnce, replaced] = await bench.fill("short/", 2);
  const started = await bench.start(request("short"));
  await bench.prepare(started);
  await bench.put(replaced.key, replaced.bytes.subarray(0, 5000));
  const { s3 } = bench.services;
  const { send } = s3;
  s3.send = async (command) => {
    const reply = await send.call(s3, command);
    if (command.input.Key !== cutOnce.key) return reply;
    s3.send = send;
    return { ...reply, ContentLength: 5000, Body: Readable.from([Buffer.from(cutOnce.bytes.subarray(0, 5000))]) };
  };
  expect(await bench.drive(started)).toMatchObject({
    files: files(2, { processed: 1, refused: 1 }),
    causes: [{ code: "truncated", example: { source: replaced.key } }],
  });
});

test("a bundle goes on from where each invocation left it, and lists its bad members a page at a time", async () => {
  const soundings = [1, 2, 3, 4, 5].map((seed) => shortSounding(seed));
  const broken = ["x_nc", "y_nc", "z_nc"].map((name) => ({ name, bytes: soundings[0].bytes.slice(0, 5000) }));
  await bench.put("bundle/day.tar.gz", gzipSync(await tarOf([broken[0], ...soundings, ...broken.slice(1)])));
  let invocations = 0;
  const ended = await bench.drive(await bench.start(request("bundle")), (invocation) => {
    if (invocation.name !== "campaign-worker") return bench.invoke(invocation);
    invocations++;
    return bench.invoke(invocation, shortOfTime(2));
  });
  expect(invocations).toBe(4);
  expect(ended).toMatchObject({ files: files(1, { processed: 1 }), counts: { processed: 5, refused: 3 } });
  for (const { id, name } of soundings)
    expect((await bench.summary(id, "bundle")).source).toBe(`bundle/day.tar.gz#${name}`);
  expect((await bench.failures(ended.id, 2)).map(({ member, error }) => [member, error.code])).toEqual(
    broken.map(({ name }) => [name, "truncated"]),
  );
});

test("a bundle with no occultation in it is refused", async () => {
  await bench.put("notes/notes.tar", await tarOf([{ name: "README.txt", bytes: Buffer.from("Nothing here.") }]));
  expect(await bench.campaign(request("notes"))).toMatchObject({
    files: files(1, { refused: 1 }),
    causes: [{ code: "empty-file", count: 1 }],
  });
});

test("files that kill their worker are singled out, and the rest of their batch is processed", async () => {
  const all = await bench.fill("poison/", 4);
  const deadly = [all[1].key, all[2].key];
  let die;
  const remove = beforeRequests(bench.services.s3, ({ Key }) => (deadly.includes(Key) ? new Promise(die) : null));
  const ended = await bench
    .drive(
      await bench.start(request("poison")),
      (invocation) =>
        new Promise((resolve, reject) => {
          die = () => reject(new Error("Runtime.OutOfMemory"));
          bench.invoke(invocation).then(resolve, reject);
        }),
    )
    .finally(remove);
  expect(ended).toMatchObject({ status: "completed", files: files(4, { processed: 2, failed: 2 }) });
  expect((await bench.failures(ended.id)).map(({ key, error }) => [key, error.code])).toEqual(
    deadly.map((key) => [key, "crash-error"]),
  );
  expect(await bench.drive(await retry(ended))).toMatchObject({ files: files(4, { processed: 4 }), causes: [] });
});

test.each([
  ["was throttled", (_) => Promise.reject(new Error("Lambda.TooManyRequestsException"))],
  [
    "threw",
    (invocation) => {
      const remove = beforeRequests(bench.services.s3, () => Promise.reject(new Error("S3 is down.")));
      return bench.invoke(invocation).finally(remove);
    },
  ],
])("after an invocation that %s, files are still taken side by side", async (name, failing) => {
  const run = name.replace(" ", "-");
  await bench.fill(`${run}/`, 4);
  const [retryCounts, written] = [[], []];
  const remove = beforeRequests(bench.services.db, ({ Item }) => Item?.ledgerKey !== undefined && written.push(Item));
  const ended = await bench
    .drive(await bench.start(request(run)), (invocation) => {
      if (invocation.name !== "campaign-worker") return bench.invoke(invocation);
      return retryCounts.push(invocation.event.retryCount) <= 2 ? failing(invocation) : bench.invoke(invocation);
    })
    .finally(remove);
  expect(ended.files).toEqual(files(4, { processed: 4 }));
  expect(retryCounts).toEqual([0, 1, 2]);
  expect(written.map(({ suspect, totals }) => [suspect, totals.processed])).toEqual([[undefined, 4]]);
});

test("a passing fault is tried again, a lasting one fails only its file, and a retry reads only what gave nothing", async () => {
  const all = await bench.fill("faults/", 6);
  await bench.put("faults/bad_nc", HTML_PAGE);
  let passing = 1;
  const remove = beforeRequests(bench.services.s3, ({ Key }) => {
    if (Key === all[4].key || (Key === all[0].key && passing-- > 0)) throw new Error("S3 is down.");
  });
  const ended = await bench.campaign(request("faults")).finally(remove);
  expect(ended.files).toEqual(files(7, { processed: 5, refused: 1, failed: 1 }));
  expect(ended.causes.map(({ code }) => code)).toEqual(["html-page", "service-error"]);

  await bench.put("faults/bad_nc", shortSounding(77).bytes);
  const again = await retry(ended);
  expect(again).toMatchObject({ status: "running", attempt: 2, files: files(7, { processed: 5, remaining: 2 }) });
  expect(await keysRead(() => bench.drive(again))).toEqual([all[4].key, "faults/bad_nc"]);
  expect(await bench.status(ended.id)).toMatchObject({ files: files(7, { processed: 7 }), counts: { processed: 7 } });
  expect(await bench.failures(ended.id)).toEqual([]);
  expect(await retry(ended)).toMatchObject({ status: "completed", attempt: 2 });
});

test("a cancelled campaign does no more, and its retry does only what never ran", async () => {
  const all = await bench.fill("cancel/", 10);
  const started = await bench.start(request("cancel"));
  await bench.prepare(started);
  await bench.work(started, [1]);
  const running = await bench.status(started.id);
  expect(running).toMatchObject({ status: "running", files: files(10, { processed: 4, remaining: 6 }) });
  expect(running.timeLeftS).toBe(Math.round(6 / running.filesPerS));
  expect((await bench.call("POST", `/v1/campaigns/${started.id}/retry`)).status).toBe(409);

  expect((await bench.call("POST", `/v1/campaigns/${started.id}/cancel`)).json.status).toBe("cancelled");
  expect(await keysRead(() => Promise.all([bench.work(started, [0, 2]), bench.drive(started)]))).toEqual([]);
  const again = await retry(started);
  expect(await keysRead(() => bench.work(started, [0, 2]))).toEqual([]);
  expect(await keysRead(() => bench.drive(again))).toEqual([...all.slice(0, 4), ...all.slice(8)].map(({ key }) => key));
  expect((await bench.status(started.id)).files).toEqual(files(10, { processed: 10 }));
  expect((await bench.call("POST", `/v1/campaigns/${started.id}/cancel`)).status).toBe(409);
});

test("a campaign whose batch keeps failing ends as failed, and says how much is left", async () => {
  await bench.fill("broken/", 6);
  const ended = await bench.drive(await bench.start(request("broken")), (invocation) =>
    invocation.event.Items?.[0].part === 1 ? Promise.reject(new Error("No such function.")) : bench.invoke(invocation),
  );
  expect(ended).toMatchObject({ status: "failed", files: files(6, { processed: 4, remaining: 2 }) });
  expect(ended.error).toMatch(/^2 files were not reached/);
});

test("of versions written in the same second, the one that live ingestion kept wins", async () => {
  const { id, bytes } = shortSounding(500);
  const keys = [..."abc"].map((name) => `versions/${name}`);
  await Promise.all(keys.map((key) => bench.put(key, bytes)));
  // Each key in turn arrives last, so no other order can pass by luck.
  for (const [round, last] of keys.entries()) {
    for (const key of [...keys.filter((other) => other !== last), last])
      await bench.deliver([s3Event("limbscan-inbox", key)]);
    await bench.campaign({ run: `versions-${round}`, source: inboxPrefix("versions/") });
    expect(await bench.summary(id, `versions-${round}`)).toEqual(await bench.summary(id, "live"));
  }
});

test("the status of 230 parts takes two reads, and its failures are listed across blocks", async () => {
  bench.env.LIMBSCAN_CAMPAIGN_PART_FILES = "1";
  const keys = Array.from({ length: 230 }, (_, i) => `bad/${String(i).padStart(3, "0")}`);
  await bench.put(keys[0], HTML_PAGE);
  const started = await bench.start({ run: "wide", source: { type: "keys", keys } });
  await bench.prepare(started);
  const parts = [0, 99, 100, 101, 229];
  await bench.work(started, parts);

  let reads = 0;
  // Clients of its own, since the workers that earlier tests left hanging still renew their leases.
  const services = createServices(bench.env);
  for (const client of [services.db, services.s3]) beforeRequests(client, () => reads++);
  const status = await campaignStatus(services, started.id);
  expect(reads).toBe(2);
  expect(status.files).toEqual({ total: 230, processed: 0, refused: 5, failed: 0, remaining: 225 });
  expect(status.causes.map(({ code, count }) => [code, count])).toEqual([
    ["object-deleted", 4],
    ["html-page", 1],
  ]);
  expect((await bench.failures(started.id, 2)).map(({ key }) => key)).toEqual(parts.map((part) => keys[part]));
});
