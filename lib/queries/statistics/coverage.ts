import { type Column, valueAt } from "../columns/column.ts";
import type { Conditions } from "../conditions.ts";
import { BIN_UNITS, upperEdge } from "../dimensions.ts";
import { FLAG } from "../sounding.ts";
import { NO_VALUE, openBinEdge, openBinOf } from "./axes.ts";
import { grown } from "./cells.ts";

/**
 * The top that a record must reach to count in a range or a bin of height. A layer shows at a perigee at or below its
 * true height, so one rule serves for both kinds of height.
 */
export class Coverage {
  /** The top that the ranges of height ask for, or null if they ask for none. */
  readonly rangeKm: number | null;
  /** Whether a range has an upper end. An open range reaches each record's own top, and asks only for its lower end. */
  readonly #closed: boolean;
  readonly #required: boolean;

  /** No layer is sought above `ceilingKm`, so a range that runs past it asks for no more than that. */
  constructor(layerRanges: Conditions["layer"], ceilingKm: number, required: boolean) {
    this.#required = required;
    const ranges = layerRanges.flatMap(([quantity, range]) => (quantity === "inclination" ? [] : (range ?? [])));
    const low = Math.max(...ranges.map(({ min }) => min));
    const high = Math.min(...ranges.map(({ max }) => max));
    this.#closed = Number.isFinite(high);
    const neededKm = this.#closed ? (low < ceilingKm ? Math.min(high, ceilingKm) : high) : low;
    this.rangeKm = required && Number.isFinite(neededKm) ? neededKm : null;
  }

  /** The top for the part of a bin that the ranges leave. A null edge stands for the detections without a height. */
  ofBin(edgeKm: number | null | undefined, sizeKm: number): number | null {
    if (typeof edgeKm !== "number" || !this.#required) return this.rangeKm;
    const upperKm = upperEdge("height", edgeKm, sizeKm);
    return this.rangeKm === null ? upperKm : (this.#closed ? Math.min : Math.max)(upperKm, this.rangeKm);
  }
}

/** The eligible profiles of each cell by their top, from which the denominator of any bin of height follows. */
export class TopCounts {
  readonly #step: number;
  readonly #rangeKm: number;
  /** Profiles that no bin can tell apart share an entry. `counts` has two numbers a slot: measured and simulated. */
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

  /** Those whose top reaches `neededKm`, which is an edge of a bin or the top of the ranges. */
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
