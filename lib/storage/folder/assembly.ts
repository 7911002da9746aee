/** Joins the pieces of Parquet files into the columns of one month, with one row for each occultation. */
import type { Summary } from "../../model/summary.ts";
import type { PackedColumns } from "../../queries/columns/file.ts";
import {
  indices,
  joined,
  layerTableOf,
  MERGER_COLUMNS,
  type MonthMerger,
  monthMerger,
  rowsInRange,
  sortedBy,
} from "../../queries/columns/month.ts";
import { Packer } from "../../queries/columns/pack.ts";
import { DIMENSIONS, PLACE_DIMENSIONS } from "../../queries/dimensions.ts";
import { countBelow } from "../../queries/in-step.ts";
import { ID_COLUMNS } from "../../queries/records.ts";
import type { CopyReader } from "./copies.ts";
import { columnsOf, type Piece, placeIn } from "./pieces.ts";
import { BANDS } from "./stored-columns.ts";

export interface Selection {
  month: string;
  pieces: Piece[];
  /** Only rows whose start time lies in [startMs, endMs) are taken. */
  startMs: number;
  endMs: number;
  withBands: boolean;
}

export interface Assembly extends Pick<MonthMerger, "rows" | "facts"> {
  columns(names: readonly string[]): PackedColumns;
}

/** The columns that each part must hold before the month's column `name` can be built. */
function partColumnsFor(name: string): string[] {
  if (name === BANDS) return [BANDS, ...PLACE_DIMENSIONS.map((by) => DIMENSIONS[by].column("apparent"))];
  const table = layerTableOf(name);
  return table ? [name, `${table}.row`] : [name];
}

/** Null if no record starts in the month. */
export function assemble(
  selection: Selection,
  copies: CopyReader,
  onDecoding: (rows: number) => void,
): Assembly | null {
  const { month, pieces, withBands } = selection;
  const first = [...MERGER_COLUMNS, ...ID_COLUMNS];
  const parts = pieces.map((piece) => columnsOf(piece, first, withBands, onDecoding));
  const { order, promoted } = bestRows(selection, parts, copies);
  parts.push(packed(promoted, first));
  const merger = monthMerger(month, parts, order);
  if (!merger) return null;

  const loaded = new Set<string>(first);
  function columns(names: readonly string[]): PackedColumns {
    const missing = [...new Set(names.flatMap(partColumnsFor))].filter((name) => !loaded.has(name));
    for (const [i, part] of missing.length > 0 ? parts.entries() : []) {
      const more = i < pieces.length ? columnsOf(pieces[i], missing, withBands, () => {}) : packed(promoted, missing);
      for (const [name, column] of more) part.set(name, column);
    }
    for (const name of missing) loaded.add(name);
    const { bands, column } = merger as MonthMerger;
    return new Map(names.flatMap((name) => (name === BANDS ? [...bands()] : [[name, column(name)] as const])));
  }
  return { rows: merger.rows, facts: merger.facts, columns };
}

function packed(summaries: readonly Summary[], names: readonly string[]): PackedColumns {
  const packer = new Packer(names);
  for (const summary of summaries) packer.add(summary);
  return packer.packed();
}

/** A numeric sort key for each row, by minute and then by satellite pair. Copies of one occultation have equal keys. */
function idKeys(parts: readonly PackedColumns[]): Float64Array {
  const [minutes, pairs] = ID_COLUMNS.map((name) => joined(parts, name));
  const inLowerCase = pairs.names.map((pair) => pair.toLowerCase());
  const ranks = new Map([...new Set(inLowerCase)].sort().map((pair, rank) => [pair, rank]));
  const rankOf = inLowerCase.map((pair) => ranks.get(pair) as number);
  return minutes.values.map((minute, row) => minute * ranks.size + rankOf[pairs.values[row]]);
}

/**
 * Chooses the best copy of each occultation. `order` lists the chosen rows in id order, numbered consecutively through
 * all the parts.
 *
 * The best copy can be a runner-up that is stored only in a file's attachment, if a new version of an input has
 * replaced the row that outranked it. Such copies are returned in `promoted`, and are numbered after the last part.
 */
function bestRows({ pieces, startMs, endMs }: Selection, parts: readonly PackedColumns[], copies: CopyReader) {
  const [timesMs, keys] = [joined(parts, "time").values, idKeys(parts)];
  const rows = sortedBy(rowsInRange(indices(keys.length), timesMs, startMs, endMs), keys);

  const starts = new Float64Array(pieces.length);
  for (let i = 1; i < pieces.length; i++) starts[i] = starts[i - 1] + pieces[i - 1].rows;
  const copyAt = (row: number) => {
    const piece = countBelow(starts, row + 1) - 1;
    return copies.row(pieces[piece].file, ...placeIn(pieces[piece], row - starts[piece]));
  };
  const promoted: Summary[] = [];
  const bestOf = (rowsOfId: number[]) => {
    const candidates = rowsOfId.map(copyAt);
    const best = copies.best(candidates);
    return rowsOfId[candidates.indexOf(best)] ?? keys.length + promoted.push(best.summary) - 1;
  };

  const order = new Int32Array(rows.length);
  let count = 0;
  for (let first = 0, end = 1; first < rows.length; first = end++) {
    while (end < rows.length && keys[rows[end]] === keys[rows[first]]) end++;
    order[count++] = end - first === 1 ? rows[first] : bestOf([...rows.subarray(first, end)]);
  }
  return { order: order.subarray(0, count), promoted };
}
