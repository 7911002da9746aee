import type { SQSEvent, SQSRecord } from "aws-lambda";
import { publishQueued } from "../lib/storage/cloud/events.ts";
import { getFileStatuses, type ObjectRef } from "../lib/storage/cloud/files.ts";
import type { Services } from "../lib/storage/cloud/services.ts";
import { parseArrivals } from "../lib/use-cases/ingest/arrivals.ts";
import { reportGivenUp } from "../lib/use-cases/ingest/file-reports.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";

/**
 * Records dead letters as failed files, which `limbscan files retry` queues again. A message stays in the queue if it
 * names no file, or holds events that EventBridge still refuses.
 */
export function createHandler(services: Services) {
  const wasTried = async (object: ObjectRef) => (await getFileStatuses(services, [object])).length > 0;
  const giveUp = async ({ body, messageId }: SQSRecord) => {
    try {
      if (await publishQueued(services, body)) return [];
      for (const arrival of await parseArrivals(body, wasTried)) await reportGivenUp(services, arrival);
      return [];
    } catch (error) {
      services.log.warn("A dead letter stays queued", { messageId, error });
      return [{ itemIdentifier: messageId }];
    }
  };
  return instrumented(services, async (event: SQSEvent) => ({
    batchItemFailures: (await Promise.all(event.Records.map(giveUp))).flat(),
  }));
}

export const handler = fromEnvironment(createHandler);
