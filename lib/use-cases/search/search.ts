import { pMapIterable } from "p-map";
import type { Summary } from "../../model/summary.ts";
import type { SearchAnswer } from "../../queries/answers.ts";
import { DAY_MS, MINUTE_MS, minuteStamp, stampMs } from "../../queries/calendar.ts";
import type { Conditions } from "../../queries/conditions.ts";
import { conditionsOf, filtersIn } from "../../queries/filters.ts";
import { inIdOrder, summarySortKey } from "../../queries/ids.ts";
import { judgementOf, matchOf } from "../../queries/judgement.ts";
import { matchingSummaries, packedMatcher, withoutDuplicateTest } from "../../queries/matching.ts";
import { filterNotes, versionNotes } from "../../queries/notes.ts";
import type { SearchQuery } from "../../queries/parameters.ts";
import { blocksOf, type DayBlock } from "../../queries/records.ts";
import { FLAG, SAME_SOUNDING_MS } from "../../queries/sounding.ts";
import type { Catalogue, CatalogueDay, Store } from "../../queries/store.ts";

/** A page ends early after this many summaries or this much time. Its cursor resumes the search. */
export const PAGE_EFFORT = { records: 20_000, ms: 10_000 };

const BLOCKS_AT_ONCE = 6;
const SUMMARIES_AT_ONCE = 200;
const LATEST_MS = Date.UTC(9999, 11, 29);
const stampOf = (ms: number) => minuteStamp(Math.min(Math.max(ms, 0), LATEST_MS));
const dayBeside = (day: string, offset: number) => stampOf(stampMs(day) + offset * DAY_MS).slice(0, 8);

/**
 * A batch of matches. The search is complete up to the sort key `through`, and read `records` summaries for this batch.
 */
interface Batch {
  matches: Summary[];
  through: string;
  records: number;
}

/**
 * A page of summaries, ordered by the minute of the id and then by id. The cursor `after` is a sort key and not an
 * offset, so records that arrive between pages cause no repeats and no gaps.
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
    notes: [
      ...versionNotes(items.filter(({ layers }) => layers.length > 0).map((summary) => summary.algorithmVersion)),
      ...filterNotes(filters, catalogue.parameters),
    ],
  });
  const items: Summary[] = [];
  let records = 0;
  // Ask for one item more than the limit, to learn whether there is a next page.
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
  // Sort keys are in GPS time, which is less than a minute ahead of UTC. A space sorts before every character of a key,
  // so `after` followed by a space is the lower bound for the keys after the cursor.
  const [, lowest] = [stampOf(conditions.startMs), `${after} `].sort();
  const highest = `${stampOf(conditions.endMs + MINUTE_MS)}~`;
  const days = await daysBetween(catalogue, lowest.slice(0, 8), highest.slice(0, 8), testsDuplicates(conditions));
  const blocks = blocksOf(days.filter(({ day }) => after !== `${day}~`));
  const packedIds = packedMatcher(catalogue, conditions);
  const prepare = async (block: DayBlock) => ({ block, ids: block.packed && (await packedIds(block, lowest)) });
  for await (const { block, ids } of pMapIterable(blocks, prepare, { concurrency: BLOCKS_AT_ONCE })) {
    const day = block.days[block.days.length - 1];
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

/**
 * The days to search. A duplicate flag depends on the adjacent days too, so with `withNeighbours` a day counts as
 * packed only if both its neighbours are.
 */
async function daysBetween(catalogue: Catalogue, first: string, last: string, withNeighbours: boolean) {
  if (!withNeighbours) return catalogue.days(first, last);
  const days = await catalogue.days(dayBeside(first, -1), dayBeside(last, 1));
  const nearUnpacked = new Set(
    days.flatMap(({ day, packed }) => (packed ? [] : [-1, 0, 1].map((n) => dayBeside(day, n)))),
  );
  const asked = days.filter(({ day }) => day >= first && day <= last);
  return asked.map(({ day }): CatalogueDay => ({ day, packed: !nearUnpacked.has(day) }));
}

/** Searches a day that is not packed, by reading its summaries and building temporary columns from them. */
async function* unpackedBatches(
  catalogue: Catalogue,
  day: string,
  conditions: Conditions,
  lowest: string,
  highest: string,
): AsyncGenerator<Batch> {
  let buffered: Summary[] = [];
  const batch = (through: string) => ({
    matches: matchingSummaries(buffered, conditions),
    through,
    records: buffered.length,
  });
  if (!testsDuplicates(conditions)) {
    for await (const summary of catalogue.summaries(day, lowest, highest)) {
      if (buffered.push(summary) < SUMMARIES_AT_ONCE) continue;
      yield batch(summarySortKey(summary.id));
      buffered = [];
    }
    yield batch(`${day}~`);
    return;
  }
  // To find duplicates, all the records of a sounding must be in one batch.
  const [[, first], [last]] = [[`${day}0000`, lowest].sort(), [`${day}2359~`, highest].sort()];
  const reachMs = SAME_SOUNDING_MS + MINUTE_MS;
  const [from, to] = [stampOf(stampMs(first) - reachMs), `${stampOf(stampMs(last) + reachMs)}~`];
  for (const near of new Set([from.slice(0, 8), day, to.slice(0, 8)])) {
    for await (const summary of catalogue.summaries(near, from, to)) buffered.push(summary);
  }
  const { matches, ...rest } = batch(`${day}~`);
  yield { ...rest, matches: matches.filter(({ id }) => summarySortKey(id) >= first && summarySortKey(id) <= last) };
}
