import { messageOf } from "../../model/errors.ts";
import { executionOutcome, startExecution, stopExecution } from "../../storage/campaigns/executions.ts";
import { type CampaignRecord, executionOf, findCampaign } from "../../storage/campaigns/records.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { endCampaign } from "./ending.ts";
import { isActive } from "./schemas.ts";

/** Longer than the API can take between storing a campaign and starting its execution. */
const START_GRACE_MS = 60_000;

/** Starts the present attempt of an active campaign unless it has been started, or records that it could not be. */
export async function launch(services: Services, campaign: CampaignRecord): Promise<void> {
  if (!isActive(campaign)) return;
  const execution = executionOf(campaign);
  await startExecution(services, execution).catch((error: unknown) =>
    endCampaign(services, execution, "failed", `Its execution could not be started: ${messageOf(error)}`),
  );
}

/** Only saves time: the steps of a cancelled campaign do nothing. */
export async function halt(services: Services, campaign: CampaignRecord): Promise<void> {
  await stopExecution(services, executionOf(campaign), "The campaign was cancelled.").catch((error: unknown) =>
    services.log.warn("The execution could not be stopped", { error }),
  );
}

/**
 * An execution that times out, fails or is aborted runs no last step, so a record that says it is active is checked
 * against Step Functions whenever it is read. The verdict is not stored: a redrive brings the campaign back to life.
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
