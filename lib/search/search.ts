import type { Summary } from "../model/summary.ts";
import { MINUTE_MS, minuteStamp } from "../statistics/calendar.ts";
import { dayItems } from "../storage/cloud/day-summaries.ts";
import { eachDay } from "../storage/cloud/days.ts";
import { summaryOf, summarySortKey } from "../storage/cloud/occultations.ts";
import type { Services } from "../storage/cloud/services.ts";
import { matches, searchSelection } from "./matching.ts";
import type { SearchQuery } from "./parameters.ts";
import { shortlist } from "./shortlist.ts";

/** A page ends early once it has read this much, and its cursor goes on from there. */
export const PAGE_EFFORT = { records: 20_000, ms: 10_000 };

const LATEST_MS = Date.UTC(9999, 11, 31);
const clampedStamp = (ms: number) => minuteStamp(Math.min(Math.max(ms, 0), LATEST_MS));
const later = (a: string, b: string) => (a > b ? a : b);
const earlier = (a: string, b: string) => (a < b ? a : b);

/**
 * A page of summaries, by the minute of their ids and then by id. `after` is a place in that order and not a count,
 * so records that arrive meanwhile make a listing neither repeat nor skip any other.
 */
export async function search(
  services: Services,
  run: string,
  query: SearchQuery,
  after = "",
  effort = PAGE_EFFORT,
): Promise<{ items: Summary[]; after: string | null }> {
  const selection = searchSelection(query);
  const deadlineMs = Date.now() + effort.ms;
  // Keys are in GPS time, which is less than a minute ahead of UTC. The space sorts before all that can follow a key.
  const lowest = later(clampedStamp(selection.startMs), `${after} `);
  const highest = `${clampedStamp(selection.endMs + MINUTE_MS)}~`;
  const rangesOf = await shortlist(services, run, selection);
  const items: Summary[] = [];
  let records = 0;
  for await (const day of eachDay(services, run, lowest.slice(0, 8), highest.slice(0, 8))) {
    if (after === `${day.day}~`) continue;
    const ranges = (await rangesOf(day)).map(({ shard, first, last }) => ({
      shard,
      first: later(first, lowest),
      last: earlier(last, highest),
    }));
    for await (const item of dayItems(services, run, day.day, ranges, Math.max(50, query.limit >> 2))) {
      const summary = summaryOf(item);
      if (matches(summary, selection, query)) {
        // One more than the page holds shows that there is a next page.
        if (items.length === query.limit) return { items, after: summarySortKey(items[items.length - 1].id) };
        items.push(summary);
      }
      if (++records >= effort.records || Date.now() > deadlineMs) return { items, after: item.sk };
    }
    if (Date.now() > deadlineMs) return { items, after: `${day.day}~` };
  }
  return { items, after: null };
}
