import { monthsTouchedBy } from "../statistics/calendar.ts";
import { columnsFor, mayHold, selectRows } from "../statistics/query/select.ts";
import { valueAt } from "../statistics/snapshot/column.ts";
import { parseAddress } from "../statistics/snapshot/layout.ts";
import { openMonth, readColumns } from "../statistics/snapshot/reader.ts";
import { getManifest, getRunState } from "../statistics/snapshot/store.ts";
import { allShards, type ShardRange } from "../storage/cloud/day-summaries.ts";
import type { Day } from "../storage/cloud/days.ts";
import { DAY_SHARDS } from "../storage/cloud/occultations.ts";
import type { Services } from "../storage/cloud/services.ts";
import type { Selection } from "./filters.ts";

const ADDRESSES_A_DAY = 1440 * DAY_SHARDS;

/**
 * Gives the parts of a day that can hold a match. A map cell is one record in thousands, so the snapshots are asked
 * where to look. A day that has changed since its snapshot is read in full.
 */
export async function shortlist(services: Services, run: string, selection: Selection) {
  const manifest = await getManifest(services, (await getRunState(services, run)).manifestKey);

  const selectedIn = async (month: string): Promise<ShardRange[]> => {
    const entry = manifest.months[month];
    if (!entry || !mayHold(selection, month, entry)) return [];
    const file = await openMonth(services, run, month, entry);
    const columns = await readColumns(services, file, ["address", ...columnsFor(selection, month)]);
    const keys = selectRows(columns, selection, month);
    const addresses = columns("address");
    const spans = new Map<number, [number, number]>();
    for (let row = 0; row < keys.length; row++) {
      if (Number.isNaN(keys[row])) continue;
      const address = valueAt(addresses, row);
      const partition = address - (address % ADDRESSES_A_DAY) + (address % DAY_SHARDS);
      const [first, last] = spans.get(partition) ?? [address, address];
      spans.set(partition, [Math.min(first, address), Math.max(last, address)]);
    }
    return [...spans.values()].map((span) => {
      const [first, last] = span.map(parseAddress);
      return { shard: first.shard, first: first.minute, last: `${last.minute}~` };
    });
  };

  const known = new Map<string, ShardRange[]>();
  return async ({ day, changes }: Day): Promise<ShardRange[]> => {
    if (manifest.days[day]?.changes !== changes) return allShards();
    const byShard = new Map<number, ShardRange>();
    for (const month of monthsTouchedBy(day)) {
      const ranges = known.get(month) ?? (await selectedIn(month));
      known.set(month, ranges);
      for (const range of ranges.filter(({ first }) => first.startsWith(day))) {
        const other = byShard.get(range.shard) ?? range;
        const [first, , , last] = [range.first, range.last, other.first, other.last].sort();
        byShard.set(range.shard, { shard: range.shard, first, last });
      }
    }
    return [...byShard.values()];
  };
}
