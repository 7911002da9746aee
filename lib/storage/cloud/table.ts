import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { BatchGetCommand, GetCommand, QueryCommand, type QueryCommandInput } from "@aws-sdk/lib-dynamodb";
import type { Services } from "./services.ts";

/** Every item says which layout it has, so that an earlier release refuses it. Format 2 only adds to format 1. */
export const ITEM_FORMAT = 2;

export type Key = { pk: string; sk: string };

const BATCH_GET_LIMIT = 100;
const BATCH_GET_ATTEMPTS = 8;

export function digest(text: string, hexDigits: number): string {
  return createHash("sha256").update(text).digest("hex").slice(0, hexDigits);
}

export function shardOf(text: string, shards: number): number {
  return Number.parseInt(digest(text, 8), 16) % shards;
}

export function errorName(error: unknown): string | undefined {
  return error instanceof Error ? error.name : undefined;
}

/** The result of a conditional write, or null when its condition did not hold. */
export async function ifConditionHolds<T>(write: Promise<T>): Promise<T | null> {
  try {
    return await write;
  } catch (error) {
    if (errorName(error) === "ConditionalCheckFailedException") return null;
    throw error;
  }
}

function checked<Item>(item: Record<string, unknown>): Item {
  if (typeof item.format === "number" && item.format > ITEM_FORMAT) {
    throw new Error(`A record has format ${item.format}, and this release reads ${ITEM_FORMAT}. Upgrade Limbscan.`);
  }
  return item as Item;
}

export async function getItem<Item>(services: Services, key: Key): Promise<Item | null> {
  const { Item } = await services.db.send(
    new GetCommand({ TableName: services.table, Key: key, ConsistentRead: true }),
  );
  return Item ? checked<Item>(Item) : null;
}

/** The items that exist among distinct `keys`, in no particular order. */
export async function getItems<Item>(services: Services, keys: readonly Key[]): Promise<Item[]> {
  const items: Item[] = [];
  const waiting = [...keys];
  for (let stalls = 0; waiting.length > 0; ) {
    const request = { Keys: waiting.splice(0, BATCH_GET_LIMIT), ConsistentRead: true };
    const reply = await services.db.send(new BatchGetCommand({ RequestItems: { [services.table]: request } }));
    items.push(...(reply.Responses?.[services.table] ?? []).map(checked<Item>));
    const unprocessed = (reply.UnprocessedKeys?.[services.table]?.Keys ?? []) as Key[];
    stalls = unprocessed.length > 0 ? stalls + 1 : 0;
    if (stalls === BATCH_GET_ATTEMPTS) throw new Error("DynamoDB keeps throttling a batch of reads.");
    if (stalls > 0) await sleep(10 * 2 ** stalls);
    waiting.push(...unprocessed);
  }
  return items;
}

/** Follows a query's pages for as long as the caller reads. Reads of the table itself are strongly consistent. */
export async function* queryItems<Item>(
  services: Services,
  query: Omit<QueryCommandInput, "TableName">,
): AsyncGenerator<Item> {
  let start = query.ExclusiveStartKey;
  do {
    const page = await services.db.send(
      new QueryCommand({
        TableName: services.table,
        ConsistentRead: query.IndexName === undefined,
        ...query,
        ExclusiveStartKey: start,
      }),
    );
    for (const item of page.Items ?? []) yield checked<Item>(item);
    start = page.LastEvaluatedKey;
  } while (start);
}

export async function collect<T>(items: AsyncIterable<T>, limit = Number.POSITIVE_INFINITY): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) {
    if (all.push(item) >= limit) break;
  }
  return all;
}
