import { setTimeout as sleep } from "node:timers/promises";
import { DeleteObjectsCommand } from "@aws-sdk/client-s3";
import { BatchWriteCommand, ScanCommand } from "@aws-sdk/lib-dynamodb";
import {
  type CampaignRecord,
  campaignKey,
  isDeletion,
  listCampaigns,
  updateCampaign,
} from "../../../storage/campaigns/records.ts";
import { runChangesKey } from "../../../storage/cloud/days.ts";
import { listObjects } from "../../../storage/cloud/objects.ts";
import { PREFIX } from "../../../storage/cloud/resources.ts";
import { INGESTION, liveLeases } from "../../../storage/cloud/run-writers.ts";
import { changeDefaultRun, type DefaultRun, deletionOf, getDefaultRun, runKey } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import type { Key } from "../../../storage/cloud/table.ts";
import { CAMPAIGN_PREFIX } from "../settings.ts";
import { setsOf } from "../sources/file-sets.ts";
import { keyListKey } from "../sources/listed-keys.ts";

/** The partitions `<kind>#<run>` and `<kind>#<run>#…` belong to a run. */
const RUN_PARTITIONS = ["OCC", "DAY", "EXPORT", "TOKEN", "WRITER"];
/** Few enough to leave most of a new table's capacity to arrivals and queries. */
const SCAN_SEGMENTS = 4;
const BATCH_ITEMS = 25;
const MOST_STALLS = 10;
/** Deleting a thousand objects is no small call. */
const PAGE_OF_OBJECTS_MS = 30_000;
const POLL_MS = 250;

/** Where each segment's scan goes on: "start", a key, or "end". */
type ScanPosition = ("start" | Key | "end")[];

export const runPrefixes = (run: string) => ({
  profiles: `${PREFIX.profiles}${run}/`,
  snapshots: `${PREFIX.snapshots}${run}/`,
  exports: `${PREFIX.exports}run=${run}/`,
});

/** Goes on with a deletion until `timeIsUp`, and says whether it has ended. It can be broken off and repeated anywhere. */
export async function removeRun(
  services: Services,
  deletion: CampaignRecord,
  timeIsUp: () => boolean,
): Promise<boolean> {
  const { run } = deletion;
  const setting = await getDefaultRun(services);
  // Otherwise only this record is left, and the name may be another run's by now.
  if (deletionOf(setting, run) === deletion.id) {
    if (!(await waitForWriters(services, setting, run, timeIsUp))) return false;
    // First, so that the statistics of the run are no longer due.
    await deleteItems(services, [runChangesKey(run)]);
    const all = (await listCampaigns(services)).filter((campaign) => !isDeletion(campaign));
    const own = all.filter((campaign) => campaign.run === run);
    const passes = await Promise.allSettled([
      removeItems(services, deletion, new Set(own.map(({ id }) => id)), timeIsUp),
      removeObjects(services, prefixesOf(run, all), timeIsUp),
    ]);
    for (const pass of passes) if (pass.status === "rejected") throw pass.reason;
    if (passes.some((pass) => pass.status === "fulfilled" && !pass.value)) return false;

    await deleteItems(services, [...own.map(({ id }) => campaignKey(id)), runKey(run)]);
    await freeName(services, run);
  }
  await deleteItems(services, [campaignKey(deletion.id)]);
  return true;
}

/** False if time ran out while something could still write to the run. */
async function waitForWriters(services: Services, { behindSince }: DefaultRun, run: string, timeIsUp: () => boolean) {
  // An ingestion that takes its lease from here on finds another run as the default.
  const begun = new Set(Object.hasOwn(behindSince, run) ? await liveLeases(services, INGESTION) : []);
  const isIngesting = async () =>
    begun.size > 0 && (await liveLeases(services, INGESTION)).some((name) => begun.has(name));
  while ((await liveLeases(services, run)).length > 0 || (await isIngesting())) {
    if (timeIsUp()) return false;
    await sleep(POLL_MS);
  }
  return true;
}

