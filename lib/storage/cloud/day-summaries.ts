import { eachDay } from "./days.ts";
import { DAY_SHARDS, dayPartition, getSummaryItems, type SummaryItem } from "./occultations.ts";
import type { Services } from "./services.ts";
import { queryItems } from "./table.ts";

/** Sort keys of one shard, both included. A key starts with the id's `YYYYMMDDhhmm`. */
export interface ShardRange {
  shard: number;
  first: string;
  last: string;
}

export function allShards(first = "0", last = "~"): ShardRange[] {
  return Array.from({ length: DAY_SHARDS }, (_, shard) => ({ shard, first, last }));
}

/** The items of one GPS day in the order of their sort keys, read a page at a time for as long as the caller reads. */
export async function* dayItems(
  services: Services,
  run: string,
  day: string,
  ranges = allShards(),
  pageSize?: number,
): AsyncGenerator<SummaryItem> {
  const shards = ranges
    .filter(({ first, last }) => first <= last)
    .map(({ shard, first, last }) =>
      queryItems<SummaryItem>(services, {
        KeyConditionExpression: "pk = :pk AND sk BETWEEN :first AND :last",
        ExpressionAttributeValues: { ":pk": dayPartition(run, day, shard), ":first": first, ":last": last },
        Limit: pageSize,
      }),
    );
  const next = async (shard: AsyncGenerator<SummaryItem>) => (await shard.next()).value as SummaryItem | undefined;
  const heads = await Promise.all(shards.map(next));
  for (;;) {
    let least: SummaryItem | undefined;
    for (const head of heads) if (head && (!least || head.sk < least.sk)) least = head;
    if (!least) return;
    yield least;
    const shard = heads.indexOf(least);
    heads[shard] = await next(shards[shard]);
  }
}

/** The value of `after` with which `runItems` resumes behind this item. */
export const cursorOf = (item: SummaryItem) => item.sk;

/** The items of a run that have these ids, or all its items if `ids` is null, in the order of their sort keys. */
export async function* runItems(services: Services, run: string, ids: string[] | null, after = "0") {
  if (ids) {
    const items = [...(await getSummaryItems(services, run, ids)).values()];
    yield* items.filter(({ sk }) => sk > after).sort((a, b) => (a.sk < b.sk ? -1 : 1));
    return;
  }
  for await (const { day } of eachDay(services, run, after.slice(0, 8))) {
    for await (const item of dayItems(services, run, day, allShards(after))) if (item.sk > after) yield item;
  }
}
