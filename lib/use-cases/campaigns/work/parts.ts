import type { SourceFile } from "../../../storage/campaigns/selection.ts";
import { CAMPAIGN_ENV } from "../../../storage/cloud/resources.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { CAMPAIGN } from "../settings.ts";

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
