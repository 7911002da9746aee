import { DEFAULT_PARAMETERS } from "../../model/parameters.ts";
import { selectionOf } from "../../search/filters.ts";
import { getRun } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import type { Criterion, SporadicEAnswer, SporadicECell } from "../answers.ts";
import type { SporadicEQuery } from "../parameters.ts";
import { type Column, rawFrom } from "../snapshot/column.ts";
import { FLAG } from "../sounding.ts";
import { labelsOf } from "./axes.ts";
import { grown, MOST_CELLS, tooManyCells } from "./cells.ts";
import { rateOf } from "./estimates.ts";
import { LayerCells } from "./layer-cells.ts";
import { binsOf, openScan, type Scan } from "./scan.ts";

/** The usual one in the literature on this index. */
const SNR_STD_THRESHOLD = 0.2;

/** A cell counts its profiles in eight classes, by two of their flags and by this bit, which needs no branch. */
const REACHES = 4;
const CLASSES = 8;
const CLASS_FLAGS = FLAG.eligible | FLAG.simulated;

/** For S4 that of the run, so that the count agrees with the summaries' own `detected`. */
async function defaultThreshold(services: Services, run: string, criterion: Criterion): Promise<number> {
  if (criterion === "snr-std") return SNR_STD_THRESHOLD;
  return ((await getRun(services, run))?.parameters ?? DEFAULT_PARAMETERS).s4Threshold;
}

export async function sporadicE(services: Services, run: string, query: SporadicEQuery): Promise<SporadicEAnswer> {
  const { groupBy = [], criterion = "s4", position = "apparent", markedBad = false } = query;
  const selection = selectionOf(query, { markedBad, duplicate: false });
  const threshold = query.threshold ?? (await defaultThreshold(services, run, criterion));
  const bins = binsOf(groupBy, query);
  const scan = await openScan(services, run, selection, { groupBy, bins, position });
  const layers = new LayerCells(query, bins, position);
  const indexName = criterion === "s4" ? "s4" : "snrStd";

  let counts: Float64Array = new Float64Array(0);
  let [layerRows, layerSlots] = [new Int32Array(0), new Int32Array(0)];
  await scan.eachMonth(
    () => [indexName, ...layers.columns],
    (columns, slots) => {
      const [flags, index, rows] = [columns("flags").raw, columns(indexName), columns("layer.row").raw];
      const least = rawFrom(index, threshold);
      counts = grown(counts, CLASSES * scan.cells.keys.length);
      countClasses(counts, slots, flags, index.raw, least);
      if (layerRows.length < rows.length) [layerRows, layerSlots] = [0, 1].map(() => new Int32Array(2 * rows.length));
      const found = detectedLayers(rows, slots, flags, index.raw, least, layerRows, layerSlots);
      layers.add(columns, layerRows.subarray(0, found), layerSlots, scan.cells.keys.length);
    },
  );
  const head = { criterion, threshold, position, interval: "wilson-95" as const };
  return { ...head, ...scan.freshness, groupBy, bins, ...cellsOf(scan, counts, layers) };
}

type Raw = Column["raw"];

function countClasses(counts: Float64Array, slots: Int32Array, flags: Raw, index: Raw, least: number): void {
  for (let row = 0; row < slots.length; row++) {
    const slot = slots[row];
    if (slot >= 0) counts[CLASSES * slot + (flags[row] & CLASS_FLAGS) + REACHES * Number(index[row] >= least)]++;
  }
}

/** Lists the layers whose profile is a selected detection, each with its cell, and returns their number. */
function detectedLayers(
  profileRows: Raw,
  slots: Int32Array,
  flags: Raw,
  index: Raw,
  least: number,
  layerRows: Int32Array,
  layerSlots: Int32Array,
): number {
  let found = 0;
  for (let layer = 0; layer < profileRows.length; layer++) {
    const row = profileRows[layer];
    layerRows[found] = layer;
    layerSlots[found] = slots[row];
    found += flags[row] & FLAG.eligible & Number(slots[row] >= 0) & Number(index[row] >= least);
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
    const [profiles, eligible, simulated] = [0, FLAG.eligible, FLAG.eligible | FLAG.simulated].map(having);
    totals.profiles += profiles;
    totals.eligible += eligible;
    totals.simulated += simulated;

    const labels = labelsOf(scan.axes, scan.cells.keys[slot]);
    const group = groups[slot];
    const withLayer = group.reduce((sum, part) => sum + layers.count(part.slot), 0);
    const withoutLayer = layers.filtered ? 0 : having(FLAG.eligible | REACHES) - withLayer;
    for (const part of group) {
      const detected = layers.count(part.slot) + (part === group.at(-1) ? withoutLayer : 0);
      if (detected === 0 && group.length > 1) continue;
      const located = layers.located(part.slot);
      totals.detected += detected;
      totals.located += located;
      const tally = { profiles, eligible, detected, located, simulated };
      cells.push(
        Object.assign({}, labels, part.keys, tally, { ...rateOf(detected, eligible), ...layers.moments(part.slot) }),
      );
    }
    if (cells.length > MOST_CELLS) throw tooManyCells();
  }
  return { totals, cells };
}
