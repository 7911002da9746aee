import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { DeleteMessageCommand, ReceiveMessageCommand } from "@aws-sdk/client-sqs";
import { lambdaContext } from "../../cli/local/context.ts";
import { startEmulators } from "../../cli/local/emulators.ts";
import { httpEvent } from "../../cli/local/gateway.ts";
import { createHandler as createApi } from "../../functions/api.ts";
import { createHandler as createIngest } from "../../functions/ingest.ts";
import { createServices } from "../../lib/storage/cloud/services.ts";

export const cliPath = join(import.meta.dirname, "../../cli/main.ts");

export const scratchFolder = () => mkdtempSync(join(tmpdir(), "limbscan-test-"));
export const removeFolder = (path) => rmSync(path, { recursive: true, force: true });

/** None of the machine's AWS settings. The cache spares each process the stripping of types. */
export const cliEnv = {
  PATH: process.env.PATH,
  AWS_EC2_METADATA_DISABLED: "true",
  TMPDIR: tmpdir(),
  XDG_CACHE_HOME: process.env.XDG_CACHE_HOME,
  NODE_COMPILE_CACHE: join(tmpdir(), "limbscan-compile-cache"),
};

/** Runs the CLI from source. */
export function runCli(args, options = {}) {
  return new Promise((resolve) => {
    execFile(
      process.execPath,
      [cliPath, ...args],
      { env: cliEnv, maxBuffer: 1 << 28, ...options },
      (error, stdout, stderr) => resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

export const jsonLines = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Polls until `probe` gives something, which it returns. */
export async function eventually(probe, seconds = 150) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(50)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`Still false after ${seconds} s: ${probe}`);
}

let clock = 0;

/** An S3 notification as AWS words it. Each has a later time than the one before. */
export function s3Event(bucket, key) {
  clock = Math.max(clock + 1, Date.now());
  const encoded = new URLSearchParams({ key }).toString().slice(4).replaceAll("%2F", "/");
  const s3 = { s3SchemaVersion: "1.0", bucket: { name: bucket }, object: { key: encoded } };
  const eventTime = new Date(clock).toISOString();
  return { Records: [{ eventVersion: "2.1", eventSource: "aws:s3", eventName: "ObjectCreated:Put", eventTime, s3 }] };
}

export function sqsEvent(bodies) {
  const record = (body, i) => ({
    messageId: `message-${i}`,
    receiptHandle: `receipt-${i}`,
    body: typeof body === "string" ? body : JSON.stringify(body),
    attributes: { ApproximateReceiveCount: "1" },
    eventSource: "aws:sqs",
  });
  return { Records: bodies.map(record) };
}

/** Emulators with nothing polling them, and the real handlers in this thread: the test decides what is delivered when. */
export async function startBench(extraEnv = {}, dataDir = scratchFolder()) {
  const emulators = await startEmulators({ dataDir });
  const env = { POWERTOOLS_LOG_LEVEL: "SILENT", ...extraEnv, ...emulators.env };
  const services = createServices(env);
  const [api, ingest] = [createApi(services), createIngest(services)];
  const bench = {
    emulators,
    env,
    services,
    /** Puts an object into the inbox and returns its event, undelivered. */
    async put(key, bytes) {
      await services.s3.send(new PutObjectCommand({ Bucket: services.inboxBucket, Key: key, Body: bytes }));
      return s3Event(services.inboxBucket, key);
    },
    /** Returns the ids of the messages that failed. */
    async deliver(bodies, context = lambdaContext("ingest", 300)) {
      return (await ingest(sqsEvent(bodies), context)).batchItemFailures.map((failure) => failure.itemIdentifier);
    },
    arrive: async (key, bytes) => bench.deliver([await bench.put(key, bytes)]),
    /** Empties the queue, and returns the messages that the handlers themselves had put there. */
    async queued() {
      const QueueUrl = services.queueUrl;
      const bodies = [];
      for (;;) {
        const { Messages = [] } = await services.sqs.send(
          new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10 }),
        );
        if (Messages.length === 0) return bodies.filter((body) => body.arrival);
        for (const { Body, ReceiptHandle } of Messages) {
          bodies.push(JSON.parse(Body));
          await services.sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
        }
      }
    },
    async call(method, target, body) {
      const reply = await api(
        httpEvent(method, target, body && Buffer.from(JSON.stringify(body))),
        lambdaContext("api", 29),
      );
      const json = /json/.test(reply.headers["content-type"]) ? JSON.parse(reply.body) : undefined;
      return { status: reply.statusCode, headers: reply.headers, body: reply.body, json };
    },
    get: (target) => bench.call("GET", target),
    async stop() {
      await emulators.stop();
      removeFolder(dataDir);
    },
  };
  return bench;
}
