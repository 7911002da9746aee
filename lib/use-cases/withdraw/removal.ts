import { randomUUID } from "node:crypto";
import { DeleteCommand, PutCommand } from "@aws-sdk/lib-dynamodb";
import pMap from "p-map";
import { dayOf } from "../../queries/ids.ts";
import type { Copy } from "../../storage/cloud/copies.ts";
import { markingChangedDays } from "../../storage/cloud/days.ts";
import { removeCopies, type SummaryItem } from "../../storage/cloud/occultations.ts";
import { writingTo } from "../../storage/cloud/run-writers.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { ITEM_FORMAT, type Key, queryItems } from "../../storage/cloud/table.ts";

/** Names the days of a removal until they are marked as changed: a deleted summary cannot tell a repeated call of them. */
interface Note extends Key {
  run: string;
  days: string[];
  atMs: number;
}

const NOTES = "REMOVING";
/** Twice the longest that a request lives. */
const ABANDONED_MS = 60_000;

const dropNote = (services: Services, { pk, sk }: Key) =>
  services.db.send(new DeleteCommand({ TableName: services.table, Key: { pk, sk } }));

function changingDays(services: Services, { run, days }: Note, work?: () => Promise<unknown>) {
  return writingTo(services, run, () =>
    markingChangedDays(services, run, async (changed) => {
      for (const day of days) changed.add(day);
      await work?.();
    }),
  );
}

export async function removeFromRun(
  services: Services,
  run: string,
  items: SummaryItem[],
  unwanted: (copy: Copy) => boolean,
): Promise<void> {
  const days = [...new Set(items.map(({ sk }) => dayOf(sk)))];
  const note: Note = { pk: NOTES, sk: randomUUID(), run, days, atMs: Date.now() };
  await services.db.send(new PutCommand({ TableName: services.table, Item: { ...note, format: ITEM_FORMAT } }));
  // No write may land after the days are marked, so a failure waits for the other removals.
  const removeAll = () =>
    pMap(items, (item) => removeCopies(services, run, item, unwanted), { concurrency: 16, stopOnError: false }).catch(
      ({ errors }: AggregateError) => Promise.reject(errors[0]),
    );
  await changingDays(services, note, removeAll);
  await dropNote(services, note);
}

/** Tells the statistics of the removals that broke off before they could. */
export async function finishRemovals(services: Services): Promise<void> {
  const query = { KeyConditionExpression: "pk = :pk", ExpressionAttributeValues: { ":pk": NOTES } };
  for await (const note of queryItems<Note>(services, query)) {
    const abandoned = Date.now() - note.atMs > ABANDONED_MS;
    await changingDays(services, note);
    if (abandoned) await dropNote(services, note);
  }
}
