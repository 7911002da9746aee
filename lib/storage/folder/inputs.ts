/**
 * Tracks which inputs have been processed. Each day file has a note for every input that gave it a record, so deleting
 * the file forgets those inputs. An input with records on n > 1 days has the note "version/n" in each of the n files,
 * and counts as done only while all n notes exist.
 */
import type { Attachments } from "../parquet/notes.ts";
import { digest } from "./cache.ts";
import { type DayNumber, dateOf, dayNumberOf } from "./files.ts";

export interface CatalogueInput {
  /** Identifies the input regardless of the working directory. It becomes the `source` of the input's records. */
  source: string;
  /** Anything that changes with the contents. */
  version: string;
}

export type InputNotes = Attachments["inputs"];

export const sourceDigest = (source: string) => digest(source, 16);
const versionDigest = (version: string) => digest(version, 8);
const keyOf = (source: string, version: string) => BigInt(`0x${source}`) ^ BigInt(`0x${version}`);

export function noteInput(notes: InputNotes, { source, version }: CatalogueInput, days: ReadonlySet<DayNumber>): void {
  for (const date of [...days].map(dateOf)) {
    notes[date] ??= {};
    notes[date][sourceDigest(source)] = versionDigest(version) + (days.size > 1 ? `/${days.size}` : "");
  }
}

/** The processed inputs, as a sorted table of 16 bytes per note, which fits in memory for millions of files. */
export class DoneInputs {
  readonly #keys: BigUint64Array;
  readonly #days: Int32Array;
  /** The number of days n in each note. Zero marks a slot that the constructor has not filled yet. */
  readonly #dayCounts: Int32Array;

  constructor(notesOfFiles: Iterable<InputNotes>) {
    const blocks = [];
    for (const notes of notesOfFiles) {
      for (const [date, ofDay] of Object.entries(notes)) {
        const entries = Object.entries(ofDay);
        blocks.push({
          day: dayNumberOf(Date.parse(date)),
          keys: BigUint64Array.from(entries, ([source, note]) => keyOf(source, note.slice(0, 8))),
          dayCounts: Int32Array.from(entries, ([, note]) => Number(note.slice(9) || 1)),
        });
      }
    }
    const length = blocks.reduce((sum, { keys }) => sum + keys.length, 0);
    [this.#keys, this.#days, this.#dayCounts] = [
      new BigUint64Array(length),
      new Int32Array(length),
      new Int32Array(length),
    ];
    let filled = 0;
    for (const { keys } of blocks) {
      this.#keys.set(keys, filled);
      filled += keys.length;
    }
    this.#keys.sort();
    for (const { day, keys, dayCounts } of blocks) {
      for (let i = 0; i < keys.length; i++) {
        let at = this.#firstAt(keys[i]);
        while (this.#dayCounts[at] > 0) at++;
        this.#days[at] = day;
        this.#dayCounts[at] = dayCounts[i];
      }
    }
  }

  /** The days of the input's records, or null if it is not done. */
  daysOf({ source, version }: CatalogueInput): Set<DayNumber> | null {
    const key = keyOf(sourceDigest(source), versionDigest(version));
    const days = new Set<DayNumber>();
    let expected = 1;
    for (let at = this.#firstAt(key); this.#keys[at] === key; at++) {
      days.add(this.#days[at]);
      expected = Math.max(expected, this.#dayCounts[at]);
    }
    return days.size >= expected ? days : null;
  }

  #firstAt(key: bigint): number {
    let [low, high] = [0, this.#keys.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#keys[middle] < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
