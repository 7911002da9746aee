import { MINUTE_MS, minuteStamp, stampMs } from "./calendar.ts";
import { inStep } from "./in-step.ts";
import { minutesOf } from "./records.ts";
import { SAME_SOUNDING_MS } from "./sounding.ts";
import type { Catalogue } from "./store.ts";

const REACH = SAME_SOUNDING_MS / MINUTE_MS;

export interface Lacking {
  count: number;
  /** At most `limit` of them. */
  ids: string[];
  /** False if time ran out, and there may be more. */
  finished: boolean;
}

/** The occultations of `base` of which `run` has no cut: no id of the same satellites within eight minutes. */
export async function lackingOccultations(
  base: Catalogue,
  run: Catalogue,
  { limit = 5, timeIsUp = (): boolean => false } = {},
): Promise<Lacking> {
  const lacking: Lacking = { count: 0, ids: [], finished: true };
  const add = (id: () => string) => lacking.count++ < limit && lacking.ids.push(id());
  // Near the end of a stretch the other cut may lie in the next one, so those are judged last.
  const doubtful: string[] = [];
  const heldAtEdges = new Set<string>();
  let unreadFrom = Number.POSITIVE_INFINITY;

  const { days, steps } = await inStep([base, run], []);
  for await (const { stretch, lists } of steps) {
    const [wanted, held] = lists;
    const [first, end] = minutesOf(stretch);
    const atEdge = (minute: number) => minute < first + REACH || minute >= end - REACH;
    for (let b = 0; b < held.keys.length; b++) if (atEdge(held.minute(b))) heldAtEdges.add(held.id(b).toLowerCase());
    const latestMinute = new Int32Array(held.pairCount);
    for (let a = 0, b = 0; a < wanted.keys.length; a++) {
      const minute = wanted.minute(a);
      for (; b < held.keys.length && held.minute(b) <= minute + REACH; b++) latestMinute[held.pair(b)] = held.minute(b);
      if (latestMinute[wanted.pair(a)] >= minute - REACH) continue;
      if (atEdge(minute)) doubtful.push(wanted.id(a));
      else add(() => wanted.id(a));
    }
    if (stretch.days.at(-1) !== days.at(-1) && timeIsUp()) {
      lacking.finished = false;
      unreadFrom = end;
      break;
    }
  }
  for (const id of doubtful) {
    const [pair, minute] = [id.slice(0, -12).toLowerCase(), stampMs(id.slice(-12)) / MINUTE_MS];
    const cuts = Array.from({ length: 2 * REACH + 1 }, (_, i) => pair + minuteStamp((minute - REACH + i) * MINUTE_MS));
    if (minute + REACH < unreadFrom && !cuts.some((cut) => heldAtEdges.has(cut))) add(() => id);
  }
  return lacking;
}
