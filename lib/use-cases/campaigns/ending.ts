import {
  type CampaignRecord,
  currentCampaign,
  type Execution,
  isDeletion,
  updateCampaign,
} from "../../storage/campaigns/records.ts";
import { publish } from "../../storage/cloud/events.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { isActive } from "./schemas.ts";
import { campaignTotals, fileTotals } from "./work/totals.ts";

/**
 * Records the end of an execution and publishes the event, unless the execution has been cancelled or replaced. A
 * repeated call publishes again, because the first call may have crashed between the two steps.
 */
export async function endCampaign(
  services: Services,
  execution: Execution,
  status: "completed" | "cancelled" | "failed",
  error: string | null = null,
): Promise<void> {
  const changes = { status, error: error?.slice(0, 2000) ?? null, endedAt: new Date().toISOString() };
  for (;;) {
    const record = await currentCampaign(services, execution);
    if (!record) return;
    const hasEnded = record.status === "completed" || (record.status === status && record.error === changes.error);
    const ended = hasEnded ? record : await updateCampaign(services, record, changes);
    if (ended) return announceEnd(services, ended);
  }
}

/** Publishes the end of an execution that failed, timed out or was aborted before it could record its end. */
export async function announceBreakdown(services: Services, execution: Execution, how: string): Promise<void> {
  const record = await currentCampaign(services, execution);
  if (!record || !isActive(record)) return;
  const ending = { error: `Its execution ended as ${how}.`, endedAt: new Date().toISOString() };
  await announceEnd(services, { ...record, status: "failed", ...ending });
}

export async function announceEnd(services: Services, record: CampaignRecord): Promise<void> {
  if (isDeletion(record)) return;
  const { id, attempt, run, source, status, error, createdAt, endedAt, selection, listing } = record;
  const totals = await campaignTotals(services, id);
  const detail = {
    ...{ id, attempt, run, source, status, error, createdAt, endedAt },
    isCatchUp: selection.kind === "arrivals",
    files: fileTotals(listing.files, totals),
    occultationsStored: totals.counts.processed,
  };
  await publish(services, [{ type: "Campaign Ended", detail }]);
}
