import { DAY_SHARDS, dayPartition, type SummaryItem } from "./occultations.ts";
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
