import type { Context } from "aws-lambda";
import type { Services } from "../lib/storage/cloud/services.ts";
import { sweepProfiles } from "../lib/use-cases/sweep/sweep-profiles.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";

/** Time reserved for the last page of profiles. */
const WRAP_UP_MS = 60_000;

export function createHandler(services: Services) {
  return instrumented(services, async (_event: unknown, context: Context) => {
    const deleted = await sweepProfiles(services, () => context.getRemainingTimeInMillis() < WRAP_UP_MS);
    if (deleted > 0) services.log.info("Unused profiles deleted", { deleted });
    return { deleted };
  });
}

export const handler = fromEnvironment(createHandler);
