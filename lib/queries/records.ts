import { MINUTE_MS, minuteStamp, monthOfDay, monthsTouchedBy, stampMs } from "./calendar.ts";
import type { Columns } from "./columns/layout.ts";

/** Search and comparison visit records in id order. Ids are in GPS time, whereas the months of columns are in UTC. */

export const ID_COLUMNS = ["id.minute", "id.pair"] as const;

/** Days that are read together: consecutive packed days of one month, or a single day that is not packed. */
export interface DayBlock {
  days: string[];
  packed: boolean;
}

export function blocksOf(days: readonly { day: string; packed: boolean }[]): DayBlock[] {
  const blocks: DayBlock[] = [];
  for (const { day, packed } of days) {
    const last = blocks.at(-1);
    if (packed && last?.packed && monthOfDay(last.days[0]) === monthOfDay(day)) last.days.push(day);
    else blocks.push({ days: [day], packed });
  }
  return blocks;
}

export const monthsOf = ({ days }: DayBlock) => [...new Set([days[0], days[days.length - 1]].flatMap(monthsTouchedBy))];

/** The interval [first, end) of `id.minute` that a block covers, from the sort key `firstKey` on. */
export function minutesOf({ days }: DayBlock, firstKey = ""): [number, number] {
  const [first, last] = [days[0], days[days.length - 1]].map((day) => stampMs(day) / MINUTE_MS);
  const resumed = /^\d{12}/.test(firstKey) ? stampMs(firstKey) / MINUTE_MS : first;
  return [Math.max(first, resumed), last + 1440];
}

/** A selection of rows of one table, in ascending order. */
export interface Part {
  columns: Columns;
  rows: ArrayLike<number>;
}

const MOST_PAIRS = 2 ** 24;

/** The rows of several tables as one list, in the order of their sort keys. */
export class RecordList {
  readonly parts: readonly Part[];
  /** Numeric sort keys. Equal ids have equal keys in all the lists from one call of `RecordList.of`. */
  readonly keys: Float64Array;
  readonly partOf: Uint8Array;
  readonly rowOf: Int32Array;
  readonly pairCount: number;

  static of(...lists: (readonly Part[])[]): RecordList[] {
    const filled = lists.map((parts) => parts.filter(({ rows }) => rows.length > 0));
    const pairs = new Set(filled.flat().flatMap(({ columns }) => columns("id.pair").names));
    const inOrder = [...new Set([...pairs].map((pair) => pair.toLowerCase()))].sort();
    const ranks = new Map(inOrder.map((pair, rank) => [pair, rank]));
    return filled.map((parts) => new RecordList(parts, ranks));
  }

  private constructor(parts: readonly Part[], ranks: Map<string, number>) {
    const length = parts.reduce((sum, { rows }) => sum + rows.length, 0);
    const [keys, partOf, rowOf] = [new Float64Array(length), new Uint8Array(length), new Int32Array(length)];
    let filled = 0;
    for (const [part, { columns, rows }] of parts.entries()) {
      const [minutes, pairs] = ID_COLUMNS.map((name) => columns(name).raw);
      const rankOf = Int32Array.from(columns("id.pair").names, (pair) => ranks.get(pair.toLowerCase()) as number);
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i];
        const key = minutes[row] * MOST_PAIRS + rankOf[pairs[row]];
        // Insertion sort is enough: each table is sorted, and two tables overlap only in the minute where their months
        // meet.
        let at = filled++;
        for (; at > 0 && keys[at - 1] > key; at--) {
          keys[at] = keys[at - 1];
          partOf[at] = partOf[at - 1];
          rowOf[at] = rowOf[at - 1];
        }
        keys[at] = key;
        partOf[at] = part;
        rowOf[at] = row;
      }
    }
    this.parts = parts;
    this.keys = keys;
    this.partOf = partOf;
    this.rowOf = rowOf;
    this.pairCount = ranks.size;
  }

  minute(index: number): number {
    return Math.floor(this.keys[index] / MOST_PAIRS);
  }

  /** The receiver and transmitter as a number below `pairCount`. */
  pair(index: number): number {
    return this.keys[index] - MOST_PAIRS * this.minute(index);
  }

  id(index: number): string {
    const [minutes, pairs] = ID_COLUMNS.map(this.parts[this.partOf[index]].columns);
    const row = this.rowOf[index];
    return `${pairs.names[pairs.raw[row]]}-${minuteStamp(minutes.raw[row] * MINUTE_MS)}`;
  }
}
