import pMap, { pMapIterable } from "p-map";
import { UsageError } from "../../model/errors.ts";
import type { Selection } from "../../search/filters.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { type BinnedDimension, DEFAULT_BINS, type Dimension, type Freshness, type Position } from "../answers.ts";
import type { ColumnName } from "../snapshot/layout.ts";
import { type Columns, type MonthFile, openMonth, readColumns } from "../snapshot/reader.ts";
import { getManifest, getRunState } from "../snapshot/store.ts";
import { type Axis, axisOf, type ProfileDimension } from "./axes.ts";
import { CellIndex } from "./cells.ts";
import { columnsFor, mayHold, selectRows } from "./select.ts";

/** What a cold function can fetch and unpack with room to spare in its 29 s. */
const MOST_BYTES = 640e6;
const MONTHS_AT_ONCE = 16;

export type Bins = Partial<Record<Dimension, number>>;

export function binsOf(groupBy: readonly Dimension[], query: Partial<Record<`${BinnedDimension}Bin`, number>>): Bins {
  const binned = groupBy.filter((name): name is BinnedDimension => name in DEFAULT_BINS);
  return Object.fromEntries(binned.map((name) => [name, query[`${name}Bin`] ?? DEFAULT_BINS[name]]));
}

export interface Scan {
  freshness: Freshness;
  axes: Axis[];
  cells: CellIndex;
  /**
   * Hands each month to `count` in order of time, with the slot of each row's cell, or -1 for a row that is left
   * out. `needs` names the columns that `count` reads.
   */
  eachMonth(
    needs: (file: MonthFile) => ColumnName[],
    count: (columns: Columns, slots: Int32Array, file: MonthFile) => void,
  ): Promise<void>;
}

/** Prepares a pass over one revision of a run's snapshots, with the selected profiles sorted into cells. */
export async function openScan(
  services: Services,
  run: string,
  selection: Selection,
  grouping: { groupBy: readonly Dimension[]; bins: Bins; position: Position },
): Promise<Scan> {
  const answeredAt = new Date().toISOString();
  const { manifestKey, pendingSince } = await getRunState(services, run);
  const months = Object.entries((await getManifest(services, manifestKey)).months)
    .filter(([month, entry]) => mayHold(selection, month, entry))
    .sort(([a], [b]) => a.localeCompare(b));
  const files = await pMap(months, ([month, entry]) => openMonth(services, run, month, entry), { concurrency: 32 });
  const axes = grouping.groupBy
    .filter((name): name is ProfileDimension => name !== "height" && name !== "inclination")
    .map((name) => axisOf(name, grouping.bins[name] ?? 0, grouping.position, files));
  const cells = new CellIndex(axes.reduce((keys, axis) => keys * axis.labels.length, 1));

  const eachMonth: Scan["eachMonth"] = async (needs, count) => {
    const grouped = axes.flatMap((axis) => axis.columns);
    const reads = files.map((file) => ({
      file,
      names: [...new Set([...columnsFor(selection, file.month), ...grouped, ...needs(file)])],
    }));
    refuseIfTooLarge(reads);
    const read = async ({ file, names }: (typeof reads)[number]) => ({
      file,
      columns: await readColumns(services, file, names),
    });
    const buffer = new Int32Array(Math.max(0, ...files.map((file) => file.index.flags.length)));
    for await (const { file, columns } of pMapIterable(reads, read, { concurrency: MONTHS_AT_ONCE })) {
      const keys = selectRows(columns, selection, file.month);
      for (const axis of axes) axis.appendDigits(keys, columns, file.month);
      const slots = buffer.subarray(0, keys.length);
      cells.assign(keys, slots);
      count(columns, slots, file);
    }
  };
  const freshness = { run, answeredAt, asOf: pendingSince ?? answeredAt, pending: pendingSince !== undefined };
  return { freshness, axes, cells, eachMonth };
}

function refuseIfTooLarge(reads: { file: MonthFile; names: ColumnName[] }[]): void {
  let bytes = 0;
  for (const { file, names } of reads) for (const name of names) bytes += file.index[name].end - file.index[name].start;
  if (bytes <= MOST_BYTES) return;
  throw new UsageError(
    `This query would read ${Math.ceil(bytes / 1e6)} MB, and one may read ${MOST_BYTES / 1e6} MB. ` +
      'Narrow it with "from" and "to", "month" or, for absorption, "height"; or query the Parquet export.',
  );
}
