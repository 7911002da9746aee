import type { SQSEvent } from "aws-lambda";
import { getFileStatuses, type ObjectRef } from "../lib/storage/cloud/files.ts";
import type { Services } from "../lib/storage/cloud/services.ts";
import { parseArrivals } from "../lib/use-cases/ingest/arrivals.ts";
import { reportGivenUp } from "../lib/use-cases/ingest/file-reports.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";
import { eachMessage } from "./queue-batch.ts";

/** Turns dead letters into failed files, which `limbscan files retry` brings back. One that names no file stays queued. */
export function createHandler(services: Services) {
  const wasTried = async (object: ObjectRef) => (await getFileStatuses(services, [object])).length > 0;
  return instrumented(services, (event: SQSEvent) =>
    eachMessage(event, async (record) => {
      for (const arrival of await parseArrivals(record.body, wasTried)) await reportGivenUp(services, arrival);
    }),
  );
}

export const handler = fromEnvironment(createHandler);
