import { selectionOf } from "../../search/filters.ts";
import { within } from "../../search/typed-values.ts";
import type { Services } from "../../storage/cloud/services.ts";
import type { AbsorptionAnswer, AbsorptionCell } from "../answers.ts";
import type { AbsorptionQuery } from "../parameters.ts";
import { MISSING } from "../snapshot/column.ts";
import { bandColumns, bandHeightsKm } from "../snapshot/layout.ts";
import type { MonthFile } from "../snapshot/reader.ts";
import { FLAG } from "../sounding.ts";
import { labelsOf } from "./axes.ts";
import { grown, MOST_CELLS, tooManyCells } from "./cells.ts";
import { Moments } from "./estimates.ts";
import { binsOf, openScan } from "./scan.ts";

interface BandSums {
  loss: Moments;
  oxygen: Moments;
  simulated: Float64Array;
}

/** The mean loss of the valid bands at each height, beside the oxygen model for the same profiles. */
export async function absorption(services: Services, run: string, query: AbsorptionQuery): Promise<AbsorptionAnswer> {
  const { markedBad = false } = query;
  const groupBy = (query.groupBy ?? []).filter((name) => name !== "height");
  const selection = selectionOf(query, { markedBad, hasBands: true, duplicateBands: false });
  const bins = binsOf(groupBy, query);
  const scan = await openScan(services, run, selection, { groupBy, bins, position: "apparent" });
  const heightsOf = (file: MonthFile) =>
    bandHeightsKm(Object.keys(file.index)).filter((heightKm) => !query.height || within(query.height, heightKm));

  const totals = { profiles: 0, simulated: 0 };
  const bands = new Map<number, BandSums>();
  await scan.eachMonth(
    (file) => heightsOf(file).flatMap(bandColumns),
    (columns, allSlots, file) => {
      const flags = columns("flags").raw;
      const rows = allSlots.map((_, row) => row).filter((row) => allSlots[row] >= 0);
      const slots = rows.map((row) => allSlots[row]);
      const simulatedRows = rows.filter((row) => flags[row] & FLAG.simulated);
      totals.profiles += rows.length;
      totals.simulated += simulatedRows.length;
      const cellCount = scan.cells.keys.length;
      for (const heightKm of heightsOf(file)) {
        const [loss, oxygen] = bandColumns(heightKm).map(columns);
        const sums = bands.get(heightKm) ?? {
          loss: new Moments(),
          oxygen: new Moments(),
          simulated: new Float64Array(),
        };
        if (bands.set(heightKm, sums).size * cellCount > 4 * MOST_CELLS) throw tooManyCells();
        sums.loss.add(loss, rows, slots, cellCount);
        sums.oxygen.add(oxygen, rows, slots, cellCount);
        sums.simulated = grown(sums.simulated, cellCount);
        for (const row of simulatedRows) if (loss.raw[row] !== MISSING) sums.simulated[allSlots[row]]++;
      }
    },
  );

  const byHeight = [...bands].sort(([a], [b]) => a - b);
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
  return { ...scan.freshness, groupBy: [...groupBy, "height"], bins, totals, cells };
}
