import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { expect, onTestFinished, test } from "vitest";
import { ApiClient } from "../../cli/client/api-client.ts";
import { createServices, s3Config } from "../../lib/storage/cloud/services.ts";
import { getItem } from "../../lib/storage/cloud/table.ts";
import { TimedHandler } from "../../lib/storage/cloud/timeouts.ts";

const OBJECT = { Bucket: "bucket", Key: "key" };
const LARGE = Buffer.alloc(9 * 2 ** 20, 7);

/** A service on loopback. `answer` is told how often it has been asked at that path and target. */
async function service(answer) {
  const tries = new Map();
  const server = createServer((request, response) => {
    const call = `${request.url} ${request.headers["x-amz-target"]}`;
    tries.set(call, (tries.get(call) ?? 0) + 1);
    request.resume().on("end", () => answer(response, tries.get(call)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const env = {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${server.address().port}`,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "test",
    AWS_SECRET_ACCESS_KEY: "test",
    LIMBSCAN_TABLE: "table",
  };
  const s3 = (firstTimeoutMs) => new S3Client({ ...s3Config(env), requestHandler: new TimedHandler(firstTimeoutMs) });
  return { env, s3, tries: () => [...tries.values()] };
}

function sendHalf(response, bytes) {
  response.writeHead(200, { "content-length": bytes.length }).write(bytes.subarray(0, bytes.length / 2));
}

test("each of the functions' clients repeats a call that gets no answer, well within an API request's time", async () => {
  const { env, tries } = await service((response, attempt) => attempt > 1 && response.end());
  const services = createServices(env);
  await Promise.all([
    getItem(services, { pk: "a", sk: "b" }),
    services.s3.send(new PutObjectCommand({ ...OBJECT, Body: "text" })),
    services.sqs.send(new SendMessageCommand({ QueueUrl: "queue", MessageBody: "text" })).catch(ignoreChecksum),
  ]);
  expect(tries()).toEqual([2, 2, 2]);
}, 20_000);

/** The stand-in's empty answer lacks the digest of the message. */
function ignoreChecksum(error) {
  if (!/InvalidChecksum/.test(error.message)) throw error;
}

test.each([
  ["stalls", () => {}],
  ["is cut", (response) => setImmediate(() => response.destroy())],
])("a small object whose download %s midway is fetched again", async (_, then) => {
  const bytes = Buffer.alloc(100_000, 3);
  const { s3, tries } = await service((response, attempt) => {
    if (attempt > 1) return response.end(bytes);
    sendHalf(response, bytes);
    then(response);
  });
  const { Body } = await s3(200).send(new GetObjectCommand(OBJECT));
  expect(bytes.equals(await Body.transformToByteArray())).toBe(true);
  expect(tries()[0]).toBeGreaterThan(1);
});

test.each([0, 18, 60, 93])("a listing that is cut at byte %i under status 200 is asked for again", async (end) => {
  const entries = ["a", "b"].map((key) => `<Contents><Key>${key}</Key></Contents>`).join("");
  const xml = `<ListBucketResult>${entries}<IsTruncated>true</IsTruncated></ListBucketResult>`;
  const { s3 } = await service((response, attempt) => response.end(attempt > 1 ? xml : xml.slice(0, end)));
  const listing = await s3().send(new ListObjectsV2Command({ Bucket: "bucket" }));
  expect(listing).toMatchObject({ Contents: [{ Key: "a" }, { Key: "b" }], IsTruncated: true });
});

test.each([0, 9])("an answer of the API that is cut at byte %i under status 200 is asked for again", async (end) => {
  const json = '{"items":[1,2]}';
  const { env } = await service((response, attempt) =>
    response.setHeader("content-type", "application/json").end(attempt > 1 ? json : json.slice(0, end)),
  );
  expect(await new ApiClient(env.AWS_ENDPOINT_URL).get("/v1/files")).toEqual({ items: [1, 2] });
});

test("a call that is always slow gets more time on each try", async () => {
  const { s3, tries } = await service((response) => setTimeout(() => response.end(), 300));
  await s3(100).send(new PutObjectCommand({ ...OBJECT, Body: "text" }));
  expect(tries()[0]).toBeGreaterThan(2);
});

test("a large download that stalls ends in an error", async () => {
  const { s3 } = await service((response) => sendHalf(response, LARGE));
  const { Body } = await s3(50).send(new GetObjectCommand(OBJECT));
  await expect(buffer(Body)).rejects.toThrow(/stalled/);
});

test("a large download waits for a reader that is busy", async () => {
  const { s3 } = await service((response) => response.end(LARGE));
  const { Body, $metadata } = await s3(50).send(new GetObjectCommand(OBJECT));
  await sleep(600 * $metadata.attempts);
  expect(LARGE.equals(await buffer(Body))).toBe(true);
});
