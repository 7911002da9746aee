import { DeleteObjectCommand, GetObjectCommand } from "@aws-sdk/client-s3";
import { PutCommand } from "@aws-sdk/lib-dynamodb";
import { mockClient } from "aws-sdk-client-mock";
import { afterAll, beforeAll, expect, test } from "vitest";
import { lambdaContext } from "../../cli/local/context.ts";
import { createHandler as createDeadLetter } from "../../functions/dead-letter.ts";
import { processFile } from "../../lib/index.ts";
import { sqsEvent, startBench } from "../support/local.ts";
import { HTML_PAGE, shortSounding } from "../support/soundings.ts";
import { fileUnder, from, origin } from "./support.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

const remove = (Key) => bench.services.s3.send(new DeleteObjectCommand({ Bucket: bench.services.inboxBucket, Key }));
const named = (name, message) => Object.assign(new Error(message), { name });

/** Fails the calls that `match` selects while `work` runs, and lets the others through to the emulator. */
async function failing(client, match, error, work) {
  const send = client.send.bind(client);
  const mock = mockClient(client);
  mock.send.callsFake(send);
  mock.on(...match).rejects(error);
  try {
    return await work();
  } finally {
    mock.restore();
  }
}

test("an arrival gives the summary that the library gives for the same file", async () => {
  const { bytes, id } = shortSounding(1, { class: "moderate", topKm: 135, bottomKm: 2 });
  expect(await bench.arrive("full.nc", bytes)).toEqual([]);
  const [{ profile }] = await processFile(bytes, { source: "full.nc" });
  expect(profile.summary.layers).toHaveLength(1);
  expect((await bench.get(`/v1/occultations/${id}`)).body).toBe(JSON.stringify(profile.summary));
  expect(await fileUnder(bench, "full.nc")).toMatchObject({ status: "processed", ids: [id], run: "live", error: null });
});

test("S3's test event is acknowledged, and the real events around it are processed", async () => {
  const [first, second] = [shortSounding(2), shortSounding(3)];
  const testEvent = { Service: "Amazon S3", Event: "s3:TestEvent", Time: "2024-01-01T00:00:00.000Z", Bucket: "inbox" };
  const batch = [await bench.put("first", first.bytes), testEvent, await bench.put("second", second.bytes)];
  expect(await bench.deliver(batch)).toEqual([]);
  expect(await origin(bench, first.id)).toEqual(from("first", first));
  expect(await origin(bench, second.id)).toEqual(from("second", second));
});

test.each(["day 7/a+b é.nc", "100% <b>#1?.nc", "a%20b&c=d.nc"])("the key %s stays as it is", async (key) => {
  const file = shortSounding(100 + key.length);
  expect(await bench.arrive(key, file.bytes)).toEqual([]);
  expect(await origin(bench, file.id)).toEqual(from(key, file));
  expect(await fileUnder(bench, key)).toMatchObject({ key, status: "processed" });
});

test.each([
  ["bridge/a b+é.nc", "bridge/a+b%2B%C3%A9.nc", 201],
  ["bridge/c+d%20.nc", "bridge/c+d%20.nc", 202],
  ["bridge/e+100%.nc", "bridge/e+100%.nc", 203],
])("the key %s is found when EventBridge spells it %s", async (key, spelling, seed) => {
  const file = shortSounding(seed);
  await bench.put(key, file.bytes);
  const detail = { bucket: { name: bench.services.inboxBucket }, object: { key: spelling } };
  expect(await bench.deliver([{ "detail-type": "Object Created", time: "2024-01-01T00:00:00Z", detail }])).toEqual([]);
  expect(await origin(bench, file.id)).toEqual(from(key, file));
});

test("two receivers that see one transmitter in the same minute give two records", async () => {
  const shared = { transmitter: "G07", startTime: "2021-03-04T05:06:07Z" };
  const files = ["SIM1", "SIM2"].map((receiver) => shortSounding(4, { ...shared, receiver }));
  await bench.deliver([await bench.put("one", files[0].bytes), await bench.put("two", files[1].bytes)]);
  expect(await origin(bench, "sim1-G07-202103040506")).toEqual(from("one", files[0]));
  expect(await origin(bench, "sim2-G07-202103040506")).toEqual(from("two", files[1]));
});

