import { z } from "zod";
import { type Column, valueAt } from "./columns/column.ts";
import { summarySortKey } from "./ids.ts";
import { countBelow, inLockstep } from "./in-step.ts";
import type { Part, RecordList } from "./records.ts";
import { FLAG } from "./sounding.ts";
import type { Catalogue } from "./store.ts";

const changeSchema = z.object({ gained: z.number(), lost: z.number(), kept: z.number() });
const ids = z.array(z.string());
const sumsSchema = z.object({
  count: z.number(),
  changed: z.number(),
  sum: z.number(),
  sumOfSquares: z.number(),
  largest: z.object({ id: z.string(), shift: z.number() }).nullable(),
});

/** The differences between two runs, as running totals. */
const differencesSchema = z.object({
  occultations: z.object({ common: z.number(), onlyInBase: z.number(), onlyInRun: z.number() }),
  detections: changeSchema,
  eligible: changeSchema,
  locatedLayers: changeSchema,
  examples: z.object({ gained: ids, lost: ids }),
  heightKm: sumsSchema,
  meanY: sumsSchema,
});

/** Where a comparison resumes: the next sort key, which starts with its day, and the totals so far. */
export const comparePositionSchema = z.object({ next: z.string().regex(/^\d{8}/), differences: differencesSchema });

export type Differences = z.infer<typeof differencesSchema>;
export type ComparePosition = z.infer<typeof comparePositionSchema>;
type Sums = z.infer<typeof sumsSchema>;

export interface CompareOptions {
  /** GPS days as `YYYYMMDD`, both included. */
  firstDay?: string;
  lastDay?: string;
  from?: ComparePosition;
  /** Checked after each month, and after each day that is not packed. */
  timeIsUp?: () => boolean;
}

const EXAMPLES = 5;
/**
 * Layers of two runs match if their perigee heights differ by at most this. It is under half the default separation of
 * layers, so a layer cannot match its neighbour.
 */
const SAME_LAYER_KM = 1.4;
const VALUE_COLUMNS = ["flags", "meanY", "layers.row", "layers.apparentHeight", "layers.correctedHeight"] as const;

function noDifferences(): Differences {
  const change = () => ({ gained: 0, lost: 0, kept: 0 });
  const sums = () => ({ count: 0, changed: 0, sum: 0, sumOfSquares: 0, largest: null });
  return {
    occultations: { common: 0, onlyInBase: 0, onlyInRun: 0 },
    detections: change(),
    eligible: change(),
    locatedLayers: change(),
    examples: { gained: [], lost: [] },
    heightKm: sums(),
    meanY: sums(),
  };
}

export function describeShift({ count, changed, sum, sumOfSquares, largest }: Sums) {
  const [mean, rms] = count > 0 ? [sum / count, Math.sqrt(sumOfSquares / count)] : [null, null];
  return { count, changed, mean, rms, largest };
}

export async function compareCatalogues(base: Catalogue, run: Catalogue, options: CompareOptions = {}) {
  const { from, timeIsUp = () => false } = options;
  const { days, steps } = await inLockstep([base, run], VALUE_COLUMNS, { ...options, firstKey: from?.next });
  const differences = from?.differences ?? noDifferences();
  let compared = days.filter((day) => from && day < from.next.slice(0, 8)).length;
  for await (const { block, lists } of steps) {
    addLists(differences, lists[0], lists[1], from?.next ?? "");
    compared += block.days.length;
    if (timeIsUp()) break;
  }
  const position: ComparePosition | null = compared < days.length ? { next: days[compared], differences } : null;
  return { differences, days: { compared, total: days.length }, position };
}

/**
 * The compared columns of one table. Rows must be visited in ascending order, since a cursor advances through the
 * layers.
 */
class Values {
  readonly flags: Column["raw"];
  readonly meanY: Column;
  readonly perigees: Column;
  readonly heights: Column;
  readonly #owners: Column["raw"];
  #next: number;

  constructor({ columns, rows }: Part) {
    this.flags = columns("flags").raw;
    this.meanY = columns("meanY");
    this.perigees = columns("layers.apparentHeight");
    this.heights = columns("layers.correctedHeight");
    this.#owners = columns("layers.row").raw;
    this.#next = countBelow(this.#owners, rows[0]);
  }

