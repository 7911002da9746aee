import { setTimeout as sleep } from "node:timers/promises";
import type { RollupEvent } from "../../functions/rollup.ts";
import type { Services } from "../../lib/storage/cloud/services.ts";
import { listRunStates, type RunState } from "../../lib/storage/snapshots/manifest.ts";
import { needsExport } from "../../lib/use-cases/export/refresh.ts";
import { needsRollup } from "../../lib/use-cases/rollup/roll-up.ts";
import { functionPool } from "./function-pool.ts";

const POLL_MS = 500;
const LONGEST_PAUSE_MS = 30_000;
const TIMEOUT_S = 900;

/**
 * Stands in for the two schedules of the rollup function, until `signal` aborts. The rollup has its own threads, which
 * start on demand, so it neither waits for analyses nor delays requests.
 */
export async function scheduleRollups(services: Services, signal: AbortSignal): Promise<void> {
  const pool = functionPool(services.env, 2);
  const stopped = new Promise((resolve) => signal.addEventListener("abort", () => resolve(pool.stop())));

  const repeat = async (event: RollupEvent, isDue: (state: RunState) => boolean, pauseRatio: number) => {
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
      const pauseMs = Math.max(POLL_MS * Math.min(2 ** failures, 8), pauseRatio * (Date.now() - startedMs));
      await sleep(Math.min(pauseMs, LONGEST_PAUSE_MS), undefined, { signal }).catch(() => {});
    }
  };
  await Promise.all([
    repeat({ task: "snapshots", budgetS: 2 }, needsRollup, 0),
    // An export reads whole months. It therefore waits until the run's snapshots are up to date, and afterwards pauses
    // for as long as it worked, up to 30 s.
    repeat({ task: "exports", budgetS: 5, holder: "serve" }, (state) => needsExport(state) && !state.pendingSince, 1),
    stopped,
  ]);
}
