import { setTimeout as sleep } from "node:timers/promises";
import type { RollupEvent } from "../../functions/rollup.ts";
import type { Services } from "../../lib/storage/cloud/services.ts";
import { listRunStates, type RunState } from "../../lib/storage/snapshots/manifest.ts";
import { needsExport } from "../../lib/use-cases/export/refresh.ts";
import { needsRollup } from "../../lib/use-cases/rollup/roll-up.ts";
import { functionPool } from "./function-pool.ts";

const POLL_MS = 500;
const LONGEST_REST_MS = 30_000;
const TIMEOUT_S = 900;

/**
 * Stands in for the two schedules of the rollup function, until `signal` aborts. The work is done on threads of its
 * own, which start only when there is any, so that it waits for no analysis and delays no request.
 */
export async function scheduleRollups(services: Services, signal: AbortSignal): Promise<void> {
  const pool = functionPool(services.env, 2);
  const stopped = new Promise((resolve) => signal.addEventListener("abort", () => resolve(pool.stop())));

  const repeat = async (event: RollupEvent, isDue: (state: RunState) => boolean, restShare: number) => {
    for (let failures = 0; !signal.aborted; ) {
      const startedMs = Date.now();
      try {
        const due = (await listRunStates(services)).some(isDue);
        if (due && !signal.aborted) await pool.invoke({ name: "rollup", timeoutS: TIMEOUT_S, event });
        failures = 0;
      } catch (error) {
        if (!signal.aborted) services.log.error("The rollup failed, and will be tried again", { error });
        failures++;
      }
      const restMs = Math.max(POLL_MS * Math.min(2 ** failures, 8), restShare * (Date.now() - startedMs));
      await sleep(Math.min(restMs, LONGEST_REST_MS), undefined, { signal }).catch(() => {});
    }
  };
  await Promise.all([
    repeat({ task: "snapshots", budgetS: 2 }, needsRollup, 0),
    // An export reads whole months, so it waits until a run is counted and leaves time to others.
    repeat({ task: "exports", budgetS: 5, holder: "serve" }, (state) => needsExport(state) && !state.pendingSince, 1),
    stopped,
  ]);
}
