import type { Services } from "../../storage/cloud/services.ts";
import { type Arrival, requeue } from "./arrivals.ts";
import { reportPending } from "./file-reports.ts";

/** Queues first: a file that showed as pending with no message behind it would never end. */
export async function retryFile(services: Services, file: Arrival): Promise<void> {
  await reportPending(services, await requeue(services, file));
}
