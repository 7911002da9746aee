import type { Context } from "aws-lambda";
import type { Services } from "../lib/storage/cloud/services.ts";
import { refreshExports } from "../lib/use-cases/export/refresh.ts";
import { rollUp } from "../lib/use-cases/rollup/roll-up.ts";
import { fromEnvironment, instrumented } from "./lambda.ts";

/** What a schedule sends. */
export interface RollupEvent {
  /** The snapshots behind the statistics, unless it is the Parquet files. */
  task?: "snapshots" | "exports";
  /** No further work is begun after this long. */
  budgetS?: number;
  /** For a caller that never overlaps itself, and so may take over the export lease that its last run left behind. */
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
