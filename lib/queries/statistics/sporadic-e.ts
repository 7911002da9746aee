import type { SporadicEAnswer, SporadicECell } from "../answers.ts";
import { type Column, rawFrom } from "../columns/column.ts";
import { requireFlag } from "../conditions.ts";
import { conditionsOf } from "../filters.ts";
import type { SporadicEQuery } from "../parameters.ts";
import { FLAG } from "../sounding.ts";
import type { Catalogue } from "../store.ts";
import { labelsOf } from "./axes.ts";
import { grown, MOST_CELLS, tooManyCells } from "./cells.ts";
import { rateOf } from "./estimates.ts";
import { LayerCells } from "./layer-cells.ts";
import { binsOf, openScan, type Scan } from "./scan.ts";

/** The usual one in the literature on this index. */
const SNR_STD_THRESHOLD = 0.2;

/** A cell counts its profiles in eight classes, by these bits, which needs no branch. */
const [ELIGIBLE, SIMULATED, REACHES] = [1, FLAG.simulated, 4];
const CLASSES = 8;

export async function sporadicE(catalogue: Catalogue, query: SporadicEQuery): Promise<SporadicEAnswer> {
  const { groupBy = [], criterion = "s4", fRegion = "exclude", markedBad = false } = query;
  const conditions = conditionsOf({ ...query, markedBad });
  requireFlag(conditions, FLAG.duplicate, false);
  // For S4 that of the run, so that the count agrees with the summaries' own `detected`.
  const threshold = query.threshold ?? (criterion === "s4" ? catalogue.s4Threshold : SNR_STD_THRESHOLD);
  const bins = binsOf(groupBy, query);
  const layers = new LayerCells(conditions, groupBy, bins);
  // The filters on a layer narrow the detections, and not the profiles.
  const scan = await openScan(catalogue, { ...conditions, layer: [] }, groupBy, bins);
  const indexName = criterion === "s4" ? "s4" : "snrStd";

  let counts: Float64Array = new Float64Array(0);
  let [layerRows, layerSlots] = [new Int32Array(0), new Int32Array(0)];
  await scan.eachMonth({
    narrowing: 'Narrow it with "from" and "to", "month" or "season", or use fewer filters and dimensions.',
    needs: () => [indexName, ...layers.columns],
    count(columns, slots) {
      const [flags, index, rows] = [columns("flags").raw, columns(indexName), columns("layer.row").raw];
      const month = {
        slots,
        flags,
        eligible: conditions.eligibleMask,
        index: index.raw,
        least: rawFrom(index, threshold),
      };
      counts = grown(counts, CLASSES * scan.cells.keys.length);
      countClasses(counts, month);
      if (layerRows.length < rows.length) [layerRows, layerSlots] = [0, 1].map(() => new Int32Array(2 * rows.length));
      const found = detectedLayers(rows, month, layerRows, layerSlots);
      layers.add(columns, layerRows.subarray(0, found), layerSlots, scan.cells.keys.length);
    },
  });
  const head = { criterion, threshold, position: conditions.position, fRegion, interval: "wilson-95" as const };
  return { ...head, ...scan.about, groupBy, bins, ...cellsOf(scan, counts, layers) };
}

/** A month's profiles. One is a detection if it has any of the flags `eligible`, and its raw index reaches `least`. */
interface Profiles {
  slots: Int32Array;
  flags: Column["raw"];
  eligible: number;
  index: Column["raw"];
  least: number;
}

function countClasses(counts: Float64Array, { slots, flags, eligible, index, least }: Profiles): void {
  for (let row = 0; row < slots.length; row++) {
    const slot = slots[row];
    if (slot < 0) continue;
    const kind =
      Number((flags[row] & eligible) !== 0) + (flags[row] & SIMULATED) + REACHES * Number(index[row] >= least);
    counts[CLASSES * slot + kind]++;
  }
}

/** Lists the layers whose profile is a selected detection, each with its cell, and returns their number. */
function detectedLayers(owners: Column["raw"], profiles: Profiles, layerRows: Int32Array, layerSlots: Int32Array) {
  const { slots, flags, eligible, index, least } = profiles;
  let found = 0;
  for (let layer = 0; layer < owners.length; layer++) {
    const row = owners[layer];
    layerRows[found] = layer;
    layerSlots[found] = slots[row];
    found += Number((flags[row] & eligible) !== 0) & Number(slots[row] >= 0) & Number(index[row] >= least);
  }
  return found;
}

function cellsOf(scan: Scan, counts: Float64Array, layers: LayerCells): Pick<SporadicEAnswer, "totals" | "cells"> {
  const totals = { profiles: 0, eligible: 0, detected: 0, located: 0, simulated: 0 };
  const cells: SporadicECell[] = [];
  // Without a dimension of the profiles there is always the one cell, even if it is empty.
  const slots = scan.axes.length > 0 ? scan.cells.sorted() : [0];
  const groups = layers.byProfileCell(slots.length);
  for (const slot of slots) {
    const having = (bits: number) => {
      let sum = 0;
      for (let kind = 0; kind < CLASSES; kind++) if ((kind & bits) === bits) sum += counts[CLASSES * slot + kind] ?? 0;
      return sum;
    };
    const [profiles, eligible, simulated] = [0, ELIGIBLE, ELIGIBLE | SIMULATED].map(having);
    totals.profiles += profiles;
    totals.eligible += eligible;
    totals.simulated += simulated;

    const labels = labelsOf(scan.axes, scan.cells.keys[slot]);
    const group = groups[slot];
    const withLayer = group.reduce((sum, part) => sum + layers.count(part.slot), 0);
    const withoutLayer = layers.filtered ? 0 : having(ELIGIBLE | REACHES) - withLayer;
    for (const part of group) {
      const detected = layers.count(part.slot) + (part === group.at(-1) ? withoutLayer : 0);
      if (detected === 0 && group.length > 1) continue;
      const located = layers.located(part.slot);
      totals.detected += detected;
      totals.located += located;
      const sizes = { profiles, eligible, detected, located, simulated };
      cells.push(
        Object.assign({}, labels, part.keys, sizes, { ...rateOf(detected, eligible), ...layers.moments(part.slot) }),
      );
    }
    if (cells.length > MOST_CELLS) throw tooManyCells();
  }
  return { totals, cells };
}
