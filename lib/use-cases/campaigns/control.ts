import pMap from "p-map";
import { Conflict, UsageError } from "../../model/errors.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { runToFill } from "./campaign-run.ts";
import { halt, launch, reconciled } from "./executions.ts";
import { type Campaign, isActive } from "./schemas.ts";
import { CAMPAIGN_ENV } from "./settings.ts";
import { campaignStatus, describeCampaign } from "./status.ts";
import {
  type CampaignRecord,
  endCampaign,
  executionOf,
  getCampaign,
  isDeletion,
  listCampaigns,
  updateCampaign,
} from "./store.ts";

/** Under `serve`, where the driver's threads are the real limit. */
const LOCAL_CONCURRENCY = 64;

export function concurrencyLimit(services: Services): number | null {
  const limit = services.env[CAMPAIGN_ENV.concurrency];
  return limit ? Number(limit) : null;
}

/** Campaigns together stay within the deployment's limit, which is what leaves live ingestion its share. */
export async function grantConcurrency(services: Services, asked: number | undefined): Promise<number> {
  const limit = concurrencyLimit(services);
  if (limit === null) return asked ?? LOCAL_CONCURRENCY;
  if (asked !== undefined && asked > limit)
    throw new UsageError(
      `This deployment gives campaigns ${limit} workers, not ${asked}. Raise its campaignConcurrency.`,
    );
  const recorded = (await listCampaigns(services)).filter((campaign) => isActive(campaign) && !isDeletion(campaign));
  const active = (await pMap(recorded, (each) => reconciled(services, each), { concurrency: 4 })).filter(isActive);
  const free = active.reduce((left, { concurrency }) => left - concurrency, limit);
  if (free >= (asked ?? 1)) return asked ?? free;
  throw new Conflict(
    `Of the ${limit} workers for campaigns, ${Math.max(free, 0)} are free. ` +
      `Ask for fewer, or wait for or cancel ${active.map(({ id }) => id).join(", ")}.`,
  );
}

/** Cancelling twice is no error. With `attempt`, a later one is left alone. */
export async function cancelCampaign(services: Services, id: string, attempt?: number): Promise<Campaign> {
  const campaign = await reconciled(services, await getCampaign(services, id));
  if (attempt !== undefined && attempt < campaign.attempt) return campaignStatus(services, id);
  if (isActive(campaign)) {
    await endCampaign(services, executionOf(campaign), "cancelled");
    await halt(services, campaign);
  } else if (campaign.status !== "cancelled") {
    throw new Conflict(`Campaign ${id} has ${campaign.status} already, so there is nothing to cancel.`);
  }
  return campaignStatus(services, id);
}

export interface RetryRequest {
  concurrency?: number;
  /** The one to follow. Once there is a later one, the request has had its effect. */
  attempt?: number;
}

/** A new attempt at the files that gave nothing or never ran. A campaign with none is returned as it is. */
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
  const workers = concurrency
    ? await grantConcurrency(services, concurrency)
    : Math.min(stored.concurrency, await grantConcurrency(services, undefined));
  const next = await updateCampaign(services, stored, { ...nextAttempt(stored), concurrency: workers });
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
