import type { Context } from "aws-lambda";
import { z } from "zod";
import type { Services } from "../lib/storage/cloud/services.ts";
import { CAMPAIGN } from "../lib/use-cases/campaigns/settings.ts";
import { finish, prepare } from "../lib/use-cases/campaigns/steps.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";

const eventSchema = z.object({ step: z.enum(["prepare", "finish"]), campaign: z.string(), attempt: z.number() });

export type StepEvent = z.input<typeof eventSchema>;

/** The steps of the state machine before and after its Map state. */
export function createHandler(services: Services) {
  return instrumented(services, async (event: StepEvent, context: Context) => {
    const { step, ...execution } = eventSchema.parse(event);
    if (step === "finish") return finish(services, execution);
    return prepare(services, execution, () => context.getRemainingTimeInMillis() < CAMPAIGN.wrapUpMs);
  });
}

export const handler = fromEnvironment(createHandler);
