import { Conflict } from "../../model/errors.ts";
import { type CampaignRecord, executionOf, getCampaign, updateCampaign } from "../../storage/campaigns/records.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { announceEnd, endCampaign } from "./ending.ts";
import { halt, launch, reconciled } from "./executions.ts";
import { type Campaign, isActive } from "./schemas.ts";
import { campaignStatus, describeCampaign } from "./status.ts";
import { runToFill } from "./work/target-run.ts";
import { withWorkers } from "./workers.ts";

/** Idempotent. If `attempt` is given and the campaign has a later attempt, nothing is cancelled. */
export async function cancelCampaign(services: Services, id: string, attempt?: number): Promise<Campaign> {
  const campaign = await reconciled(services, await getCampaign(services, id));
  if (attempt !== undefined && attempt < campaign.attempt) return campaignStatus(services, id);
  if (isActive(campaign)) {
    await endCampaign(services, executionOf(campaign), "cancelled");
    await halt(services, campaign);
  } else if (campaign.status === "cancelled") {
    // The first call may have died before it published the event.
    await announceEnd(services, campaign);
  } else {
    throw new Conflict(`Campaign ${id} has ${campaign.status} already, so there is nothing to cancel.`);
  }
  return campaignStatus(services, id);
}

export interface RetryRequest {
  concurrency?: number;
  /** The attempt to retry. If the campaign has a later attempt, the request is a repeat and starts no other. */
  attempt?: number;
}

/** Starts a new attempt at the files that were refused, failed or not reached. Does nothing if there are none. */
export async function retryCampaign(services: Services, id: string, request: RetryRequest = {}): Promise<Campaign> {
  const { concurrency, attempt } = request;
  const stored = await getCampaign(services, id);
  if (attempt !== undefined && attempt < stored.attempt) {
    await launch(services, stored);
    return campaignStatus(services, id);
  }
  const now = await describeCampaign(services, stored);
  if (isActive(now)) throw new Conflict(`Campaign ${id} is still ${now.status}. Wait for it, or cancel it first.`);
  if (now.status === "completed" && now.files.processed === now.files.total) return now;
  await runToFill(services, stored);
  const next = await withWorkers(
    services,
    { campaign: id, attempt: stored.attempt + 1 },
    { asked: concurrency, most: stored.concurrency },
    (workers) => updateCampaign(services, stored, { ...nextAttempt(stored), concurrency: workers }),
  );
  if (!next && attempt === stored.attempt) return retryCampaign(services, id, request);
  if (!next) throw new Conflict(`Campaign ${id} has just changed. Look at its status, and try again.`);
  await launch(services, next);
  return campaignStatus(services, id);
}

export function nextAttempt({ attempt, listing }: CampaignRecord): Partial<CampaignRecord> {
  const requestedAt = new Date().toISOString();
  const status = listing.done ? "running" : "listing";
  return { attempt: attempt + 1, status, requestedAt, error: null, endedAt: null, baseline: null };
}