/** A key list stays while a campaign into another run has it, since an upgrade of that run would read it. */
function prefixesOf(run: string, campaigns: CampaignRecord[]): string[] {
  const listsOf = ({ selection }: CampaignRecord) =>
    selection.kind === "deletion" ? [] : setsOf(selection).flatMap((set) => (set.kind === "keys" ? [set.list] : []));
  const own = campaigns.filter((campaign) => campaign.run === run);
  const shared = new Set(campaigns.filter((campaign) => campaign.run !== run).flatMap(listsOf));
  const { parts, ledgers, workLists } = CAMPAIGN_PREFIX;
  return [
    ...Object.values(runPrefixes(run)),
    ...own.flatMap(({ id }) => [parts, ledgers, workLists].map((prefix) => `${prefix}${id}/`)),
    ...own.flatMap(listsOf).flatMap((list) => (shared.has(list) ? [] : [keyListKey(list)])),
  ];
}

async function removeObjects(services: Services, prefixes: string[], timeIsUp: () => boolean): Promise<boolean> {
  const Bucket = services.dataBucket;
  for (const key of prefixes) {
    for (let more = true, after: string | undefined; more; ) {
      const page = await listObjects(services, { bucket: Bucket, key }, 1000, after);
      if (page.objects.length === 0) break;
      const Objects = page.objects.map((object) => ({ Key: object.key }));
      const removal = new DeleteObjectsCommand({ Bucket, Delete: { Objects, Quiet: true } });
      const { Errors } = await services.s3.send(removal, { requestTimeout: PAGE_OF_OBJECTS_MS });
      if (Errors?.length) throw new Error(`${Errors[0].Key} could not be deleted: ${Errors[0].Message}`);
      if (timeIsUp()) return false;
      [more, after] = [page.more, Objects.at(-1)?.Key];
    }
  }
  return true;
}

/** By a scan, since a worker that died has left summaries on days that the run does not know it has. */
async function removeItems(services: Services, start: CampaignRecord, campaigns: Set<string>, timeIsUp: () => boolean) {
  const { run } = start;
  const belongs = ({ pk }: Key) => {
    const [kind, owner] = pk.split("#");
    return kind === "CAMPAIGN" ? campaigns.has(owner) : RUN_PARTITIONS.includes(kind) && owner === run;
  };
  let removed = start.listing.files;
  const advance = async (from: ScanPosition[number], Segment: number) => {
    if (from === "end") return from;
    const { Items = [], LastEvaluatedKey } = await services.db.send(
      new ScanCommand({
        TableName: services.table,
        ConsistentRead: true,
        ...{ Segment, TotalSegments: SCAN_SEGMENTS },
        ExclusiveStartKey: from === "start" ? undefined : from,
        ProjectionExpression: "pk, sk",
        FilterExpression: "contains(pk, :run) OR begins_with(pk, :campaign)",
        ExpressionAttributeValues: { ":run": `#${run}`, ":campaign": "CAMPAIGN#" },
      }),
    );
    const keys = (Items as Key[]).filter(belongs);
    await deleteItems(services, keys);
    removed += keys.length;
    return (LastEvaluatedKey as Key | undefined) ?? "end";
  };

  let position: ScanPosition = JSON.parse(start.listing.cursor ?? "null") ?? Array(SCAN_SEGMENTS).fill("start");
  for (let record: CampaignRecord | null = start; !record.listing.done; ) {
    position = await Promise.all(position.map(advance));
    const done = position.every((segment) => segment === "end");
    const listing = { ...start.listing, done, cursor: JSON.stringify(position), files: removed };
    record = await updateCampaign(services, record, { listing });
    if (!record || (!done && timeIsUp())) return false;
  }
  return true;
}

async function deleteItems(services: Services, keys: Key[]): Promise<void> {
  const waiting: object[] = keys.map(({ pk, sk }) => ({ DeleteRequest: { Key: { pk, sk } } }));
  for (let stalls = 0; waiting.length > 0; ) {
    const RequestItems = { [services.table]: waiting.splice(0, BATCH_ITEMS) };
    const unprocessed =
      (await services.db.send(new BatchWriteCommand({ RequestItems }))).UnprocessedItems?.[services.table] ?? [];
    stalls = unprocessed.length > 0 ? stalls + 1 : 0;
    if (stalls === MOST_STALLS) throw new Error("DynamoDB keeps throttling a batch of deletions.");
    if (stalls > 0) await sleep(20 * 2 ** stalls);
    waiting.unshift(...unprocessed);
  }
}

async function freeName(services: Services, run: string): Promise<void> {
  for (;;) {
    const seen = await getDefaultRun(services);
    const { [run]: _, ...behindSince } = seen.behindSince;
    const deleting = seen.deleting.filter((entry) => entry.run !== run);
    if (await changeDefaultRun(services, seen, { behindSince, deleting })) return;
  }
}
