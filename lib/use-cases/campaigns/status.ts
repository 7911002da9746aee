import { readPart } from "../../storage/campaigns/documents.ts";
import { blockOf, listBlocks, partStates } from "../../storage/campaigns/progress.ts";
import { type CampaignRecord, getCampaign } from "../../storage/campaigns/records.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { reconciled } from "./executions.ts";
import { type Campaign, type CampaignFailure, isActive } from "./schemas.ts";
import { failuresOf, readLedger } from "./work/ledger.ts";
import { campaignTotals, fileTotals } from "./work/totals.ts";

export async function campaignStatus(services: Services, id: string): Promise<Campaign> {
  return describeCampaign(services, await getCampaign(services, id));
}

export async function describeCampaign(services: Services, stored: CampaignRecord): Promise<Campaign> {
  const record = await reconciled(services, stored);
  const { id, run, source, status, error, attempt, concurrency, createdAt, endedAt, listing, baseline } = record;
  const totals = await campaignTotals(services, id);
  const ofAttempt = fileTotals(listing.files, totals, attempt);
  const doneSince = baseline ? listing.files - ofAttempt.remaining - baseline.filesDone : 0;
  const elapsedS = baseline ? ((endedAt ? Date.parse(endedAt) : Date.now()) - Date.parse(baseline.at)) / 1000 : 0;
  const filesPerS = doneSince > 0 && elapsedS > 0 ? Number((doneSince / elapsedS).toPrecision(3)) : null;
  return {
    ...{ id, run, source, status, error, attempt, concurrency, createdAt, endedAt },
    isCatchUp: record.selection.kind === "arrivals",
    files: isActive(record) ? ofAttempt : fileTotals(listing.files, totals),
    bytes: listing.bytes,
    days: listing.days,
    counts: { ...totals.counts, skipped: totals.counts.skipped + (listing.skipped ?? 0) },
    filesPerS,
    timeLeftS: status === "running" && filesPerS ? Math.round(ofAttempt.remaining / filesPerS) : null,
    causes: totals.causes,
    notices: record.notices ?? [],
  };
}

/** The position of the next failure: its part, and its index among that part's failures. */
export type FailurePosition = [part: number, offset: number];

/** Each part takes two reads from S3, and a page must be ready within the API's time limit. */
const PARTS_A_PAGE = 100;

/** The refused and failed files, in the order of the source. Only the parts that have failures are read. */
export async function listFailures(
  services: Services,
  campaign: CampaignRecord,
  limit: number,
  [firstPart, offset]: FailurePosition = [0, 0],
): Promise<{ items: CampaignFailure[]; position: FailurePosition | null }> {
  const items: CampaignFailure[] = [];
  let opened = 0;
  for (const { block, totals } of await listBlocks(services, campaign.id)) {
    if (block < blockOf(firstPart) || totals.causes.length === 0) continue;
    for (const { part, ledgerKey, totals } of await partStates(services, campaign.id, block)) {
      if (part < firstPart || totals.causes.length === 0) continue;
      if (items.length === limit || opened++ === PARTS_A_PAGE) return { items, position: [part, 0] };
      const [files, ledger] = await Promise.all([readPart(services, campaign, part), readLedger(services, ledgerKey)]);
      const failures = failuresOf(services, files, ledger);
      const start = part === firstPart ? offset : 0;
      const end = start + limit - items.length;
      items.push(...failures.slice(start, end));
      if (end < failures.length) return { items, position: [part, end] };
    }
  }
  return { items, position: null };
}
