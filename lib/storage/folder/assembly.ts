/** Joins the pieces of files into the columns of one month, with one row for each occultation. */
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
  /** Only rows that start from `startMs` to below `endMs` are taken. */
  startMs: number;
  endMs: number;
  withBands: boolean;
}

export interface Assembly extends Pick<MonthMerger, "rows" | "facts"> {
  columns(names: readonly string[]): PackedColumns;
}

/** What the parts must hold for a month's column. */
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
  const { order, revived } = countedRows(selection, parts, copies);
  parts.push(packed(revived, first));
  const merger = monthMerger(month, parts, order);
  if (!merger) return null;

  const held = new Set<string>(first);
  function columns(names: readonly string[]): PackedColumns {
    const lacking = [...new Set(names.flatMap(partColumnsFor))].filter((name) => !held.has(name));
    for (const [i, part] of lacking.length > 0 ? parts.entries() : []) {
      const more = i < pieces.length ? columnsOf(pieces[i], lacking, withBands, () => {}) : packed(revived, lacking);
      for (const [name, column] of more) part.set(name, column);
    }
    for (const name of lacking) held.add(name);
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

/** A number for each row that sorts like its id, and is equal for the copies of one occultation. */
function idKeys(parts: readonly PackedColumns[]): Float64Array {
  const [minutes, pairs] = ID_COLUMNS.map((name) => joined(parts, name));
  const inLowerCase = pairs.names.map((pair) => pair.toLowerCase());
  const ranks = new Map([...new Set(inLowerCase)].sort().map((pair, rank) => [pair, rank]));
  const rankOf = inLowerCase.map((pair) => ranks.get(pair) as number);
  return minutes.values.map((minute, row) => minute * ranks.size + rankOf[pairs.values[row]]);
}

/**
 * The row that counts for each occultation, numbered through all the parts, in the order of the ids. Where a copy
 * counts that is in no row, because a new version has replaced the row that beat it, that copy is `revived`, and is
 * numbered after the parts.
 */
function countedRows({ pieces, startMs, endMs }: Selection, parts: readonly PackedColumns[], copies: CopyReader) {
  const [timesMs, keys] = [joined(parts, "time").values, idKeys(parts)];
  const rows = sortedBy(rowsInRange(indices(keys.length), timesMs, startMs, endMs), keys);

  const starts = new Float64Array(pieces.length);
  for (let i = 1; i < pieces.length; i++) starts[i] = starts[i - 1] + pieces[i - 1].rows;
  const copyAt = (row: number) => {
    const piece = countBelow(starts, row + 1) - 1;
    return copies.row(pieces[piece].file, ...placeIn(pieces[piece], row - starts[piece]));
  };
  const revived: Summary[] = [];
  const bestOf = (rivals: number[]) => {
    const candidates = rivals.map(copyAt);
    const best = copies.best(candidates);
    return rivals[candidates.indexOf(best)] ?? keys.length + revived.push(best.summary) - 1;
  };

  const order = new Int32Array(rows.length);
  let count = 0;
  for (let first = 0, end = 1; first < rows.length; first = end++) {
    while (end < rows.length && keys[rows[end]] === keys[rows[first]]) end++;
    order[count++] = end - first === 1 ? rows[first] : bestOf([...rows.subarray(first, end)]);
  }
  return { order: order.subarray(0, count), revived };
}
