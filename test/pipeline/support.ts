import { createHash } from "node:crypto";
import { DeleteObjectCommand, ListObjectsV2Command } from "@aws-sdk/client-s3";
import { DeleteCommand } from "@aws-sdk/lib-dynamodb";
import { lambdaContext } from "../../cli/local/context.ts";
import { createHandler as createIngest } from "../../functions/ingest.ts";
import { summaryKey } from "../../lib/storage/cloud/occultations.ts";
import { rollUp } from "../../lib/use-cases/rollup/roll-up.ts";
import { intercepted } from "../support/catalog.ts";
import { sqsEvent } from "../support/local.ts";

export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** An invocation that is out of time from the start, so that it does one member of a bundle. */
export const hurried = () => lambdaContext("ingest", 1);

/** The upload under `key`, followed by its members. */
export async function filesUnder(bench, key) {
  return (await bench.get(`/v1/files?${new URLSearchParams({ key, limit: "1000" })}`)).json.items;
}

export const fileUnder = async (bench, key) => (await filesUnder(bench, key))[0];

export async function storedProfiles({ services }, id) {
  const list = new ListObjectsV2Command({ Bucket: services.dataBucket, Prefix: `profiles/live/${id}/` });
  return (await services.s3.send(list)).Contents ?? [];
}

/** What the API says of a sounding: where its summary and its profile came from. */
export async function origin(bench, id) {
  const [summary, profile] = await Promise.all(
    ["", "/profile"].map((end) => bench.get(`/v1/occultations/${id}${end}`)),
  );
  return {
    source: summary.json.source,
    profileSource: profile.json.summary?.source,
    sha256: profile.json.provenance?.sourceSha256,
  };
}

export const from = (key, { bytes }) => ({ source: key, profileSource: key, sha256: sha256(bytes) });

/** Removes an occultation without a trace, so that the next trial can use the same files. */
export async function forget(bench, id) {
  const { db, s3, table, dataBucket } = bench.services;
  await db.send(new DeleteCommand({ TableName: table, Key: summaryKey("live", id) }));
  for (const { Key } of await storedProfiles(bench, id))
    await s3.send(new DeleteObjectCommand({ Bucket: dataBucket, Key }));
}

/** The totals of the statistics of a day, or of all days, once they are up to date. */
export async function counted(bench, day = undefined, run = "live") {
  await rollUp(bench.services, 60_000);
  const days = day ? `&from=${day}&to=${day}` : "";
  return (await bench.get(`/v1/statistics/sporadic-e?run=${run}${days}`)).json.totals;
}

/** Services whose calls are sent in the order that a scheduler of fast-check picks. */
export function scheduled(services, scheduler) {
  return intercepted(services, (name, _input, send) => scheduler.schedule(Promise.resolve(), name).then(send));
}

/** One invocation of the ingest function with other services. Gives the messages that failed. */
export async function deliverThrough(services, events, context = lambdaContext("ingest", 300)) {
  return (await createIngest(services)(sqsEvent(events), context)).batchItemFailures;
}
