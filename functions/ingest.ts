import type { Context, SQSEvent, SQSRecord } from "aws-lambda";
import { publishQueued } from "../lib/storage/cloud/events.ts";
import { objectExists } from "../lib/storage/cloud/objects.ts";
import { redeliverAfter } from "../lib/storage/cloud/queue.ts";
import { ENV, INGEST } from "../lib/storage/cloud/resources.ts";
import type { Services } from "../lib/storage/cloud/services.ts";
import { parseArrivals } from "../lib/use-cases/ingest/arrivals.ts";
import { ingest } from "../lib/use-cases/ingest/ingest.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";

/** Time reserved for recording the members' statuses and queueing the rest of a bundle. */
const WRAP_UP_MS = 60_000;

/** A message delivered this often may be crashing its invocation, so it is handled after the other messages. */
const SUSPECT_TRIES = 3;

const triesOf = (record: SQSRecord) => Number(record.attributes.ApproximateReceiveCount) || 1;

export function createHandler(services: Services) {
  return instrumented(services, async (event: SQSEvent, context: Context) => {
    const read = async ({ body }: SQSRecord) =>
      (await publishQueued(services, body)) ? [] : parseArrivals(body, (object) => objectExists(services, object));
    const readings = await Promise.allSettled(event.Records.map(read));
    const arrivalsOf = (record: SQSRecord) => {
      const reading = readings[event.Records.indexOf(record)];
      return reading.status === "fulfilled" ? reading.value : [];
    };
    const suspects = event.Records.filter((record) => triesOf(record) >= SUSPECT_TRIES).flatMap(arrivalsOf);
    const arrivals = event.Records.filter((record) => triesOf(record) < SUSPECT_TRIES).flatMap(arrivalsOf);
    const shouldPause = () => context.getRemainingTimeInMillis() < WRAP_UP_MS;
    const faulty = new Set(await ingest(services, { arrivals, suspects }, shouldPause));

    const failed = event.Records.filter((record, i) => {
      const reading = readings[i];
      if (reading.status === "fulfilled") return reading.value.some((arrival) => faulty.has(arrival));
      services.log.warn("Message will be tried again", { messageId: record.messageId, error: reading.reason });
      return true;
    });
    await Promise.all(failed.map((record) => retrySoon(services, record)));
    return { batchItemFailures: failed.map(({ messageId }) => ({ itemIdentifier: messageId })) };
  });
}

/** Shortens the wait for a retry. If this fails, the message returns when its visibility timeout ends. */
async function retrySoon(services: Services, record: SQSRecord): Promise<void> {
  const delayS = Number(services.env[ENV.retryDelayS] ?? INGEST.retryDelayS) * 2 ** (triesOf(record) - 1);
  // At least 1 s: with a delay of zero, the local queue drops the message until its next start.
  const boundedS = Math.min(Math.max(1, Math.round(delayS)), INGEST.visibilityS);
  await redeliverAfter(services, record.receiptHandle, boundedS).catch((error: unknown) =>
    services.log.warn("The retry keeps its full delay", { error }),
  );
}

export const handler = fromEnvironment(createHandler);
