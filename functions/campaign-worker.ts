import { setFlagsFromString } from "node:v8";
import type { Context } from "aws-lambda";
import { z } from "zod";
import type { Services } from "../lib/storage/cloud/services.ts";
import { CAMPAIGN } from "../lib/use-cases/campaigns/settings.ts";
import { workOnBatch } from "../lib/use-cases/campaigns/work/batch.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";

/** What the Map state's ItemBatcher gives a child execution, and the task's retry count. */
const eventSchema = z.object({
  BatchInput: z.object({ campaign: z.string(), attempt: z.number() }),
  Items: z.array(z.object({ part: z.number().int().min(0) })),
  retryCount: z.number().default(0),
});

export type WorkerEvent = z.input<typeof eventSchema>;

export function createHandler(services: Services) {
  // With the default heap growth, each file's short-lived arrays would cause a full garbage collection every ten files.
  setFlagsFromString("--heap-growing-percent=400");
  return instrumented(services, async (event: WorkerEvent, context: Context) => {
    const { BatchInput, Items, retryCount } = eventSchema.parse(event);
    const batch = { ...BatchInput, parts: Items.map(({ part }) => part), isRetry: retryCount > 0 };
    return { done: await workOnBatch(services, batch, () => context.getRemainingTimeInMillis() < CAMPAIGN.wrapUpMs) };
  });
}

export const handler = fromEnvironment(createHandler);
