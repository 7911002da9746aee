import { setTimeout as sleep } from "node:timers/promises";
import {
  BatchGetCommand,
  BatchWriteCommand,
  DeleteCommand,
  GetCommand,
  PutCommand,
  type PutCommandInput,
  QueryCommand,
  type QueryCommandInput,
  UpdateCommand,
  type UpdateCommandInput,
} from "@aws-sdk/lib-dynamodb";
import { digest } from "./digest.ts";
import { errorName, type Services } from "./services.ts";

/** Every item says which layout it has, so that an earlier release refuses it. Format 2 only adds to format 1. */
export const ITEM_FORMAT = 2;

export type Key = { pk: string; sk: string };

const BATCH_GET_LIMIT = 100;
const BATCH_GET_ATTEMPTS = 8;
const BATCH_WRITE_LIMIT = 25;
const BATCH_WRITE_ATTEMPTS = 10;

export function shardOf(text: string, shards: number): number {
  return Number.parseInt(digest(text, 8), 16) % shards;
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

/** The condition of a write that must not replace an item. */
export const IS_NEW = "attribute_not_exists(pk)";

/** Writes an item in the current format. Returns false, and writes nothing, if the condition does not hold. */
export async function putItem<Item extends Key>(
  services: Services,
  item: Item,
  ConditionExpression?: string,
  ExpressionAttributeValues?: PutCommandInput["ExpressionAttributeValues"],
): Promise<boolean> {
  const Item = { ...item, format: ITEM_FORMAT };
  const put = new PutCommand({ TableName: services.table, Item, ConditionExpression, ExpressionAttributeValues });
  return (await ifConditionHolds(services.db.send(put))) !== null;
}

/** Returns false, and changes nothing, if the update has a condition that does not hold. */
export async function updateItem(services: Services, Key: Key, update: Omit<UpdateCommandInput, "TableName" | "Key">) {
  const command = new UpdateCommand({ TableName: services.table, Key, ...update });
  return (await ifConditionHolds(services.db.send(command))) !== null;
}

export async function deleteItem(services: Services, { pk, sk }: Key): Promise<void> {
  await services.db.send(new DeleteCommand({ TableName: services.table, Key: { pk, sk } }));
}

export async function deleteItems(services: Services, keys: Key[]): Promise<void> {
  const waiting: object[] = keys.map(({ pk, sk }) => ({ DeleteRequest: { Key: { pk, sk } } }));
  for (let stalls = 0; waiting.length > 0; ) {
    const RequestItems = { [services.table]: waiting.splice(0, BATCH_WRITE_LIMIT) };
    const unprocessed =
      (await services.db.send(new BatchWriteCommand({ RequestItems }))).UnprocessedItems?.[services.table] ?? [];
    stalls = unprocessed.length > 0 ? stalls + 1 : 0;
    if (stalls === BATCH_WRITE_ATTEMPTS) throw new Error("DynamoDB keeps throttling a batch of deletions.");
    if (stalls > 0) await sleep(20 * 2 ** stalls);
    waiting.unshift(...unprocessed);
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

/** All items of one partition, in the order of their sort keys. */
export function partitionItems<Item>(services: Services, pk: string): Promise<Item[]> {
  const query = { KeyConditionExpression: "pk = :pk", ExpressionAttributeValues: { ":pk": pk } };
  return collect(queryItems<Item>(services, query));
}

export async function collect<T>(items: AsyncIterable<T>, limit = Number.POSITIVE_INFINITY): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) {
    if (all.push(item) >= limit) break;
  }
  return all;
}
