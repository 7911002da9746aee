import pMap from "p-map";
import type { FileStatus } from "../../../model/file-status.ts";
import { lackingOccultations } from "../../../queries/lacking.ts";
import type { Arrivals } from "../../../storage/campaigns/selection.ts";
import { type Copy, hasEtag, placeOf } from "../../../storage/cloud/copies.ts";
import { getFileStatuses, objectOf, sourceOf } from "../../../storage/cloud/files.ts";
import { headObject, readerFor } from "../../../storage/cloud/objects.ts";
import { copiesOf, getSummaryItems } from "../../../storage/cloud/occultations.ts";
import type { DefaultRun, Run } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { pageDeadline } from "../settings.ts";
import { isCaughtUp } from "../sources/listing.ts";
import { openBoth } from "./compare.ts";
import { changedParameters } from "./run-settings.ts";

/** The most keys that DynamoDB reads in one batch. */
const IDS_A_BATCH = 100;
const BATCHES_AT_ONCE = 8;
const HEADS_A_BATCH = 8;

/** About a month of arrivals from all missions. Any further missing ids count as lacking, without examination. */
const MOST_IDS = 500_000;

/** A warning of how many occultations queries would lose if `run` became the default. Empty if none would be lost. */
export async function lackingWarning(services: Services, run: Run, current: DefaultRun) {
  const options = { limit: MOST_IDS, timeIsUp: pageDeadline() };
  const found = await lackingOccultations(...(await openBoth(services, current.run, run.name)), options);
  const { ids, finished } = found;
  const lacking = new Set(ids.map((id) => id.toLowerCase()));
  const since = Object.hasOwn(current.behindSince, run.name) ? current.behindSince[run.name] : run.createdAt;
  const allSeen = await excludeArrivals(services, lacking, current.run, { kind: "arrivals", run: run.name, since });
  const count = found.count - ids.length + lacking.size;
  if (count === 0 && finished) return [];
  if (count === 0)
    return [
      `There was no time to see whether it has all that "${current.run}" has. Try again once the statistics of both are up to date.`,
    ];

  const settings = Object.entries(changedParameters(run)).map(([name, value]) => ` --set ${name}=${value}`);
  const example = ids.find((id) => lacking.has(id.toLowerCase()));
  const bound = finished ? (allSeen ? "" : "up to ") : "at least ";
  const doubt = allSeen ? "" : "There was no time to see which of them are among the arrivals that a catch-up brings. ";
  return [
    `Run "${run.name}" lacks ${bound}${count} of the occultations that "${current.run}" has${example ? `, such as ${example}` : ""}. ` +
      `${doubt}Fill it with 'limbscan campaign start --run ${run.name}${settings.join("")} --sources-of ${current.run}'.`,
  ];
}

/**
 * Removes from `lacking` the occultations of the run `current` that will reach the promoted run through ingestion or
 * the catch-up. Returns false if time ran out first. The search starts from the stored copies, because ingestion stores
 * a file's summaries before the file's status.
 */
async function excludeArrivals(services: Services, lacking: Set<string>, current: string, catchUp: Arrivals) {
  const timeIsUp = pageDeadline();
  const etags = new Map<string, Promise<string | undefined>>();
  const isUnchanged = async (source: string, copy: Copy) => {
    const object = objectOf(services, source);
    if (!etags.has(source))
      etags.set(
        source,
        headObject(readerFor(services, object.bucket), object).then((head) => head?.etag),
      );
    const etag = await etags.get(source);
    return etag !== undefined && hasEtag(copy, object, etag);
  };

  let allSeen = true;
  const dropBatch = async (ids: string[]) => {
    allSeen &&= !timeIsUp();
    if (!allSeen) return;
    const items = await getSummaryItems(services, current, ids);
    const copies = [...items].flatMap(([id, item]) =>
      copiesOf(item).map((copy) => ({ id, copy, source: placeOf(copy).object })),
    );
    const objects = [...new Set(copies.map(({ source }) => source))].map((source) => objectOf(services, source));
    const statuses = new Map(
      (await getFileStatuses(services, objects)).map((file) => [sourceOf(services, file), file]),
    );
    const drop = async ({ id, copy, source }: (typeof copies)[number]) => {
      if (willReachRun(copy, statuses.get(source), catchUp) && (await isUnchanged(source, copy))) lacking.delete(id);
    };
    await pMap(copies, drop, { concurrency: HEADS_A_BATCH });
  };
  const ids = [...lacking];
  const batches = Array.from({ length: Math.ceil(ids.length / IDS_A_BATCH) }, (_, i) =>
    ids.slice(i * IDS_A_BATCH, (i + 1) * IDS_A_BATCH),
  );
  await pMap(batches, dropBatch, { concurrency: BATCHES_AT_ONCE });
  return allSeen;
}

/** A file that is still being ingested goes to whichever run is the default when its ingestion ends. */
function willReachRun({ announcedAt = "" }: Copy, status: FileStatus | undefined, catchUp: Arrivals): boolean {
  const isInFlight = announcedAt > (status?.arrivedAt ?? "") || status?.status === "pending";
  return isInFlight || (status !== undefined && isCaughtUp(status, catchUp));
}
