import { pMapIterable } from "p-map";
import type { Column } from "./columns/column.ts";
import type { ColumnName, Columns } from "./columns/layout.ts";
import { Packer, unpacked } from "./columns/pack.ts";
import { ID_COLUMNS, minutesOf, monthsOf, type Part, RecordList, type Stretch, stretchesOf } from "./records.ts";
import type { Catalogue } from "./store.ts";

const STRETCHES_AT_ONCE = 4;

/**
 * Goes through the same days of several catalogues, from the minute of `firstKey` on. A day that is not packed is read
 * from its summaries, so the lists are as the records are now. `days` are all that any of them has in the span.
 */
export async function inStep(
  catalogues: readonly Catalogue[],
  values: readonly ColumnName[],
  { firstDay, lastDay, firstKey = "" }: { firstDay?: string; lastDay?: string; firstKey?: string } = {},
) {
  const listed = await Promise.all(catalogues.map((catalogue) => catalogue.days(firstDay, lastDay)));
  const changed = listed.map((days) => new Set(days.filter(({ packed }) => !packed).map(({ day }) => day)));
  const days = [...new Set(listed.flat().map(({ day }) => day))].sort();
  const left = days.filter((day) => day >= firstKey.slice(0, 8));
  const stretches = stretchesOf(left.map((day) => ({ day, packed: !changed.some((side) => side.has(day)) })));
  const names = [...ID_COLUMNS, ...values];
  const read = async (stretch: Stretch) => {
    const partsOf = (catalogue: Catalogue, side: number) =>
      readParts(catalogue, { ...stretch, packed: !changed[side].has(stretch.days[0]) }, names, firstKey);
    return { stretch, lists: RecordList.of(...(await Promise.all(catalogues.map(partsOf)))) };
  };
  // Only columns are read ahead. A day of summaries takes seconds, and the caller may stop before it.
  const prepare = async (stretch: Stretch) => ({ stretch, ready: stretch.packed ? await read(stretch) : null });
  async function* steps() {
    for await (const { stretch, ready } of pMapIterable(stretches, prepare, { concurrency: STRETCHES_AT_ONCE })) {
      yield ready ?? (await read(stretch));
    }
  }
  return { days, steps: steps() };
}

async function readParts(catalogue: Catalogue, stretch: Stretch, names: ColumnName[], firstKey?: string) {
  const tables: (Columns | undefined)[] = [];
  if (stretch.packed) {
    const months = monthsOf(stretch).filter((month) => catalogue.months.includes(month));
    tables.push(...(await Promise.all(months.map(async (month) => (await catalogue.openMonth(month))?.read(names)))));
  } else {
    const packer = new Packer(names);
    for await (const summary of catalogue.summaries(stretch.days[0], "0", "~")) packer.add(summary);
    tables.push(unpacked(packer.packed()));
  }
  return tables.flatMap((columns): Part[] => {
    if (!columns) return [];
    const [first, end] = minutesOf(stretch, firstKey).map((minute) => countBelow(columns("id.minute").raw, minute));
    const rows = new Int32Array(Math.max(0, end - first));
    for (let i = 0; i < rows.length; i++) rows[i] = first + i;
    return [{ columns, rows }];
  });
}

export function countBelow(sorted: Column["raw"], value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
