import pMap from "p-map";
import { PROBE_RUN } from "./resources.ts";
import type { Services } from "./services.ts";
import { collect, ITEM_FORMAT, type Key, queryItems, updateItem } from "./table.ts";

/** The record of the writes to a day or to a whole run. */
export interface ChangeMark {
  /** Grows after every write. */
  changes: number;
  /** The statistics include every change before this time. Absent if they include all changes. */
  pendingSince?: string;
  /** Whether the pending changes include a live arrival, which is rolled up before the work of campaigns. */
  urgent?: boolean;
}

/** A day of a run that has summaries. Search uses these to pass over empty time, and the rollup to find its work. */
export interface Day extends ChangeMark {
  /** `YYYYMMDD` in GPS time, as in the ids. */
  day: string;
}

export const dayKey = (run: string, day: string): Key => ({ pk: `DAY#${run}`, sk: day });

/** One partition for all runs, so that a single query tells the rollup whether anything has changed. */
export const RUN_CHANGES = "CHANGES";
export const runChangesKey = (run: string): Key => ({ pk: RUN_CHANGES, sk: run });
export const runOf = (state: Pick<Key, "sk">) => state.sk;

/** The days of a run that have summaries, in order. `first` and `last` are `YYYYMMDD`, and are included. */
export async function* eachDay(services: Services, run: string, first = "0", last = "9"): AsyncGenerator<Day> {
  if (first > last) return;
  const items = queryItems<Key & ChangeMark>(services, {
    KeyConditionExpression: "pk = :pk AND sk BETWEEN :first AND :last",
    ExpressionAttributeValues: { ":pk": dayKey(run, "").pk, ":first": first, ":last": last },
  });
  for await (const { sk, changes, pendingSince, urgent } of items) yield { day: sk, changes, pendingSince, urgent };
}

export function listDays(services: Services, run: string, first?: string, last?: string): Promise<Day[]> {
  return collect(eachDay(services, run, first, last));
}

async function markChanged(services: Services, key: Key, urgent: boolean): Promise<void> {
  const pending = `pendingSince = if_not_exists(pendingSince, :now)${urgent ? ", urgent = :urgent" : ""}`;
  await updateItem(services, key, {
    UpdateExpression: `SET #format = :format, ${pending} ADD changes :one`,
    ExpressionAttributeNames: { "#format": "format" },
    ExpressionAttributeValues: {
      ":format": ITEM_FORMAT,
      ":now": new Date().toISOString(),
      ":one": 1,
      ...(urgent && { ":urgent": true }),
    },
  });
}

/**
 * Runs `work`, which adds the days that it writes to, and marks each of them once afterwards, also when `work` fails.
 * Report success only after this returns: a crash before the marks is then repaired by the retry.
 * The days of `bulk` work wait behind those of live arrivals.
 */
export async function markingChangedDays<T>(
  services: Services,
  run: string,
  work: (days: Set<string>) => Promise<T>,
  { bulk = false } = {},
): Promise<T> {
  const days = new Set<string>();
  try {
    return await work(days);
  } finally {
    if (run !== PROBE_RUN && days.size > 0) {
      await pMap(days, (day) => markChanged(services, dayKey(run, day), !bulk), { concurrency: 8 });
      // Written last, so that a reader that sees the run's mark also sees the marks of the days.
      await markChanged(services, runChangesKey(run), !bulk);
    }
  }
}

/** One day of a run, or the whole run if `day` is absent. */
interface Scope {
  run: string;
  day?: string;
}

const keyOf = ({ run, day }: Scope) => (day === undefined ? runChangesKey(run) : dayKey(run, day));

/** Records that no change is pending. Returns false, and records nothing, if the counter has moved past `changes`. */
export function clearPending(services: Services, scope: Scope, changes: number): Promise<boolean> {
  return updateItem(services, keyOf(scope), {
    UpdateExpression: "REMOVE pendingSince, urgent",
    ConditionExpression: "changes = :changes",
    ExpressionAttributeValues: { ":changes": changes },
  });
}

/** Records that every change before `since` is in the statistics. */
export async function advancePending(services: Services, scope: Scope, since: string): Promise<void> {
  await updateItem(services, keyOf(scope), {
    UpdateExpression: "SET pendingSince = :since",
    ConditionExpression: "pendingSince < :since",
    ExpressionAttributeValues: { ":since": since },
  });
}
