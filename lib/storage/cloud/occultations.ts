import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { DeleteCommand } from "@aws-sdk/lib-dynamodb";
import { ID_PATTERN } from "../../model/identity.ts";
import { completeSummary } from "../../model/older-records.ts";
import type { Profile } from "../../model/profile.ts";
import type { Summary } from "../../model/summary.ts";
import { dayOf, summarySortKey } from "../../queries/ids.ts";
import { type Copy, withCopy } from "./copies.ts";
import { deleteObject } from "./data-bucket.ts";
import { putProfile, readProfile } from "./profiles.ts";
import { PROBE_RUN } from "./resources.ts";
import type { Services } from "./services.ts";
import { getItem, getItems, IS_NEW, ifConditionHolds, type Key, putItem, shardOf } from "./table.ts";

/** A day is spread over this many partitions, so that a campaign on one day is not throttled. Part of the format. */
export const DAY_SHARDS = 8;

/** Tries of a conditional write. A try fails only because another writer succeeded, so the writers make progress. */
const MOST_TRIES = 30;

interface PackedCopy extends Omit<Copy, "summary"> {
  /** Deflated JSON: writes are billed by the kilobyte. */
  summary: Uint8Array;
}

/** An occultation in a run: its best copy and its other copies, in one item so that one write changes them all. */
export interface SummaryItem extends Key, PackedCopy {
  format: number;
  others?: PackedCopy[];
  /** A random value that changes with each write. Absent after the first write. */
  revision?: string;
}

export function dayPartition(run: string, day: string, shard: number): string {
  return `OCC#${run}#${day}#${shard}`;
}

export function summaryKey(run: string, id: string): Key {
  return { pk: dayPartition(run, dayOf(id), shardOf(id.toLowerCase(), DAY_SHARDS)), sk: summarySortKey(id) };
}

export function summaryOf(item: Pick<SummaryItem, "summary">): Summary {
  return completeSummary(JSON.parse(inflateRawSync(item.summary).toString()));
}

/** Best first. */
export function copiesOf(item: SummaryItem | null): Copy[] {
  return (item ? [item, ...(item.others ?? [])] : []).map((packed) => {
    const { version, profileKey, objectLength, announcedAt } = packed;
    return { summary: summaryOf(packed), version, profileKey, objectLength, announcedAt };
  });
}

const pack = (copy: Copy): PackedCopy => ({ ...copy, summary: deflateRawSync(JSON.stringify(copy.summary)) });

export const isId = (text: string): boolean => text.length < 256 && ID_PATTERN.test(text);

export async function getSummaryItem(services: Services, run: string, id: string): Promise<SummaryItem | null> {
  return isId(id) ? getItem<SummaryItem>(services, summaryKey(run, id)) : null;
}

/** The items that exist, by the id in lower case. */
export async function getSummaryItems(services: Services, run: string, ids: Iterable<string>) {
  const keys = [...new Set([...ids].filter(isId).map((id) => id.toLowerCase()))].map((id) => summaryKey(run, id));
  return new Map((await getItems<SummaryItem>(services, keys)).map((item) => [item.sk.split("#")[1], item]));
}

/** The best copy of an occultation, with its profile if that is stored. */
export async function getCountingCopy(services: Services, run: string, id: string) {
  for (let missingKey: string | undefined; ; ) {
    const copy = copiesOf(await getSummaryItem(services, run, id)).at(0);
    if (!copy) return null;
    if (copy.profileKey === undefined || copy.profileKey === missingKey) return { copy, profile: null };
    const profile = await readProfile(services, copy.profileKey);
    if (profile) return { copy, profile };
    // Another copy may have become the best between the two reads.
    missingKey = copy.profileKey;
  }
}

/** Stores the profile, if there is one, and then adds the copy to those of its occultation. */
export async function storeCopy(services: Services, run: string, copy: Copy, profile?: Profile): Promise<void> {
  const added = profile ? { ...copy, profileKey: await putProfile(services, run, profile) } : copy;
  const profileKeys = new Set([added.profileKey]);
  const add = (copies: Copy[]) => {
    profileKeys.add(copies.at(0)?.profileKey);
    // A health check must see its own result, not a better one of an earlier check.
    return run === PROBE_RUN ? [added] : withCopy(copies, added);
  };
  // Most occultations arrive once, so the first try assumes that no item exists and saves a read.
  const [best] = await changeCopies(services, run, copy.summary.id, add, null);
  for (const profileKey of profileKeys) {
    if (profileKey === undefined || profileKey === best.profileKey) continue;
    await deleteObject(services, profileKey).catch((error: unknown) =>
      services.log.warn("An unused profile is left to the sweep", { profileKey, error }),
    );
  }
}

/** Removes the unwanted copies from an item that was read, and the item with the last of them. */
export async function removeCopies(
  services: Services,
  run: string,
  item: SummaryItem,
  unwanted: (copy: Copy) => boolean,
) {
  const remove = async (copies: Copy[]) => {
    // Delete the profile first: once the copy is removed, a retry could not find the profile's key.
    for (const copy of copies) if (copy.profileKey && unwanted(copy)) await deleteObject(services, copy.profileKey);
    return copies.filter((copy) => !unwanted(copy));
  };
  await changeCopies(services, run, item.sk.split("#")[1], remove, item);
}

/** Applies `change` by optimistic locking: writes if the item is as `expected`, and otherwise rereads and retries. */
async function changeCopies(
  services: Services,
  run: string,
  id: string,
  change: (copies: Copy[]) => Copy[] | Promise<Copy[]>,
  expected: SummaryItem | null,
): Promise<Copy[]> {
  const key = summaryKey(run, id);
  for (let tries = 1, seen = expected; tries <= MOST_TRIES; tries++) {
    const before = copiesOf(seen);
    const after = await change(before);
    if (isSame(before, after) || (await replaceItem(services, key, seen, after))) return after;
    if (tries > 2) await sleep(Math.random() * 10 * tries);
    seen = await getItem<SummaryItem>(services, key);
  }
  throw new Error(`Other writers kept changing ${id}.`);
}

function isSame(before: Copy[], after: Copy[]): boolean {
  const text = (copies: Copy[]) => JSON.stringify(copies.map((copy) => [copy.version, copy.profileKey, copy.summary]));
  return before.length === after.length && text(before) === text(after);
}

async function replaceItem(services: Services, Key: Key, seen: SummaryItem | null, copies: Copy[]): Promise<boolean> {
  const condition = unchangedSince(seen);
  if (copies.length === 0) {
    const removal = new DeleteCommand({ TableName: services.table, Key, ...condition });
    return (await ifConditionHolds(services.db.send(removal))) !== null;
  }
  const [best, ...others] = copies.map(pack);
  const item = {
    ...Key,
    ...best,
    ...(others.length > 0 && { others }),
    ...(seen && { revision: randomUUID().slice(-12) }),
  };
  return putItem(services, item, condition.ConditionExpression, condition.ExpressionAttributeValues);
}

function unchangedSince(seen: SummaryItem | null) {
  if (!seen) return { ConditionExpression: IS_NEW };
  return {
    ConditionExpression: seen.revision ? "revision = :seen" : "attribute_not_exists(revision) AND version = :seen",
    ExpressionAttributeValues: { ":seen": seen.revision ?? seen.version },
  };
}
