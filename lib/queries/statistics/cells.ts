import type { UsageError } from "../../model/errors.ts";
import { parameterError } from "../faults.ts";

export const MOST_CELLS = 200_000;
const LARGEST_TABLE = 2 ** 22;

export function tooManyCells(): UsageError {
  const fault =
    `gives more than ${MOST_CELLS.toLocaleString("en-US")} cells. ` +
    "Choose larger bins, fewer dimensions or narrower filters.";
  return parameterError("groupBy", `It ${fault}`, `Parameter "groupBy" ${fault}`);
}

/**
 * Assigns a slot, a consecutive number, to each cell key that occurs. Memory then grows with the occupied cells only.
 */
export class CellIndex {
  /** The key of each slot. */
  readonly keys: number[] = [];
  /** slot + 1 for each key, or 0. A small key space uses this table, and a large one the hash map. */
  readonly #table: Int32Array;
  readonly #hashed = new Map<number, number>();

  constructor(possibleKeys: number) {
    if (possibleKeys > Number.MAX_SAFE_INTEGER) throw tooManyCells();
    this.#table = new Int32Array(possibleKeys <= LARGEST_TABLE ? possibleKeys : 0);
  }

  /** Writes each key's slot into `slots`, or -1 for NaN. Returns the number of keys that are not NaN. */
  assign(keys: Float64Array, slots: Int32Array): number {
    const table = this.#table;
    const direct = table.length > 0;
    let assigned = keys.length;
    for (let row = 0; row < keys.length; row++) {
      const key = keys[row];
      if (Number.isNaN(key)) {
        slots[row] = -1;
        assigned--;
      } else slots[row] = ((direct ? table[key | 0] : this.#hashed.get(key)) || this.#add(key)) - 1;
    }
    return assigned;
  }

  /** Slots in the order of their keys. */
  sorted(): number[] {
    return this.keys.map((_, slot) => slot).sort((a, b) => this.keys[a] - this.keys[b]);
  }

  #add(key: number): number {
    const count = this.keys.push(key);
    if (count > MOST_CELLS) throw tooManyCells();
    if (this.#table.length > 0) this.#table[key] = count;
    else this.#hashed.set(key, count);
    return count;
  }
}

/** `array`, or a longer copy if it is shorter than `length`. */
export function grown(array: Float64Array, length: number): Float64Array {
  if (array.length >= length) return array;
  const longer = new Float64Array(2 * length);
  longer.set(array);
  return longer;
}
