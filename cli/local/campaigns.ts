import { setTimeout as sleep } from "node:timers/promises";
import pMap from "p-map";
import type { StepEvent } from "../../functions/campaign-steps.ts";
import type { WorkerEvent } from "../../functions/campaign-worker.ts";
import { messageOf } from "../../lib/model/errors.ts";
import {
  type CampaignRecord,
  currentCampaign,
  type Execution,
  executionOf,
  listCampaigns,
} from "../../lib/storage/campaigns/records.ts";
import { getBytes } from "../../lib/storage/cloud/data-bucket.ts";
import type { Services } from "../../lib/storage/cloud/services.ts";
import { endCampaign } from "../../lib/use-cases/campaigns/ending.ts";
import { isActive } from "../../lib/use-cases/campaigns/schemas.ts";
import { CAMPAIGN } from "../../lib/use-cases/campaigns/settings.ts";
import type { Plan, Prepared } from "../../lib/use-cases/campaigns/work/steps.ts";
import { type FunctionPool, functionPool } from "./function-pool.ts";
import { semaphore } from "./semaphore.ts";

const POLL_MS = 400;
const FIRST_RETRY_MS = 100;

/**
 * Stands in for Step Functions until `signal` aborts. It runs every campaign that the table shows as active, including
 * those that a restart interrupted. Campaigns have their own threads, so no arrival queues behind them.
 */
export async function driveCampaigns(services: Services, threads: number, signal: AbortSignal): Promise<void> {
  const running = new Map<string, Promise<void>>();
  // One core is left to arrivals, the API and the emulators.
  const share = Math.max(1, threads - 1);
  const withPermit = semaphore(share);
  const drive = async (campaign: CampaignRecord) => {
    const execution = executionOf(campaign);
    const pool = functionPool(services.env, share);
    // All campaigns share `share` threads. A catch-up is exempt, because it processes live arrivals that users await.
    const invoke: Driver["invoke"] = (invocation) =>
      invocation.name === "campaign-worker" && campaign.selection.kind !== "arrivals"
        ? withPermit(async () => {
            signal.throwIfAborted();
            return pool.invoke(invocation);
          })
        : pool.invoke(invocation);
    const stop = () => pool.stop();
    signal.addEventListener("abort", stop);
    await runExecution({ services, invoke, threads: share, signal }, execution);
    signal.removeEventListener("abort", stop);
    if (!signal.aborted) await stop();
    running.delete(execution.campaign);
  };
  while (!signal.aborted) {
    try {
      // Taken before the query: a campaign that ends during the query may still be listed as active, and must not
      // restart.
      const busy = new Set(running.keys());
      for (const campaign of (await listCampaigns(services)).filter(isActive))
        if (!busy.has(campaign.id) && !signal.aborted) running.set(campaign.id, drive(campaign));
    } catch (error) {
      services.log.warn("The campaigns could not be read", { error });
    }
    await sleep(POLL_MS, undefined, { signal }).catch(() => {});
  }
  await Promise.all(running.values());
}

export interface Driver {
  services: Services;
  invoke: FunctionPool["invoke"];
  threads: number;
  signal: AbortSignal;
  /** Doubled for each further retry of an invocation. */
  firstRetryMs?: number;
}

/** Runs the states of infra/campaigns/definition.ts, with the same payloads. The promise never rejects. */
export async function runExecution(driver: Driver, execution: Execution): Promise<void> {
  const { services, signal } = driver;
  const step = <Result>(name: StepEvent["step"]) =>
    task<Result>(driver, "campaign-steps", (): StepEvent => ({ step: name, ...execution }));
  try {
    let prepared: Prepared;
    do prepared = await step("prepare");
    while (prepared.next === "prepare");
    if (prepared.next === "work") await runMap(driver, execution, prepared);
    if (prepared.next !== "stop") await step("finish");
  } catch (error) {
    // A server that is stopping leaves the campaign active, so that the next start resumes it.
    if (signal.aborted) return;
    await endCampaign(services, execution, "failed", messageOf(error)).catch((cause: unknown) =>
      services.log.error("A campaign's failure could not be recorded", { error, cause }),
    );
  }
}

async function runMap(driver: Driver, execution: Execution, { workListKey, partsInBatch, concurrency }: Plan) {
  const { services, signal } = driver;
  const items: WorkerEvent["Items"] = JSON.parse(Buffer.from(await getBytes(services, workListKey)).toString());
  const batches = Array.from({ length: Math.ceil(items.length / partsInBatch) }, (_, i) =>
    items.slice(i * partsInBatch, (i + 1) * partsInBatch),
  );
  let stopped = false;
  const child = async (Items: WorkerEvent["Items"]) => {
    stopped ||= !(await currentCampaign(services, execution));
    const event = (retryCount: number): WorkerEvent => ({ BatchInput: execution, Items, retryCount });
    try {
      for (let done = stopped; !done; ) ({ done } = await task<{ done: boolean }>(driver, "campaign-worker", event));
    } catch (error) {
      signal.throwIfAborted();
      services.log.error("A batch of a campaign failed", { ...execution, error });
    }
  };
  await pMap(batches, child, { concurrency: Math.min(concurrency, driver.threads) });
}

async function task<Result>(driver: Driver, name: string, event: (retryCount: number) => unknown) {
  const { invoke, signal, firstRetryMs = FIRST_RETRY_MS } = driver;
  for (let retryCount = 0; ; retryCount++) {
    signal.throwIfAborted();
    try {
      return await invoke<Result>({ name, timeoutS: CAMPAIGN.timeoutS, event: event(retryCount) });
    } catch (error) {
      if (retryCount === CAMPAIGN.retries) throw error;
      await sleep(firstRetryMs * 2 ** retryCount, undefined, { signal });
    }
  }
}
