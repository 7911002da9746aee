import { ChangeMessageVisibilityCommand } from "@aws-sdk/client-sqs";
import type { Context, SQSEvent, SQSRecord } from "aws-lambda";
import { ENV, INGEST } from "../lib/storage/cloud/resources.ts";
import type { Services } from "../lib/storage/cloud/services.ts";
import { objectExists, parseArrivals } from "../lib/use-cases/ingest/arrivals.ts";
import { ingest, type Pace } from "../lib/use-cases/ingest/ingest.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";
import { eachMessage } from "./queue-batch.ts";

/** Left for recording the members' fates and queueing the rest of a bundle. */
const WRAP_UP_MS = 60_000;

/** An object above this size is taken for a bundle. */
const LARGE_BYTES = 32 * 2 ** 20;

/**
 * One large object an invocation; the others go back to the queue for other instances. Ten bundles that shared one
 * would spend all of it on decompressing their way back to where they had paused.
 */
function paceOf(context: Context): Pace {
  let large = 0;
  return {
    shouldPause: () => context.getRemainingTimeInMillis() < WRAP_UP_MS,
    admit: (sizeBytes) => sizeBytes <= LARGE_BYTES || ++large === 1,
  };
}

export function createHandler(services: Services) {
  return instrumented(services, (event: SQSEvent, context: Context) => {
    const pace = paceOf(context);
    return eachMessage(event, async (record) => {
      try {
        const arrivals = await parseArrivals(record.body, (object) => objectExists(services, object));
        for (const arrival of arrivals) await ingest(services, arrival, pace);
      } catch (error) {
        services.log.warn("Message will be tried again", { messageId: record.messageId, error });
        await retrySoon(services, record);
        throw error;
      }
    });
  });
}

/** Should this call fail too, the message still returns when its visibility timeout ends. */
async function retrySoon(services: Services, record: SQSRecord): Promise<void> {
  const tries = Number(record.attributes.ApproximateReceiveCount);
  const delayS = Number(services.env[ENV.retryDelayS] ?? INGEST.retryDelayS) * 2 ** (tries - 1);
  const command = new ChangeMessageVisibilityCommand({
    QueueUrl: services.queueUrl,
    ReceiptHandle: record.receiptHandle,
    // Never zero, on which the local queue drops the message until its next start.
    VisibilityTimeout: Math.min(Math.max(1, Math.round(delayS)), INGEST.visibilityS),
  });
  await services.sqs
    .send(command)
    .catch((error: unknown) => services.log.warn("The retry keeps its full delay", { error }));
}

export const handler = fromEnvironment(createHandler);
