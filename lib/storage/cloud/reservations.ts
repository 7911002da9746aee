/** Campaign workers that a request has been granted, while it has not yet stored its campaign. One item holds them all. */
import { randomUUID } from "node:crypto";
import { PutCommand, UpdateCommand } from "@aws-sdk/lib-dynamodb";
import type { Services } from "./services.ts";
import { getItem, ITEM_FORMAT, ifConditionHolds } from "./table.ts";

export interface Reservation {
  campaign: string;
  attempt: number;
  workers: number;
}

export interface Reservations {
  /** Changes with each write. */
  revision: string;
  /** By the id of the request. */
  held: Record<string, Reservation & { untilMs: number }>;
}

const KEY = { pk: "SETTING", sk: "reserved-workers" };
/** Twice the time of an API request. It matters only for a request that died. */
const LIFETIME_MS = 60_000;

export async function getReservations(services: Services): Promise<Reservations> {
  const { revision = "none", held = {} } = (await getItem<Reservations>(services, KEY)) ?? {};
  return { revision, held: Object.fromEntries(Object.entries(held).filter(([, { untilMs }]) => untilMs > Date.now())) };
}

/** False when the item has changed since `seen` was read. */
export async function reserve(services: Services, seen: Reservations, id: string, reservation: Reservation) {
  const held = { ...seen.held, [id]: { ...reservation, untilMs: Date.now() + LIFETIME_MS } };
  const put = new PutCommand({
    TableName: services.table,
    Item: { ...KEY, format: ITEM_FORMAT, revision: randomUUID(), held },
    ConditionExpression: "attribute_not_exists(revision) OR revision = :seen",
    ExpressionAttributeValues: { ":seen": seen.revision },
  });
  return (await ifConditionHolds(services.db.send(put))) !== null;
}

export async function release(services: Services, id: string): Promise<void> {
  const update = new UpdateCommand({
    TableName: services.table,
    Key: KEY,
    UpdateExpression: "REMOVE held.#id SET revision = :next",
    ExpressionAttributeNames: { "#id": id },
    ExpressionAttributeValues: { ":next": randomUUID() },
  });
  await services.db
    .send(update)
    .catch((error: unknown) => services.log.warn("A reservation of workers is left to expire", { error }));
}
