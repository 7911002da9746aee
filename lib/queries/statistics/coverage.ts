import { type Column, valueAt } from "../columns/column.ts";
import type { Conditions } from "../conditions.ts";
import { BIN_UNITS, upperEdge } from "../dimensions.ts";
import { FLAG } from "../sounding.ts";
import { NO_VALUE, openBinEdge, openBinOf } from "./axes.ts";
import { grown } from "./cells.ts";

/**
 * The height that a record's top (`topKm`) must reach for the record to count in a height range or bin. A layer's
 * apparent (perigee) height is at most its true height, so one rule serves for both kinds of height.
 */
export class Coverage {
  /** The top that the height filters require, or null if they require none. */
  readonly rangeKm: number | null;
  /** Whether the height filters have an upper end. If they have none, a record need only reach their lower end. */
  readonly #closed: boolean;
  readonly #required: boolean;

  /** No layer is sought above `ceilingKm`, so a range that extends beyond that height requires only `ceilingKm`. */
  constructor(layerRanges: Conditions["layer"], ceilingKm: number, required: boolean) {
    this.#required = required;
    const ranges = layerRanges.flatMap(([quantity, range]) => (quantity === "inclination" ? [] : (range ?? [])));
    const low = Math.max(...ranges.map(({ min }) => min));
    const high = Math.min(...ranges.map(({ max }) => max));
    this.#closed = Number.isFinite(high);
    const neededKm = this.#closed ? (low < ceilingKm ? Math.min(high, ceilingKm) : high) : low;
    this.rangeKm = required && Number.isFinite(neededKm) ? neededKm : null;
  }

  /**
   * The top required for a bin, as clipped by the height filters. A null edge is the bin of detections without a
   * height.
   */
  ofBin(edgeKm: number | null | undefined, sizeKm: number): number | null {
    if (typeof edgeKm !== "number" || !this.#required) return this.rangeKm;
    const upperKm = upperEdge("height", edgeKm, sizeKm);
    return this.rangeKm === null ? upperKm : (this.#closed ? Math.min : Math.max)(upperKm, this.rangeKm);
  }
}

/** A histogram of the tops of each cell's eligible profiles, which gives the denominator of every height bin. */
export class TopCounts {
  readonly #step: number;
  readonly #rangeKm: number;
  /**
   * One entry for each class of tops that cover the same bins. `counts` has two numbers per slot: measured and
   * simulated.
   */
  readonly #entries = new Map<number, { topKm: number; counts: Float64Array }>();

  constructor({ rangeKm }: Coverage, binKm: number) {
    this.#step = Math.round(binKm * BIN_UNITS);
    this.#rangeKm = rangeKm ?? Number.NEGATIVE_INFINITY;
  }

  add(top: Column, flags: Column["raw"], eligibleMask: number, slots: Int32Array, slotCount: number): void {
    for (const entry of this.#entries.values()) entry.counts = grown(entry.counts, 2 * slotCount);
    for (let row = 0; row < slots.length; row++) {
      if (slots[row] < 0 || (flags[row] & eligibleMask) === 0) continue;
      const topKm = valueAt(top, row);
      const [digit, coversRange] = [openBinOf(topKm, this.#step), topKm >= this.#rangeKm];
      const entry = this.#entries.get(2 * digit + Number(coversRange)) ?? this.#create(digit, coversRange, slotCount);
      entry.counts[2 * slots[row] + (flags[row] & FLAG.simulated ? 1 : 0)]++;
    }
  }

  /** Counts the profiles whose top reaches `neededKm`, which must be a bin edge or `Coverage.rangeKm`. */
  covering(slot: number, neededKm: number): { eligible: number; simulated: number } {
    let [eligible, simulated] = [0, 0];
    for (const { topKm, counts } of this.#entries.values()) {
      if (topKm < neededKm) continue;
      eligible += counts[2 * slot] + counts[2 * slot + 1];
      simulated += counts[2 * slot + 1];
    }
    return { eligible, simulated };
  }

  #create(digit: number, coversRange: boolean, slotCount: number) {
    // A profile without a stored top covers every height.
    const edgeKm = digit === NO_VALUE ? Number.POSITIVE_INFINITY : (openBinEdge(digit, this.#step) as number);
    const entry = {
      topKm: coversRange ? Math.max(edgeKm, this.#rangeKm) : edgeKm,
      counts: new Float64Array(2 * slotCount),
    };
    this.#entries.set(2 * digit + Number(coversRange), entry);
    return entry;
  }
}