test("a bad file is refused with its reason, is not tried again, and spares its batch", async () => {
  const good = shortSounding(5);
  expect(await bench.deliver([await bench.put("page.nc", HTML_PAGE), await bench.put("good", good.bytes)])).toEqual([]);
  const { status, error } = await fileUnder(bench, "page.nc");
  expect([status, error.code]).toEqual(["refused", "html-page"]);
  expect(error.message).toContain("403 Forbidden");
  expect(await origin(bench, good.id)).toEqual(from("good", good));
});

test("a message that names no file fails alone", async () => {
  const good = shortSounding(6);
  const batch = ["not JSON", await bench.put("beside", good.bytes), { hello: 1 }];
  expect((await bench.deliver(batch)).sort()).toEqual(["message-0", "message-2"]);
  expect(await origin(bench, good.id)).toEqual(from("beside", good));
});

test("an object deleted before it is read is refused as such", async () => {
  const { bytes, id } = shortSounding(7);
  const event = await bench.put("gone", bytes);
  await remove("gone");
  expect(await bench.deliver([event])).toEqual([]);
  expect(await fileUnder(bench, "gone")).toMatchObject({ status: "refused", error: { code: "object-deleted" } });
  expect((await bench.get(`/v1/occultations/${id}`)).status).toBe(404);
});

test("deleting a processed object leaves its result and status, also when its event comes again", async () => {
  const file = shortSounding(8);
  const event = await bench.put("kept", file.bytes);
  await bench.deliver([event]);
  await remove("kept");
  expect(await bench.deliver([event])).toEqual([]);
  expect(await origin(bench, file.id)).toEqual(from("kept", file));
  expect((await fileUnder(bench, "kept")).status).toBe("processed");
});

test("a throttled write fails only its own message, which succeeds when it comes again", async () => {
  const [slow, quick] = [shortSounding(9), shortSounding(10)];
  const batch = [await bench.put("slow", slow.bytes), await bench.put("quick", quick.bytes)];
  const summaryOfSlow = [PutCommand, { Item: { sk: `${slow.id.slice(-12)}#${slow.id.toLowerCase()}` } }];
  const throttled = named("ProvisionedThroughputExceededException", "Rate exceeded");
  expect(await failing(bench.services.db, summaryOfSlow, throttled, () => bench.deliver(batch))).toEqual(["message-0"]);
  expect(await fileUnder(bench, "slow")).toMatchObject({ status: "pending", error: { code: "service-error" } });
  expect((await fileUnder(bench, "quick")).status).toBe("processed");

  expect(await bench.deliver([batch[0]])).toEqual([]);
  expect(await fileUnder(bench, "slow")).toMatchObject({ status: "processed", error: null });
  expect(await origin(bench, slow.id)).toEqual(from("slow", slow));
});

test("a throttled read makes the API answer 503 with a time to come back", async () => {
  const { db } = bench.services;
  const mock = mockClient(db).rejects(named("ThrottlingException", "Rate exceeded"));
  const reply = await bench.get("/v1/occultations/sim1-G07-202103040506").finally(() => mock.restore());
  expect([reply.status, reply.headers["retry-after"]]).toEqual([503, "2"]);
});

test("a file that uses up its tries shows as failed with the cause, and a retry brings it back", async () => {
  const file = shortSounding(11);
  const event = await bench.put("unlucky", file.bytes);
  const slowDown = named("SlowDown", "Please reduce your request rate.");
  expect(await failing(bench.services.s3, [GetObjectCommand], slowDown, () => bench.deliver([event]))).toHaveLength(1);
  await createDeadLetter(bench.services)(sqsEvent([event]), lambdaContext("dead-letter", 60));
  expect((await bench.get("/v1/files?status=failed")).json.items).toMatchObject([
    { key: "unlucky", error: { message: "SlowDown: Please reduce your request rate." } },
  ]);

  expect((await bench.call("POST", "/v1/files/retry", {})).json.items).toMatchObject([{ key: "unlucky" }]);
  expect(await bench.deliver(await bench.queued())).toEqual([]);
  expect(await origin(bench, file.id)).toEqual(from("unlucky", file));
  expect((await bench.get("/v1/files?status=failed")).json.items).toEqual([]);
});

test("a dead letter that duplicates a processed arrival does not mark it failed", async () => {
  const event = await bench.put("twice", shortSounding(12).bytes);
  await bench.deliver([event]);
  await createDeadLetter(bench.services)(sqsEvent([event]), lambdaContext("dead-letter", 60));
  expect((await fileUnder(bench, "twice")).status).toBe("processed");
});
