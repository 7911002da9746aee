import { pMapIterable } from "p-map";
import type { Column } from "./columns/column.ts";
import type { ColumnName, Columns } from "./columns/layout.ts";
import { Packer, unpacked } from "./columns/pack.ts";
import { blocksOf, type DayBlock, ID_COLUMNS, minutesOf, monthsOf, type Part, RecordList } from "./records.ts";
import type { Catalogue } from "./store.ts";

const BLOCKS_AT_ONCE = 4;

/**
 * Iterates over the same days of several catalogues in lockstep, from the minute of `firstKey` on. Days that are not
 * packed are read from their summaries, so the lists are up to date. The returned `days` are the union of the
 * catalogues' days between `firstDay` and `lastDay`.
 */
export async function inLockstep(
  catalogues: readonly Catalogue[],
  values: readonly ColumnName[],
  { firstDay, lastDay, firstKey = "" }: { firstDay?: string; lastDay?: string; firstKey?: string } = {},
) {
  const listed = await Promise.all(catalogues.map((catalogue) => catalogue.days(firstDay, lastDay)));
  const changed = listed.map((days) => new Set(days.filter(({ packed }) => !packed).map(({ day }) => day)));
  const days = [...new Set(listed.flat().map(({ day }) => day))].sort();
  const left = days.filter((day) => day >= firstKey.slice(0, 8));
  const blocks = blocksOf(left.map((day) => ({ day, packed: !changed.some((side) => side.has(day)) })));
  const names = [...ID_COLUMNS, ...values];
  const read = async (block: DayBlock) => {
    const partsOf = (catalogue: Catalogue, side: number) =>
      readParts(catalogue, { ...block, packed: !changed[side].has(block.days[0]) }, names, firstKey);
    return { block, lists: RecordList.of(...(await Promise.all(catalogues.map(partsOf)))) };
  };
  // Only packed days are prefetched. Reading a day of summaries takes seconds, and the caller may stop before that day.
  const prepare = async (block: DayBlock) => ({ block, ready: block.packed ? await read(block) : null });
  async function* steps() {
    for await (const { block, ready } of pMapIterable(blocks, prepare, { concurrency: BLOCKS_AT_ONCE })) {
      yield ready ?? (await read(block));
    }
  }
  return { days, steps: steps() };
}

async function readParts(catalogue: Catalogue, block: DayBlock, names: ColumnName[], firstKey?: string) {
  const tables: (Columns | undefined)[] = [];
  if (block.packed) {
    const months = monthsOf(block).filter((month) => catalogue.months.includes(month));
    tables.push(...(await Promise.all(months.map(async (month) => (await catalogue.openMonth(month))?.read(names)))));
  } else {
    const packer = new Packer(names);
    for await (const summary of catalogue.summaries(block.days[0], "0", "~")) packer.add(summary);
    tables.push(unpacked(packer.packed()));
  }
  return tables.flatMap((columns): Part[] => {
    if (!columns) return [];
    const [first, end] = minutesOf(block, firstKey).map((minute) => countBelow(columns("id.minute").raw, minute));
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
