/** Campaign workers that a request has been granted, while it has not yet stored its campaign. One item holds them all. */
import { randomUUID } from "node:crypto";
import type { Services } from "./services.ts";
import { getItem, putItem, updateItem } from "./table.ts";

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
  const item = { ...KEY, revision: randomUUID(), held };
  return putItem(services, item, "attribute_not_exists(revision) OR revision = :seen", { ":seen": seen.revision });
}

export async function release(services: Services, id: string): Promise<void> {
  await updateItem(services, KEY, {
    UpdateExpression: "REMOVE held.#id SET revision = :next",
    ExpressionAttributeNames: { "#id": id },
    ExpressionAttributeValues: { ":next": randomUUID() },
  }).catch((error: unknown) => services.log.warn("A reservation of workers is left to expire", { error }));
}
