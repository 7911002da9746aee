import pMap from "p-map";
import type { FileStatus } from "../../../model/file-status.ts";
import type { Arrivals, FileSet, SourceFile, Union } from "../../../storage/campaigns/selection.ts";
import { listFiles, type ObjectRef } from "../../../storage/cloud/files.ts";
import { HEADS_IN_FLIGHT, sizeOf } from "../../../storage/cloud/objects.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { CAMPAIGN } from "../settings.ts";
import { containsObject, type Page } from "./file-sets.ts";
import { keyListPages } from "./listed-keys.ts";
import { rangePages } from "./ranges.ts";

/** The files of a source from `cursor` on, for as long as the caller reads. */
export function pages(services: Services, set: FileSet, cursor: string | null): AsyncGenerator<Page> {
  if (set.kind === "range") return rangePages(services, set, cursor);
  if (set.kind === "keys") return keyListPages(services, set, cursor);
  return set.kind === "union" ? unionPages(services, set, cursor) : arrivalPages(services, set, cursor);
}

async function* unionPages(services: Services, { sets }: Union, from: string | null): AsyncGenerator<Page> {
  const [first, inner]: [number, string | null] = from ? JSON.parse(from) : [0, null];
  if (sets.length === 0) yield { files: [], cursor: null };
  for (let at = first; at < sets.length; at++) {
    const earlier = sets.slice(0, at).filter((set) => set.kind === "range");
    for await (const page of pages(services, sets[at], at === first ? inner : null)) {
      const next = page.cursor === null ? at + 1 : at;
      yield {
        skipped: page.skipped,
        files: page.files.filter((file) => !earlier.some((range) => containsObject(range, file))),
        cursor: next < sets.length ? JSON.stringify([next, page.cursor]) : null,
      };
    }
  }
}

/** Whether a catch-up takes the upload that has this final status. */
export const isCaughtUp = (file: FileStatus, { run, since }: Arrivals) =>
  file.member === null && file.run !== run && file.updatedAt >= since;

/** The uploads that a catch-up takes, latest first. A pending upload is omitted: it will reach the default run. */
async function* arrivalStatuses(services: Services, arrivals: Arrivals, from: string | null) {
  let cursor = from;
  do {
    const statuses = ["processed", "refused", "failed"] as const;
    const { items, position } = await listFiles(services, statuses, CAMPAIGN.pageFiles, cursor ?? undefined);
    // A position starts with the time of the last status on its page.
    cursor = position !== null && position >= arrivals.since ? position : null;
    yield { uploads: items.filter((file) => isCaughtUp(file, arrivals)), cursor };
  } while (cursor !== null);
}

async function* arrivalPages(services: Services, arrivals: Arrivals, from: string | null): AsyncGenerator<Page> {
  const sized = async ({ bucket, key }: ObjectRef): Promise<SourceFile> => ({
    ...{ bucket, key, found: true },
    bytes: await sizeOf(services, { bucket, key }),
  });
  for await (const { uploads, cursor } of arrivalStatuses(services, arrivals, from))
    yield { files: await pMap(uploads, sized, { concurrency: HEADS_IN_FLIGHT }), cursor };
}
