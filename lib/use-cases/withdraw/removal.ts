import pMap from "p-map";
import type { Copy } from "../../storage/cloud/copies.ts";
import { markingChangedDays } from "../../storage/cloud/days.ts";
import { removeCopies, type SummaryItem } from "../../storage/cloud/occultations.ts";
import { writingTo } from "../../storage/cloud/run-writers.ts";
import type { Services } from "../../storage/cloud/services.ts";
import {
  deleteRemovalNote,
  listRemovalNotes,
  putRemovalNote,
  type RemovalNote,
} from "../../storage/cloud/withdrawals.ts";

/** A note of this age belongs to a request that crashed: it is twice the API's time limit. */
const ABANDONED_MS = 60_000;

function changingDays(services: Services, { run, days }: RemovalNote, work?: () => Promise<unknown>) {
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
  const note = await putRemovalNote(services, run, items);
  // Every write must finish before the days are marked, so a failure waits for the other removals.
  const removeAll = () =>
    pMap(items, (item) => removeCopies(services, run, item, unwanted), { concurrency: 16, stopOnError: false }).catch(
      ({ errors }: AggregateError) => Promise.reject(errors[0]),
    );
  await changingDays(services, note, removeAll);
  await deleteRemovalNote(services, note);
}

/** Marks the changed days of removals that were interrupted before they could mark them. */
export async function finishRemovals(services: Services): Promise<void> {
  for (const note of await listRemovalNotes(services)) {
    const abandoned = Date.now() - note.atMs > ABANDONED_MS;
    await changingDays(services, note);
    if (abandoned) await deleteRemovalNote(services, note);
  }
}
