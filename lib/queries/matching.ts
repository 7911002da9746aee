import type { Summary } from "../model/summary.ts";
import { valueAt } from "./columns/column.ts";
import { flagDuplicateRows } from "./columns/month.ts";
import { packSummaries, unpacked } from "./columns/pack.ts";
import type { Conditions } from "./conditions.ts";
import { summarySortKey } from "./ids.ts";
import { type DayBlock, ID_COLUMNS, minutesOf, monthsOf, type Part, RecordList } from "./records.ts";
import { columnsFor, openIfWanted, selectedRows } from "./select.ts";
import { FLAG } from "./sounding.ts";
import type { Catalogue } from "./store.ts";

export function withoutDuplicateTest(conditions: Conditions): Conditions {
  return { ...conditions, flagMask: conditions.flagMask & ~FLAG.duplicate, flags: conditions.flags & ~FLAG.duplicate };
}

/** Filters summaries, which must be in sort key order. Duplicates are determined among these summaries alone. */
export function matchingSummaries(summaries: readonly Summary[], conditions: Conditions): Summary[] {
  const columns = unpacked(packSummaries(summaries, [...columnsFor(conditions), "receiver", "transmitter"]));
  if (conditions.flagMask & FLAG.duplicate) {
    const [time, receiver, transmitter] = (["time", "receiver", "transmitter"] as const).map(columns);
    const timesMs = Float64Array.from(summaries, (_, row) => valueAt(time, row));
    const pairs = summaries.map((_, row) => receiver.raw[row] * transmitter.names.length + transmitter.raw[row]);
    flagDuplicateRows(timesMs, columns("flags").raw, pairs);
  }
  return selectedRows(columns, conditions).map((row) => summaries[row]);
}

/** Returns a function that lists the matching ids in a block of packed days, from the sort key `firstKey` on. */
export function packedMatcher(catalogue: Catalogue, conditions: Conditions) {
  async function select(month: string): Promise<Part | null> {
    const file = await openIfWanted(catalogue, month, conditions);
    const rows = file ? selectedRows(await file.read(columnsFor(conditions, month)), conditions, month) : [];
    return file && rows.length > 0 ? { columns: await file.read(ID_COLUMNS), rows } : null;
  }
  // Memoised, because the blocks of the adjacent months read this month too.
  const selections = new Map<string, Promise<Part | null>>();
  const selectOnce = (month: string) => selections.get(month) ?? selections.set(month, select(month)).get(month);

  return async (block: DayBlock, firstKey: string) => {
    const parts = (await Promise.all(monthsOf(block).map(selectOnce))).flatMap((part) => part ?? []);
    const [first, end] = minutesOf(block, firstKey);
    const inBlock = ({ columns, rows }: Part): Part => {
      const minutes = columns("id.minute").raw;
      return { columns, rows: Array.from(rows).filter((row) => minutes[row] >= first && minutes[row] < end) };
    };
    let list: RecordList | undefined;
    let next = 0;
    /** The next ids in order: fewer than `count` only at the end. */
    function take(count: number): string[] {
      list ??= RecordList.of(parts.map(inBlock))[0];
      const ids: string[] = [];
      while (ids.length < count && next < list.keys.length) {
        const id = list.id(next++);
        if (summarySortKey(id) >= firstKey) ids.push(id);
      }
      return ids;
    }
    return { take };
  };
}
