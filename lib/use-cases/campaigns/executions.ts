import { messageOf } from "../../model/errors.ts";
import { executionOutcome, startExecution, stopExecution } from "../../storage/campaigns/executions.ts";
import { type CampaignRecord, executionOf, findCampaign } from "../../storage/campaigns/records.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { endCampaign } from "./ending.ts";
import { isActive } from "./schemas.ts";

/** Longer than the API can take between storing a campaign and starting its execution. */
const START_GRACE_MS = 60_000;

/** Starts the current attempt of an active campaign. Idempotent. If the start fails, the campaign fails. */
export async function launch(services: Services, campaign: CampaignRecord): Promise<void> {
  if (!isActive(campaign)) return;
  const execution = executionOf(campaign);
  await startExecution(services, execution).catch((error: unknown) =>
    endCampaign(services, execution, "failed", `Its execution could not be started: ${messageOf(error)}`),
  );
}

/** Stops the execution. A failure is harmless, because the steps of a cancelled campaign do nothing. */
export async function halt(services: Services, campaign: CampaignRecord): Promise<void> {
  await stopExecution(services, executionOf(campaign), "The campaign was cancelled.").catch((error: unknown) =>
    services.log.warn("The execution could not be stopped", { error }),
  );
}

/**
 * The record, shown as failed if its execution has timed out, failed or been aborted. Such an execution runs no last
 * step to record its end. The failure is not stored, because a Step Functions redrive can resume the campaign.
 */
export async function reconciled(services: Services, campaign: CampaignRecord): Promise<CampaignRecord> {
  const ending = isActive(campaign) && (await endingOf(services, campaign));
  if (!ending) return campaign;
  const latest = (await findCampaign(services, campaign.id)) ?? campaign;
  return isActive(latest) && latest.attempt === campaign.attempt ? { ...latest, status: "failed", ...ending } : latest;
}

async function endingOf(services: Services, campaign: CampaignRecord) {
  const outcome = await executionOutcome(services, executionOf(campaign));
  if (outcome === null) return null;
  if (outcome === "unknown") {
    if (Date.now() - Date.parse(campaign.requestedAt) < START_GRACE_MS) return null;
    return { error: "Its execution was never started, or Step Functions no longer remembers it.", endedAt: null };
  }
  const { status, error, cause, endedAt } = outcome;
  return {
    error: [`Its execution ended as ${status}.`, error, cause?.slice(0, 1000)].filter(Boolean).join(" "),
    endedAt,
  };
}
