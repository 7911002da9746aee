import type { Context } from "aws-lambda";
import type { Services } from "../lib/storage/cloud/services.ts";
import { refreshExports } from "../lib/use-cases/export/refresh.ts";
import { rollUp } from "../lib/use-cases/rollup/roll-up.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";

/** What a schedule sends. */
export interface RollupEvent {
  /** What to update: the snapshots behind the statistics (the default), or the Parquet files. */
  task?: "snapshots" | "exports";
  /** No further work is begun after this long. */
  budgetS?: number;
  /** A fixed lease holder. A caller that never runs concurrently can thus take over its own unreleased lease. */
  holder?: string;
}

/** Short enough to end before the next scheduled call, and for the last month's file to be finished. */
const BUDGET_S = { snapshots: 40, exports: 240 };

export function createHandler(services: Services) {
  return instrumented(services, async (event: RollupEvent, context: Context) => {
    const { task = "snapshots", budgetS = BUDGET_S[task], holder = context.awsRequestId } = event;
    if (task === "snapshots") return { backlog: await rollUp(services, 1000 * budgetS) };
    await refreshExports(
      services,
      { holder, untilMs: Date.now() + context.getRemainingTimeInMillis() },
      1000 * budgetS,
    );
    return {};
  });
}

export const handler = fromEnvironment(createHandler);
