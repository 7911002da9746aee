import type { Context } from "aws-lambda";
import { z } from "zod";
import type { Services } from "../lib/storage/cloud/services.ts";
import { announceBreakdown } from "../lib/use-cases/campaigns/ending.ts";
import { CAMPAIGN } from "../lib/use-cases/campaigns/settings.ts";
import { finish, prepare } from "../lib/use-cases/campaigns/work/steps.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";

const executionSchema = z.object({ campaign: z.string(), attempt: z.number() });
const stepSchema = executionSchema.extend({ step: z.enum(["prepare", "finish"]) });
/** What Step Functions tells EventBridge about an execution. */
const statusChangeSchema = z.object({ detail: z.object({ status: z.string(), input: z.string() }) });

export type StepEvent = z.input<typeof stepSchema>;

/** Handles the steps before and after the Map state, and the event of an execution that ended abnormally. */
export function createHandler(services: Services) {
  return instrumented(services, async (event: StepEvent | z.input<typeof statusChangeSchema>, context: Context) => {
    if ("detail" in event) {
      const { status, input } = statusChangeSchema.parse(event).detail;
      return announceBreakdown(services, executionSchema.parse(JSON.parse(input)), status);
    }
    const { step, ...execution } = stepSchema.parse(event);
    if (step === "finish") return finish(services, execution);
    return prepare(services, execution, () => context.getRemainingTimeInMillis() < CAMPAIGN.wrapUpMs);
  });
}

export const handler = fromEnvironment(createHandler);
