import type { Summary } from "../model/summary.ts";
import { valueAt } from "./columns/column.ts";
import { flagDuplicateRows } from "./columns/month.ts";
import { packSummaries, unpacked } from "./columns/pack.ts";
import type { Conditions } from "./conditions.ts";
import { summarySortKey } from "./ids.ts";
import { ID_COLUMNS, minutesOf, monthsOf, type Part, RecordList, type Stretch } from "./records.ts";
import { columnsFor, openIfWanted, selectedRows } from "./select.ts";
import { FLAG } from "./sounding.ts";
import type { Catalogue } from "./store.ts";

export function withoutDuplicateTest(conditions: Conditions): Conditions {
  return { ...conditions, flagMask: conditions.flagMask & ~FLAG.duplicate, flags: conditions.flags & ~FLAG.duplicate };
}

/** Of summaries in the order of their sort keys, those that meet the conditions. Duplicates are judged among them. */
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

/** Gives what finds the ids of the matches in a stretch of packed days, from the sort key `firstKey` on. */
export function packedMatcher(catalogue: Catalogue, conditions: Conditions) {
  async function select(month: string): Promise<Part | null> {
    const file = await openIfWanted(catalogue, month, conditions);
    const rows = file ? selectedRows(await file.read(columnsFor(conditions, month)), conditions, month) : [];
    return file && rows.length > 0 ? { columns: await file.read(ID_COLUMNS), rows } : null;
  }
  // A month is met again by the stretches on either side of its own.
  const selections = new Map<string, Promise<Part | null>>();
  const selectOnce = (month: string) => selections.get(month) ?? selections.set(month, select(month)).get(month);

  return async (stretch: Stretch, firstKey: string) => {
    const parts = (await Promise.all(monthsOf(stretch).map(selectOnce))).flatMap((part) => part ?? []);
    const [first, end] = minutesOf(stretch, firstKey);
    const inStretch = ({ columns, rows }: Part): Part => {
      const minutes = columns("id.minute").raw;
      return { columns, rows: Array.from(rows).filter((row) => minutes[row] >= first && minutes[row] < end) };
    };
    let list: RecordList | undefined;
    let next = 0;
    /** The next ids in order: fewer than `count` only at the end. */
    function take(count: number): string[] {
      list ??= RecordList.of(parts.map(inStretch))[0];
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
