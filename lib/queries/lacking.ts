import { MINUTE_MS, minuteStamp, stampMs } from "./calendar.ts";
import { inLockstep } from "./in-step.ts";
import { minutesOf } from "./records.ts";
import { SAME_SOUNDING_MS } from "./sounding.ts";
import type { Catalogue } from "./store.ts";

const WINDOW_MINUTES = SAME_SOUNDING_MS / MINUTE_MS;

export interface Lacking {
  count: number;
  /** The first `limit` missing ids. */
  ids: string[];
  /** False if time ran out, and there may be more. */
  finished: boolean;
}

/** The occultations of `base` for which `run` has no record of the same two satellites within eight minutes. */
export async function lackingOccultations(
  base: Catalogue,
  run: Catalogue,
  { limit = 5, timeIsUp = (): boolean => false } = {},
): Promise<Lacking> {
  const lacking: Lacking = { count: 0, ids: [], finished: true };
  const add = (id: () => string) => lacking.count++ < limit && lacking.ids.push(id());
  // Near the edge of a block of days, the matching record may lie in the adjacent block. Such ids are checked last.
  const deferred: string[] = [];
  const heldAtEdges = new Set<string>();
  let unreadFrom = Number.POSITIVE_INFINITY;

  const { days, steps } = await inLockstep([base, run], []);
  for await (const { block, lists } of steps) {
    const [wanted, held] = lists;
    const [first, end] = minutesOf(block);
    const atEdge = (minute: number) => minute < first + WINDOW_MINUTES || minute >= end - WINDOW_MINUTES;
    for (let b = 0; b < held.keys.length; b++) if (atEdge(held.minute(b))) heldAtEdges.add(held.id(b).toLowerCase());
    const latestMinute = new Int32Array(held.pairCount);
    for (let a = 0, b = 0; a < wanted.keys.length; a++) {
      const minute = wanted.minute(a);
      for (; b < held.keys.length && held.minute(b) <= minute + WINDOW_MINUTES; b++)
        latestMinute[held.pair(b)] = held.minute(b);
      if (latestMinute[wanted.pair(a)] >= minute - WINDOW_MINUTES) continue;
      if (atEdge(minute)) deferred.push(wanted.id(a));
      else add(() => wanted.id(a));
    }
    if (block.days.at(-1) !== days.at(-1) && timeIsUp()) {
      lacking.finished = false;
      unreadFrom = end;
      break;
    }
  }
  for (const id of deferred) {
    const [pair, minute] = [id.slice(0, -12).toLowerCase(), stampMs(id.slice(-12)) / MINUTE_MS];
    const cuts = Array.from(
      { length: 2 * WINDOW_MINUTES + 1 },
      (_, i) => pair + minuteStamp((minute - WINDOW_MINUTES + i) * MINUTE_MS),
    );
    if (minute + WINDOW_MINUTES < unreadFrom && !cuts.some((cut) => heldAtEdges.has(cut))) add(() => id);
  }
  return lacking;
}
