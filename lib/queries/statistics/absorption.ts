import type { AbsorptionAnswer, AbsorptionCell } from "../answers.ts";
import { MISSING, valueAt } from "../columns/column.ts";
import { bandColumns, bandHeightsKm, type ColumnName, type Columns } from "../columns/layout.ts";
import type { MonthFile } from "../columns/reader.ts";
import { requireFlag } from "../conditions.ts";
import { conditionsOf, filtersIn } from "../filters.ts";
import type { AbsorptionQuery } from "../parameters.ts";
import { FLAG } from "../sounding.ts";
import type { Catalogue } from "../store.ts";
import { parseRangeIn, within } from "../typed-values.ts";
import { labelsOf } from "./axes.ts";
import { isSummed, SUMMED_BAND_COLUMNS, sumsFor } from "./band-sums.ts";
import { type CellIndex, grown, MOST_CELLS, tooManyCells } from "./cells.ts";
import { Moments } from "./estimates.ts";
import { binsOf, openScan } from "./scan.ts";

const NARROWING =
  'Narrow it with "from" and "to", "month" or "height". Over any span, absorption can be filtered and grouped by ' +
  "date, mission and one of the latitudes, longitude or local time, in multiples of the default bin.";

/** The mean loss of the valid bands at each height, beside the oxygen model for the same profiles. */
export async function absorption(catalogue: Catalogue, query: AbsorptionQuery): Promise<AbsorptionAnswer> {
  const groupBy = (query.groupBy ?? []).filter((name) => name !== "height");
  const asked = { ...query, markedBad: query.markedBad ?? "false" };
  const conditions = conditionsOf(asked);
  requireFlag(conditions, FLAG.hasBands, true);
  requireFlag(conditions, FLAG.duplicateBands, false);
  const bins = binsOf(groupBy, query);
  const scan = await openScan(catalogue, conditions, groupBy, bins);
  const heights = parseRangeIn(query.height ?? ",", "km");
  const bands = new BandCells(scan.cells, (heightKm) => within(heights, heightKm));
  await scan.eachMonth({
    narrowing: NARROWING,
    tableOf: (file) => sumsFor(file, conditions, groupBy, bins) ?? file,
    needs: (file) => bands.columnsOf(file),
    count: (columns, slots, file) =>
      isSummed(file) ? bands.addSums(columns, slots) : bands.addProfiles(columns, slots, file),
  });

  const byHeight = [...bands.byHeight].sort(([a], [b]) => a - b);
  const cells: AbsorptionCell[] = [];
  for (const slot of scan.cells.sorted()) {
    const labels = labelsOf(scan.axes, scan.cells.keys[slot]);
    for (const [height, { loss, oxygen, simulated }] of byHeight) {
      const [count, lossMeanDb, lossStdDb] = [loss.count(slot), loss.mean(slot), loss.std(slot)];
      if (lossMeanDb === null) continue;
      const lossStandardErrorDb = lossStdDb === null ? null : lossStdDb / Math.sqrt(count);
      const losses = { lossMeanDb, lossStdDb, lossStandardErrorDb, oxygenLossDb: oxygen.mean(slot) };
      cells.push({ ...labels, height, count, simulated: simulated[slot], ...losses });
    }
    if (cells.length > MOST_CELLS) throw tooManyCells();
  }
  const filters = { ...filtersIn(asked), ...(query.height && { height: query.height }) };
  return { ...scan.about, filters, groupBy: [...groupBy, "height"], bins, totals: bands.totals, cells };
}

class BandCells {
  readonly totals = { profiles: 0, simulated: 0 };
  readonly byHeight = new Map<number, { loss: Moments; oxygen: Moments; simulated: Float64Array }>();
  readonly #cells: CellIndex;
  readonly #isWanted: (heightKm: number) => boolean;

  constructor(cells: CellIndex, isWanted: (heightKm: number) => boolean) {
    this.#cells = cells;
    this.#isWanted = isWanted;
  }

  columnsOf(file: MonthFile): ColumnName[] {
    return isSummed(file) ? ["sums.profiles", ...SUMMED_BAND_COLUMNS] : this.#heightsOf(file).flatMap(bandColumns);
  }

  addProfiles(columns: Columns, allSlots: Int32Array, file: MonthFile): void {
    const flags = columns("flags").raw;
    const rows = allSlots.map((_, row) => row).filter((row) => allSlots[row] >= 0);
    const slots = rows.map((row) => allSlots[row]);
    const simulatedRows = rows.filter((row) => flags[row] & FLAG.simulated);
    this.totals.profiles += rows.length;
    this.totals.simulated += simulatedRows.length;
    for (const heightKm of this.#heightsOf(file)) {
      const [loss, oxygen] = bandColumns(heightKm).map(columns);
      const sums = this.#at(heightKm);
      sums.loss.add(loss, rows, slots, this.#cells.keys.length);
      sums.oxygen.add(oxygen, rows, slots, this.#cells.keys.length);
      for (const row of simulatedRows) if (loss.raw[row] !== MISSING) sums.simulated[allSlots[row]]++;
    }
  }

  addSums(columns: Columns, slots: Int32Array): void {
    const [flags, profiles] = [columns("flags").raw, columns("sums.profiles")];
    for (const [group, slot] of slots.entries()) {
      if (slot < 0) continue;
      this.totals.profiles += valueAt(profiles, group);
      if (flags[group] & FLAG.simulated) this.totals.simulated += valueAt(profiles, group);
    }
    const [groups, height, count, mean, squares, oxygenCount, oxygenMean] = SUMMED_BAND_COLUMNS.map(columns);
    for (let band = 0; band < groups.raw.length; band++) {
      const [group, heightKm] = [groups.raw[band], valueAt(height, band)];
      const slot = slots[group];
      if (slot < 0 || !this.#isWanted(heightKm)) continue;
      const sums = this.#at(heightKm);
      sums.loss.addGroup(slot, valueAt(count, band), valueAt(mean, band), valueAt(squares, band));
      sums.oxygen.addGroup(slot, valueAt(oxygenCount, band), valueAt(oxygenMean, band), 0);
      if (flags[group] & FLAG.simulated) sums.simulated[slot] += valueAt(count, band);
    }
  }

  #heightsOf(file: MonthFile): number[] {
    return bandHeightsKm(file.columnNames).filter(this.#isWanted);
  }

  #at(heightKm: number) {
    const cellCount = this.#cells.keys.length;
    const sums = this.byHeight.get(heightKm) ?? {
      loss: new Moments(),
      oxygen: new Moments(),
      simulated: new Float64Array(),
    };
    if (this.byHeight.set(heightKm, sums).size * cellCount > 4 * MOST_CELLS) throw tooManyCells();
    sums.simulated = grown(sums.simulated, cellCount);
    return sums;
  }
}
