import { getDocument, putDocument } from "../../../storage/campaigns/documents.ts";
import type { CampaignRecord } from "../../../storage/campaigns/records.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { CAMPAIGN, CAMPAIGN_ENV, CAMPAIGN_PREFIX } from "../settings.ts";
import type { SourceFile } from "../sources/file-sets.ts";

/** Keeps a part of many small bundles from holding up the end of a campaign. */
const MOST_PART_BYTES = 2 ** 30;

/** A large bundle gets a part to itself: several would spend each invocation on finding their places again. */
export function cutIntoParts(services: Services, files: SourceFile[]): SourceFile[][] {
  const mostFiles = Number(services.env[CAMPAIGN_ENV.partFiles] ?? CAMPAIGN.partFiles);
  const parts: SourceFile[][] = [];
  let open: SourceFile[] = [];
  let openBytes = 0;
  for (const file of files) {
    const bytes = file.bytes ?? 0;
    if (bytes > CAMPAIGN.largeBytes) {
      parts.push([file]);
      continue;
    }
    if (open.length === mostFiles || openBytes + bytes > MOST_PART_BYTES) [open, openBytes] = [[], 0];
    if (open.push(file) === 1) parts.push(open);
    openBytes += bytes;
  }
  return parts;
}

function partKey({ id, listing }: Pick<CampaignRecord, "id" | "listing">, part: number): string {
  const writer = listing.writers.findLast(({ firstPart }) => firstPart <= part);
  if (!writer || part >= listing.parts) throw new Error(`Campaign ${id} has no part ${part}.`);
  return `${CAMPAIGN_PREFIX.parts}${id}/${part}-${writer.token}.json.gz`;
}

export function writePart(services: Services, campaign: CampaignRecord, part: number, files: SourceFile[]) {
  return putDocument(services, partKey(campaign, part), files);
}

export function readPart(services: Services, campaign: CampaignRecord, part: number): Promise<SourceFile[]> {
  return getDocument(services, partKey(campaign, part));
}
