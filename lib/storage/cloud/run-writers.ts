/** Leases, by which the deletion of a run learns who may still write to it. */
import { randomUUID } from "node:crypto";
import { PutCommand } from "@aws-sdk/lib-dynamodb";
import { NotFound } from "../../model/errors.ts";
import { resolveRunName } from "./runs.ts";
import type { Services } from "./services.ts";
import { deleteItem, ITEM_FORMAT, partitionItems, updateItem } from "./table.ts";

/** A writer that has not renewed its lease for this long is taken to have died. */
const LIFETIME_MS = 20_000;
const RENEWAL_MS = 4000;

/** Stands for the run in the leases of ingestion, which learns its run only afterwards. No run can have this name. */
export const INGESTION = "_ingestion";

const partition = (run: string) => `WRITER#${run}`;

/** Does `work` under a lease. `wasHeld` says that an earlier holder of `name` crashed without releasing the lease. */
async function withLease<T>(services: Services, run: string, name: string, work: (wasHeld: boolean) => Promise<T>) {
  const key = { pk: partition(run), sk: name };
  const Item = { ...key, format: ITEM_FORMAT, untilMs: Date.now() + LIFETIME_MS };
  const earlier = await services.db.send(new PutCommand({ TableName: services.table, Item, ReturnValues: "ALL_OLD" }));
  const renew = () =>
    updateItem(services, key, {
      UpdateExpression: "SET untilMs = :until",
      ConditionExpression: "attribute_exists(pk)",
      ExpressionAttributeValues: { ":until": Date.now() + LIFETIME_MS },
    }).catch(() => {}); // A lease outlives several renewals, so one failure is harmless.
  const renewal = setInterval(renew, RENEWAL_MS).unref();
  try {
    return await work(earlier.Attributes !== undefined);
  } finally {
    clearInterval(renewal);
    await deleteItem(services, key).catch((error: unknown) =>
      services.log.warn("A writer's lease is left to expire", { run, error }),
    );
  }
}

/**
 * Does `work` under a lease on the run. Null, with nothing done, when the run is gone or being deleted. A writer takes
 * its lease before it checks the run, and a deletion is recorded before it reads the leases, so one always sees the other.
 */
export function writingTo<T>(
  services: Services,
  run: string,
  work: (wasHeld: boolean) => Promise<T>,
  name: string = randomUUID(),
): Promise<T | null> {
  return withLease(services, run, name, async (wasHeld) => ((await takesWrites(services, run)) ? work(wasHeld) : null));
}

/** Does `work`, which looks up the default run and writes to it, under a lease of ingestion. */
export function writingToDefault<T>(services: Services, work: () => Promise<T>): Promise<T> {
  return withLease(services, INGESTION, randomUUID(), work);
}

async function takesWrites(services: Services, run: string): Promise<boolean> {
  try {
    await resolveRunName(services, run);
    return true;
  } catch (error) {
    if (error instanceof NotFound) return false;
    throw error;
  }
}

/** The names of the leases that have not expired. */
export async function liveLeases(services: Services, run: string): Promise<string[]> {
  const leases = await partitionItems<{ sk: string; untilMs: number }>(services, partition(run));
  return leases.filter(({ untilMs }) => untilMs > Date.now()).map(({ sk }) => sk);
}
