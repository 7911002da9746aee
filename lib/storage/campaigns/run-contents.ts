/** Finds and deletes everything that is stored for one run. */
import { ScanCommand } from "@aws-sdk/lib-dynamodb";
import { deletePrefixes } from "../cloud/data-bucket.ts";
import { runChangesKey } from "../cloud/days.ts";
import { exportPrefix } from "../cloud/exports.ts";
import { listObjects } from "../cloud/objects.ts";
import { CAMPAIGN_PREFIX, PREFIX } from "../cloud/resources.ts";
import { runKey } from "../cloud/runs.ts";
import type { Services } from "../cloud/services.ts";
import { deleteItems, type Key } from "../cloud/table.ts";
import { keyListKey } from "./documents.ts";
import { campaignKey } from "./records.ts";

/** The partitions `<kind>#<run>` and `<kind>#<run>#…` belong to a run. */
const RUN_PARTITIONS = ["OCC", "DAY", "EXPORT", "TOKEN", "WRITER"];
/** Few enough to leave most of a new table's capacity to arrivals and queries. */
const SCAN_SEGMENTS = 4;

/** Where one segment of the scan resumes. */
type ScanPosition = "start" | Key | "end";

/** Counts up to 1,000. */
export async function countExportFiles(services: Services, run: string): Promise<number> {
  return (await listObjects(services, { bucket: services.dataBucket, key: exportPrefix(run) }, 1000)).objects.length;
}

export const deleteRunState = (services: Services, run: string) => deleteItems(services, [runChangesKey(run)]);

/** Deletes the records of these campaigns, and the record of `run` if it is given. */
export const deleteRecords = (services: Services, campaigns: string[], run?: string) =>
  deleteItems(services, [...campaigns.map(campaignKey), ...(run === undefined ? [] : [runKey(run)])]);

/** Deletes the objects of a run and of its campaigns, and these key lists. Returns false if time ran out first. */
export function deleteRunObjects(
  services: Services,
  run: string,
  campaigns: string[],
  keyLists: string[],
  timeIsUp: () => boolean,
) {
  const { parts, ledgers, workLists } = CAMPAIGN_PREFIX;
  const ofRun = [`${PREFIX.profiles}${run}/`, `${PREFIX.snapshots}${run}/`, exportPrefix(run)];
  const ofCampaigns = campaigns.flatMap((id) => [parts, ledgers, workLists].map((prefix) => `${prefix}${id}/`));
  return deletePrefixes(services, [...ofRun, ...ofCampaigns, ...keyLists.map(keyListKey)], timeIsUp);
}

/**
 * Scans one page of each segment of the table from `cursor`, and deletes the items of the run and of its campaigns.
 * A scan is needed because a worker that crashed may have left summaries on days that the run has no record of.
 */
export async function deleteRunItems(services: Services, run: string, campaigns: Set<string>, cursor: string | null) {
  const belongs = ({ pk }: Key) => {
    const [kind, owner] = pk.split("#");
    return kind === "CAMPAIGN" ? campaigns.has(owner) : RUN_PARTITIONS.includes(kind) && owner === run;
  };
  let removed = 0;
  const advance = async (from: ScanPosition, Segment: number) => {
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
  const starts: ScanPosition[] = JSON.parse(cursor ?? "null") ?? Array(SCAN_SEGMENTS).fill("start");
  const positions = await Promise.all(starts.map(advance));
  return { done: positions.every((position) => position === "end"), cursor: JSON.stringify(positions), removed };
}
