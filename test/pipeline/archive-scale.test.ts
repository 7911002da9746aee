import { randomBytes } from "node:crypto";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createHandler as createIngest } from "../../functions/ingest.ts";
import { INGEST, ingestBatch } from "../../lib/storage/cloud/resources.ts";
import { intercepted } from "../support/catalog.ts";
import { eventually, sqsEvent, startBench } from "../support/local.ts";
import { shortSounding, tarOf } from "../support/soundings.ts";
import { zipOf } from "../support/zip.ts";
import { counted, deliverThrough, filesUnder, fileUnder, from, hurried, origin } from "./support.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

test("a plain tar is taken up where it paused, without reading its start again", async () => {
  const files = [1, 2, 3].map((seed) => ({ ...shortSounding(seed), name: `${"long/".repeat(60)}${seed}_nc` }));
  const tar = await tarOf(files);
  const lengths = [];
  const measuring = intercepted(bench.services, async (name, _input, send) => {
    const reply = await send();
    if (name === "GetObjectCommand") lengths.push(reply.ContentLength);
    return reply;
  });
  for (let batch = [await bench.put("plain.tar", tar)]; batch.length > 0; batch = await bench.queued())
    expect(await deliverThrough(measuring, batch, hurried())).toEqual([]);
  expect(lengths.map((bytes) => Math.round((3 * bytes) / tar.length))).toEqual([3, 2, 1]);
  expect(await fileUnder(bench, "plain.tar")).toMatchObject({
    status: "processed",
    counts: { processed: 3 },
    error: null,
  });
  for (const file of files) expect(await origin(bench, file.id)).toEqual(from(`plain.tar#${file.name}`, file));
});

test("a zip is taken up where it paused", async () => {
  const files = [8, 9].map((seed) => shortSounding(seed));
  for (let batch = [await bench.put("day.zip", zipOf(files))]; batch.length > 0; batch = await bench.queued())
    expect(await bench.deliver(batch, hurried())).toEqual([]);
  expect(await fileUnder(bench, "day.zip")).toMatchObject({ ids: files.map(({ id }) => id), counts: { processed: 2 } });
});

test("a gzipped bundle whose start takes all of an invocation's time is put off, and then fails with the cause", async () => {
  const padding = { name: "padding.bin", bytes: randomBytes(9 * 2 ** 20) };
  const bytes = gzipSync(await tarOf([padding, shortSounding(4)]), { level: 0 });
  let invocations = 0;
  for (let batch = [await bench.put("late.tgz", bytes)]; batch.length > 0; batch = await bench.queued(), invocations++)
    expect(await bench.deliver(batch, hurried())).toEqual([]);
  expect(invocations).toBe(4);
  const error = { code: "timeout-error", message: expect.stringContaining("plain .tar") };
  expect(await fileUnder(bench, "late.tgz")).toMatchObject({ status: "failed", error });

  await bench.call("POST", "/v1/files/retry", {});
  for (const context of [hurried(), hurried(), undefined]) await bench.deliver(await bench.queued(), context);
  expect(await fileUnder(bench, "late.tgz")).toMatchObject({
    status: "processed",
    counts: { processed: 1 },
    error: null,
  });
});

test("a gzipped bundle is read up to the limit and refused beyond it, where a plain one goes on", async () => {
  const files = [5, 6, 7].map((seed) => shortSounding(seed));
  const { gzippedBundleBytes } = INGEST;
  INGEST.gzippedBundleBytes = files[0].bytes.length + 4096;
  onTestFinished(() => void Object.assign(INGEST, { gzippedBundleBytes }));
  const tar = await tarOf(files);
  await bench.arrive("long.tgz", gzipSync(tar));
  const error = { code: "too-large", message: expect.stringContaining("first 2 members were read") };
  expect(await filesUnder(bench, "long.tgz")).toMatchObject([{ counts: { processed: 2, refused: 1 }, error }, {}, {}]);
  await bench.arrive("long.tar", tar);
  expect(await fileUnder(bench, "long.tar")).toMatchObject({ counts: { processed: 3, refused: 0 } });
});

test("a batch gets through a table that throttles any item's second write and third read", async () => {
  const files = Array.from({ length: 12 }, (_, i) => shortSounding(i, { startTime: `2020-02-02T${10 + i}:00:00Z` }));
  const events = [];
  for (const file of files) events.push(await bench.put(file.id, file.bytes));
  await bench.arrive("opens-the-run", shortSounding(20).bytes);
  const calls = new Map();
  const throttling = intercepted(bench.services, async (name, { Key, Item }, send) => {
    const { pk, sk } = Item ?? Key ?? {};
    const call = `${name === "GetCommand" ? "read" : "write"} ${pk} ${sk}`;
    calls.set(call, (calls.get(call) ?? 0) + 1);
    if (pk && calls.get(call) > (name === "GetCommand" ? 2 : 1)) throw new Error(`Throttled: ${call}`);
    return send();
  });
  expect(await deliverThrough(throttling, events)).toEqual([]);
  expect(calls.get("write CHANGES live")).toBe(1);
  expect((await counted(bench, "2020-02-02")).profiles).toBe(files.length);
});

test("at any concurrency, batches end more rarely than one item can be written", () => {
  // An instance that never waits, and spends 13 ms on a file.
  const FILES_A_SECOND = 75;
  for (let instances = 2; instances <= 1000; instances++) {
    const { size, windowS } = ingestBatch(instances);
    expect(instances * Math.max(FILES_A_SECOND / size, 1 / windowS)).toBeLessThan(1000);
    expect(6 * INGEST.timeoutS + windowS).toBeLessThanOrEqual(INGEST.visibilityS);
  }
});

test("the status of a file does not wait for one that keeps killing its invocation", async () => {
  const events = [
    await bench.put("killer", shortSounding(21).bytes),
    await bench.put("beside", shortSounding(22).bytes),
  ];
  const { promise: death, reject: die } = Promise.withResolvers();
  const hanging = intercepted(bench.services, (_name, { Key }, send) => (Key === "killer" ? death : send()));
  const { Records } = sqsEvent(events);
  for (const record of Records) record.attributes.ApproximateReceiveCount = "3";
  const invocation = createIngest(hanging)({ Records }, hurried());
  expect((await eventually(() => fileUnder(bench, "beside"), 20)).status).toBe("processed");
  die(new Error("Injected."));
  expect((await invocation).batchItemFailures).toHaveLength(1);
});