  /** Writes the numbers of the row's located layers into `layers`, and returns how many there are. */
  located(row: number, layers: number[]): number {
    const owners = this.#owners;
    let count = 0;
    for (; this.#next < owners.length && owners[this.#next] <= row; this.#next++) {
      if (owners[this.#next] === row && !Number.isNaN(valueAt(this.heights, this.#next))) layers[count++] = this.#next;
    }
    return count;
  }
}

/** Merge-joins the two sorted lists from the sort key `firstKey` on, and adds their differences to `total`. */
function addLists(total: Differences, base: RecordList, run: RecordList, firstKey: string): void {
  const start = (list: RecordList) => {
    let index = 0;
    while (index < list.keys.length && summarySortKey(list.id(index)) < firstKey) index++;
    return index;
  };
  const addPair = pairAdder(total, base, run);
  const { occultations } = total;
  let [a, b] = [start(base), start(run)];
  while (a < base.keys.length) {
    if (b === run.keys.length || base.keys[a] < run.keys[b]) {
      occultations.onlyInBase++;
      a++;
    } else if (base.keys[a] > run.keys[b]) {
      occultations.onlyInRun++;
      b++;
    } else {
      occultations.common++;
      addPair(a, b);
      a++;
      b++;
    }
  }
  occultations.onlyInRun += run.keys.length - b;
}

/** Returns a function that compares one occultation of both runs, given its index in each list. */
function pairAdder(total: Differences, base: RecordList, run: RecordList): (a: number, b: number) => void {
  const [baseValues, runValues] = [base, run].map(({ parts }) => parts.map((part) => new Values(part)));
  const [earlier, unmatched]: number[][] = [[], []];
  return (a, b) => {
    const before = baseValues[base.partOf[a]];
    const after = runValues[run.partOf[b]];
    const rowBefore = base.rowOf[a];
    const rowAfter = run.rowOf[b];
    const had = before.flags[rowBefore];
    const has = after.flags[rowAfter];
    addChange(total.eligible, had & FLAG.eligible, has & FLAG.eligible);
    addChange(total.detections, had & FLAG.detected, has & FLAG.detected);
    if ((had ^ has) & FLAG.detected) {
      const examples = has & FLAG.detected ? total.examples.gained : total.examples.lost;
      if (examples.length < EXAMPLES) examples.push(run.id(b));
    }
    addShift(total.meanY, valueAt(after.meanY, rowAfter) - valueAt(before.meanY, rowBefore), run, b);

    let unmatchedCount = after.located(rowAfter, unmatched);
    for (let i = 0, count = before.located(rowBefore, earlier); i < count; i++) {
      const nearest = nearestLayer(after.perigees, unmatched, unmatchedCount, valueAt(before.perigees, earlier[i]));
      addChange(total.locatedLayers, 1, nearest + 1);
      if (nearest < 0) continue;
      addShift(
        total.heightKm,
        valueAt(after.heights, unmatched[nearest]) - valueAt(before.heights, earlier[i]),
        run,
        b,
      );
      unmatched[nearest] = unmatched[--unmatchedCount];
    }
    total.locatedLayers.gained += unmatchedCount;
  };
}

/** The index of the nearest among the first `count` of `layers`, or -1 if none is within `SAME_LAYER_KM`. */
function nearestLayer(perigees: Column, layers: readonly number[], count: number, perigeeKm: number): number {
  let nearest = -1;
  let leastKm = SAME_LAYER_KM;
  for (let i = count - 1; i >= 0; i--) {
    const distanceKm = Math.abs(valueAt(perigees, layers[i]) - perigeeKm);
    if (distanceKm > leastKm) continue;
    nearest = i;
    leastKm = distanceKm;
  }
  return nearest;
}

function addChange(change: Differences["eligible"], before: number, after: number): void {
  if (before && after) change.kept++;
  else if (before) change.lost++;
  else if (after) change.gained++;
}

/** `shift` is NaN if either run lacks the value. */
function addShift(sums: Sums, shift: number, list: RecordList, index: number): void {
  if (Number.isNaN(shift)) return;
  sums.count++;
  if (shift === 0) return;
  sums.changed++;
  sums.sum += shift;
  sums.sumOfSquares += shift * shift;
  if (Math.abs(shift) > Math.abs(sums.largest?.shift ?? 0)) sums.largest = { id: list.id(index), shift };
}
