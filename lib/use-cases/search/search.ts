import { pMapIterable } from "p-map";
import type { Summary } from "../../model/summary.ts";
import type { SearchAnswer } from "../../queries/answers.ts";
import { DAY_MS, MINUTE_MS, minuteStamp, stampMs } from "../../queries/calendar.ts";
import type { Conditions } from "../../queries/conditions.ts";
import { conditionsOf, filtersIn } from "../../queries/filters.ts";
import { inIdOrder, summarySortKey } from "../../queries/ids.ts";
import { judgementOf, matchOf } from "../../queries/judgement.ts";
import { matchingSummaries, packedMatcher, withoutDuplicateTest } from "../../queries/matching.ts";
import { versionNotes } from "../../queries/notes.ts";
import type { SearchQuery } from "../../queries/parameters.ts";
import { type Stretch, stretchesOf } from "../../queries/records.ts";
import { FLAG, SAME_SOUNDING_MS } from "../../queries/sounding.ts";
import type { Catalogue, CatalogueDay, Store } from "../../queries/store.ts";

/** A page ends early once it has read this much, and its cursor goes on from there. */
export const PAGE_EFFORT = { records: 20_000, ms: 10_000 };

const STRETCHES_AT_ONCE = 6;
const SUMMARIES_AT_ONCE = 200;
const LATEST_MS = Date.UTC(9999, 11, 29);
const stampOf = (ms: number) => minuteStamp(Math.min(Math.max(ms, 0), LATEST_MS));
const dayBeside = (day: string, offset: number) => stampOf(stampMs(day) + offset * DAY_MS).slice(0, 8);

/** Some of the matches, the place in the order up to which there are no others, and how many summaries that took. */
interface Batch {
  matches: Summary[];
  through: string;
  records: number;
}

/**
 * A page of summaries, by the minute of their ids and then by id. `after` is a place in that order and not a count,
 * so records that arrive meanwhile make a listing neither repeat nor skip any other.
 */
export async function search(
  store: Store,
  run: string,
  query: SearchQuery,
  after = "",
  effort = PAGE_EFFORT,
): Promise<Omit<SearchAnswer, "nextCursor"> & { after: string | null }> {
  const deadlineMs = Date.now() + effort.ms;
  const catalogue = await store.open(run);
  const judgement = judgementOf(query, catalogue, "apparent");
  const filters = filtersIn(query);
  const conditions = conditionsOf({ ...filters, ...judgement });
  const page = (items: Summary[], next: string | null) => ({
    ...{ items, after: next, run, ...judgement, filters },
    matches: items.map((summary) => matchOf(summary, judgement, conditions)),
    notes: versionNotes(items.filter(({ layers }) => layers.length > 0).map((summary) => summary.algorithmVersion)),
  });
  const items: Summary[] = [];
  let records = 0;
  // One more than the page holds shows that there is a next page.
  for await (const batch of batches(store, catalogue, conditions, after, () => query.limit + 1 - items.length)) {
    items.push(...batch.matches);
    if (items.length > query.limit) return page(items.slice(0, query.limit), summarySortKey(items[query.limit - 1].id));
    records += batch.records;
    if (records >= effort.records || Date.now() > deadlineMs) return page(items, batch.through);
  }
  return page(items, null);
}

async function* batches(
  store: Store,
  catalogue: Catalogue,
  conditions: Conditions,
  after: string,
  wanted: () => number,
) {
  // Keys are in GPS time, which is less than a minute ahead of UTC. The space sorts before all that can follow a key.
  const [, lowest] = [stampOf(conditions.startMs), `${after} `].sort();
  const highest = `${stampOf(conditions.endMs + MINUTE_MS)}~`;
  const days = await daysBetween(catalogue, lowest.slice(0, 8), highest.slice(0, 8), testsDuplicates(conditions));
  const stretches = stretchesOf(days.filter(({ day }) => after !== `${day}~`));
  const packedIds = packedMatcher(catalogue, conditions);
  const prepare = async (stretch: Stretch) => ({ stretch, ids: stretch.packed && (await packedIds(stretch, lowest)) });
  for await (const { stretch, ids } of pMapIterable(stretches, prepare, { concurrency: STRETCHES_AT_ONCE })) {
    const day = stretch.days[stretch.days.length - 1];
    if (!ids) {
      yield* unpackedBatches(catalogue, day, conditions, lowest, highest);
      continue;
    }
    for (let more = true; more; ) {
      const count = wanted();
      const chosen = ids.take(count);
      more = chosen.length === count;
      // A summary may have been replaced or withdrawn since its columns were read.
      const summaries = chosen.length > 0 ? inIdOrder(await store.fetch(catalogue.run, chosen)) : [];
      const through = more ? summarySortKey(chosen[count - 1]) : `${day}~`;
      const matches = matchingSummaries(summaries, withoutDuplicateTest(conditions));
      yield { matches, through, records: summaries.length } satisfies Batch;
    }
  }
}

const testsDuplicates = (conditions: Conditions) => (conditions.flagMask & FLAG.duplicate) !== 0;

/** Whether a record is a duplicate depends on the days on either side too, so `withNeighbours` they must be packed. */
async function daysBetween(catalogue: Catalogue, first: string, last: string, withNeighbours: boolean) {
  if (!withNeighbours) return catalogue.days(first, last);
  const days = await catalogue.days(dayBeside(first, -1), dayBeside(last, 1));
  const unsettled = new Set(
    days.flatMap(({ day, packed }) => (packed ? [] : [-1, 0, 1].map((n) => dayBeside(day, n)))),
  );
  const asked = days.filter(({ day }) => day >= first && day <= last);
  return asked.map(({ day }): CatalogueDay => ({ day, packed: !unsettled.has(day) }));
}

/** Reads a day's summaries, and tests them on columns that are made on the spot. */
async function* unpackedBatches(
  catalogue: Catalogue,
  day: string,
  conditions: Conditions,
  lowest: string,
  highest: string,
): AsyncGenerator<Batch> {
  let held: Summary[] = [];
  const batch = (through: string) => ({ matches: matchingSummaries(held, conditions), through, records: held.length });
  if (!testsDuplicates(conditions)) {
    for await (const summary of catalogue.summaries(day, lowest, highest)) {
      if (held.push(summary) < SUMMARIES_AT_ONCE) continue;
      yield batch(summarySortKey(summary.id));
      held = [];
    }
    yield batch(`${day}~`);
    return;
  }
  // The other cuts of a sounding must be in the same batch.
  const [[, first], [last]] = [[`${day}0000`, lowest].sort(), [`${day}2359~`, highest].sort()];
  const reachMs = SAME_SOUNDING_MS + MINUTE_MS;
  const [from, to] = [stampOf(stampMs(first) - reachMs), `${stampOf(stampMs(last) + reachMs)}~`];
  for (const near of new Set([from.slice(0, 8), day, to.slice(0, 8)])) {
    for await (const summary of catalogue.summaries(near, from, to)) held.push(summary);
  }
  const { matches, ...rest } = batch(`${day}~`);
  yield { ...rest, matches: matches.filter(({ id }) => summarySortKey(id) >= first && summarySortKey(id) <= last) };
}
