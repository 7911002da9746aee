import { deflateRawSync, inflateRawSync } from "node:zlib";
import { DeleteObjectCommand, GetObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { PutCommand } from "@aws-sdk/lib-dynamodb";
import { decodeProfile, encodeProfile } from "../../formats/write/stored-profile.ts";
import { completeProfile, completeSummary } from "../../model/older-records.ts";
import type { Profile } from "../../model/profile.ts";
import type { Summary } from "../../model/summary.ts";
import { PREFIX } from "./resources.ts";
import type { Services } from "./services.ts";
import { digest, errorName, getItem, ITEM_FORMAT, ifConditionHolds, type Key, shardOf } from "./table.ts";

/** A day is spread over this many partitions, so that a campaign on one day is not throttled. Part of the format. */
export const DAY_SHARDS = 8;

const ID = /^[a-z0-9]+-[a-z0-9]+-\d{12}$/i;

export interface SummaryItem extends Key {
  format: number;
  /** Of two versions of a sounding, the one that sorts later is kept. */
  version: string;
  profileKey: string;
  /** Deflated JSON: writes are billed by the kilobyte. */
  summary: Uint8Array;
}

/** `YYYYMMDD` in GPS time, which is up to 18 s ahead of the summary's `startTime`. */
export function dayOf(id: string): string {
  return id.slice(-12, -4);
}

export function dayPartition(run: string, day: string, shard: number): string {
  return `OCC#${run}#${day}#${shard}`;
}

/** Sorts by minute and then by id. Lower case, so that an id is found however it is typed. */
export function summarySortKey(id: string): string {
  return `${id.slice(-12)}#${id.toLowerCase()}`;
}

function summaryKey(run: string, id: string): Key {
  return { pk: dayPartition(run, dayOf(id), shardOf(id.toLowerCase(), DAY_SHARDS)), sk: summarySortKey(id) };
}

export function summaryOf(item: SummaryItem): Summary {
  return completeSummary(JSON.parse(inflateRawSync(item.summary).toString()));
}

/**
 * Stores the profile and then, unless a later version is there, the summary. Each version has a profile key of its
 * own and a replaced version never returns, so racing writers cannot leave a summary beside another version's profile.
 */
export async function storeOccultation(services: Services, run: string, profile: Profile, version: string) {
  const profileKey = `${PREFIX.profiles}${run}/${profile.summary.id}/${digest(version, 20)}`;
  const Body = await encodeProfile(profile);
  await services.s3.send(
    new PutObjectCommand({ Bucket: services.dataBucket, Key: profileKey, Body, ChecksumAlgorithm: "CRC32" }),
  );
  const kept = await putSummary(services, run, profile.summary, version, profileKey);
  const obsolete = kept ? kept.replacedProfileKey : profileKey;
  if (obsolete) await discardProfile(services, obsolete);
}

/** Null when a later version is stored already. */
export async function putSummary(
  services: Services,
  run: string,
  summary: Summary,
  version: string,
  profileKey: string,
) {
  const item: SummaryItem = {
    ...summaryKey(run, summary.id),
    format: ITEM_FORMAT,
    version,
    profileKey,
    summary: deflateRawSync(JSON.stringify(summary)),
  };
  const put = new PutCommand({
    TableName: services.table,
    Item: item,
    ConditionExpression: "attribute_not_exists(pk) OR version <= :version",
    ExpressionAttributeValues: { ":version": version },
    ReturnValues: "ALL_OLD",
  });
  const reply = await ifConditionHolds(services.db.send(put));
  if (!reply) return null;
  const previous = (reply.Attributes as SummaryItem | undefined)?.profileKey;
  return { replacedProfileKey: previous === profileKey ? undefined : previous };
}

/** A profile that nothing points at only costs storage, so failing to delete it fails nothing. */
async function discardProfile(services: Services, key: string): Promise<void> {
  try {
    await services.s3.send(new DeleteObjectCommand({ Bucket: services.dataBucket, Key: key }));
  } catch (error) {
    services.log.warn("A replaced profile could not be deleted", { profileKey: key, error });
  }
}

async function getSummaryItem(services: Services, run: string, id: string): Promise<SummaryItem | null> {
  return ID.test(id) && id.length < 256 ? getItem<SummaryItem>(services, summaryKey(run, id)) : null;
}

export async function getSummary(services: Services, run: string, id: string): Promise<Summary | null> {
  const item = await getSummaryItem(services, run, id);
  return item && summaryOf(item);
}

export async function getProfile(services: Services, run: string, id: string): Promise<Profile | null> {
  let missingKey: string | undefined;
  for (;;) {
    const item = await getSummaryItem(services, run, id);
    if (!item) return null;
    if (item.profileKey === missingKey) throw new Error(`The profile ${missingKey} is missing from the data bucket.`);
    try {
      const { Body } = await services.s3.send(
        new GetObjectCommand({ Bucket: services.dataBucket, Key: item.profileKey }),
      );
      return completeProfile(await decodeProfile((await Body?.transformToByteArray()) ?? new Uint8Array()));
    } catch (error) {
      // A newer version may have replaced it between the two reads.
      if (errorName(error) !== "NoSuchKey") throw error;
      missingKey = item.profileKey;
    }
  }
}
