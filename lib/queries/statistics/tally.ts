import type { SporadicEAnswer } from "../answers.ts";
import { type Column, MISSING, rawFrom } from "../columns/column.ts";
import type { Columns } from "../columns/layout.ts";
import { REASONS, type Reason } from "../reasons.ts";
import { FLAG, REASON_SHIFT } from "../sounding.ts";
import { grown } from "./cells.ts";
import type { LayerCells } from "./layer-cells.ts";

type Flags = Column["raw"];

/** These two bits index four counters per cell, so that counting needs no branch. */
const [ELIGIBLE, SIMULATED] = [1, FLAG.simulated];
const CLASSES = 4;
const POSSIBLE_FLAGS = 2 ** (REASON_SHIFT + 4);

/** A copy of `flags` in which each eligible profile for which `fails` is true becomes ineligible for `reason`. */
function markedIneligible(flags: Flags, eligibleMask: number, reason: Reason, fails: (row: number) => boolean): Flags {
  const [kept, code] = [(2 ** REASON_SHIFT - 1) & ~eligibleMask, REASONS.indexOf(reason) << REASON_SHIFT];
  const judged = flags.slice();
  for (let row = 0; row < flags.length; row++) {
    if (flags[row] & eligibleMask && fails(row)) judged[row] = (flags[row] & kept) | code;
  }
  return judged;
}

export function requiringIndex(flags: Flags, eligibleMask: number, { raw }: Column): Flags {
  return markedIneligible(flags, eligibleMask, "no-index", (row) => raw[row] === MISSING);
}

export function requiringTop(flags: Flags, eligibleMask: number, top: Column, neededKm: number): Flags {
  const least = rawFrom(top, neededKm);
  return markedIneligible(
    flags,
    eligibleMask,
    "height-not-covered",
    (row) => top.raw[row] < least && top.raw[row] !== MISSING,
  );
}

/** Counts the profiles of each cell, and passes its detections on to `layers`. */
export class Tally {
  readonly layers: LayerCells;
  readonly #eligibleMask: number;
  readonly #threshold: number;
  #classes: Float64Array = new Float64Array(0);
  /** The profiles of all cells, by the value of their flags. */
  readonly #byFlags = new Int32Array(POSSIBLE_FLAGS);
  #rows = new Int32Array(0);
  #slots = new Int32Array(0);

  /** A profile is a detection if it has any flag of `eligibleMask`, and its index reaches `threshold`. */
  constructor(layers: LayerCells, eligibleMask: number, threshold: number) {
    this.layers = layers;
    this.#eligibleMask = eligibleMask;
    this.#threshold = threshold;
  }

  /** Adds a month. `slots` has each profile's cell, or -1. */
  add(columns: Columns, flags: Flags, index: Column, slots: Int32Array, slotCount: number): void {
    this.#classes = grown(this.#classes, CLASSES * slotCount);
    if (this.#rows.length < slots.length)
      [this.#rows, this.#slots] = [0, 1].map(() => new Int32Array(2 * slots.length));
    const found = this.#count(flags, index.raw, rawFrom(index, this.#threshold), slots);
    this.layers.add(columns, this.#rows.subarray(0, found), this.#slots, slotCount);
  }

  /** Counts the profiles, writes the detections' rows and slots to `#rows` and `#slots`, and returns their number. */
  #count(flags: Flags, index: Column["raw"], least: number, slots: Int32Array): number {
    const [classes, byFlags, mask] = [this.#classes, this.#byFlags, this.#eligibleMask];
    const [foundRows, foundSlots] = [this.#rows, this.#slots];
    let found = 0;
    for (let row = 0; row < slots.length; row++) {
      const slot = slots[row];
      if (slot < 0) continue;
      const flag = flags[row] | 0;
      const eligible = Number((flag & mask) !== 0);
      classes[CLASSES * slot + eligible + (flag & SIMULATED)]++;
      byFlags[flag]++;
      foundRows[found] = row;
      foundSlots[found] = slot;
      found += eligible & Number(index[row] >= least);
    }
    return found;
  }

  sizes(slot: number): { profiles: number; eligible: number; simulated: number } {
    const of = (kind: number) => this.#classes[CLASSES * slot + kind] ?? 0;
    const eligible = of(ELIGIBLE) + of(ELIGIBLE | SIMULATED);
    return { profiles: eligible + of(0) + of(SIMULATED), eligible, simulated: of(ELIGIBLE | SIMULATED) };
  }

  /**
   * The totals over all cells, the reasons for ineligibility, and the counts of profiles without an E-region place or a
   * top.
   */
  whole() {
    const totals = { profiles: 0, eligible: 0, ...this.layers.totals(), simulated: 0 };
    const byReason = REASONS.map(() => 0);
    const lacking: SporadicEAnswer["fallbacks"] = { position: 0, topKm: 0 };
    for (let flag = 0; flag < POSSIBLE_FLAGS; flag++) {
      const count = this.#byFlags[flag];
      if (count === 0) continue;
      totals.profiles += count;
      if (!(flag & FLAG.hasERegionPlace)) lacking.position += count;
      if (flag & this.#eligibleMask) {
        totals.eligible += count;
        if (flag & FLAG.simulated) totals.simulated += count;
        if (!(flag & FLAG.hasTop)) lacking.topKm += count;
      } else {
        // Algorithm 2 stored no reason, but it did mark turbulence.
        byReason[flag >> REASON_SHIFT || REASONS.indexOf(flag & FLAG.fRegion ? "f-region" : "unknown")] += count;
      }
    }
    const reasons = Object.fromEntries(
      REASONS.flatMap((reason, i) => (byReason[i] > 0 ? [[reason, byReason[i]]] : [])),
    );
    return { totals, tilt: this.layers.tilt.whole(), reasons, lacking };
  }
}
