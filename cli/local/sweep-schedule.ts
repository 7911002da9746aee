import { setTimeout as sleep } from "node:timers/promises";
import { SWEEP } from "../../lib/storage/cloud/resources.ts";
import type { Services } from "../../lib/storage/cloud/services.ts";
import { sweepProfiles } from "../../lib/use-cases/sweep/sweep-profiles.ts";

/** Stands in for the sweep's schedule, until `signal` aborts. It begins at once, since `serve` may not last an hour. */
export async function scheduleSweeps(services: Services, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await sweepProfiles(services, () => signal.aborted).catch((error: unknown) =>
      services.log.warn("The sweep of unused profiles failed, and will be tried again", { error }),
    );
    await sleep(1000 * SWEEP.everyS, undefined, { signal }).catch(() => {});
  }
}
