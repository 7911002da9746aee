import type { SourceFile } from "../../../storage/campaigns/selection.ts";
import { BUNDLE_BYTES, CAMPAIGN_ENV } from "../../../storage/cloud/resources.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { CAMPAIGN } from "../settings.ts";

/** Keeps a part of many small bundles from holding up the end of a campaign. */
const MOST_PART_BYTES = 2 ** 30;

/** A large bundle gets its own part. Several in one part would spend each invocation seeking their resume points. */
export function cutIntoParts(services: Services, files: SourceFile[]): SourceFile[][] {
  const mostFiles = Number(services.env[CAMPAIGN_ENV.partFiles] ?? CAMPAIGN.partFiles);
  const parts: SourceFile[][] = [];
  let open: SourceFile[] = [];
  let openBytes = 0;
  for (const file of files) {
    const bytes = file.bytes ?? 0;
    if (bytes > BUNDLE_BYTES) {
      parts.push([file]);
      continue;
    }
    if (open.length === mostFiles || openBytes + bytes > MOST_PART_BYTES) [open, openBytes] = [[], 0];
    if (open.push(file) === 1) parts.push(open);
    openBytes += bytes;
  }
  return parts;
}
