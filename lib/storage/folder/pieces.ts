/**
 * Builds the query engine's columns from the rows of one file. They are cached per file, so adding a file decodes no
 * other.
 */
import { packColumn } from "../../queries/columns/column.ts";
import type { PackedColumns } from "../../queries/columns/file.ts";
import { Packer } from "../../queries/columns/pack.ts";
import { RowGroup } from "../parquet/read.ts";
import { summaryAt, summaryWithoutBandsAt } from "../parquet/views.ts";
import type { CatalogueFile, GroupDescription } from "./descriptions.ts";
import { openFile } from "./files.ts";
import { storedColumns } from "./stored-columns.ts";

/** A larger file is split into pieces at row group boundaries, so that a query of a few days need not read it all. */
const PIECE_ROWS = 50_000;

export interface Piece {
  file: CatalogueFile;
  groups: GroupDescription[];
  rows: number;
}

export function piecesOf(file: CatalogueFile): Piece[] {
  const pieces: Piece[] = [];
  for (const group of file.groups) {
    if ((pieces.at(-1)?.rows ?? PIECE_ROWS) >= PIECE_ROWS) pieces.push({ file, groups: [], rows: 0 });
    const piece = pieces[pieces.length - 1];
    piece.groups.push(group);
    piece.rows += group.size;
  }
  return pieces;
}

/** A piece's columns, in the row order of the file. Without `withBands`, the flag `hasBands` is never set. */
export function columnsOf(
  { file, groups, rows }: Piece,
  names: readonly string[],
  withBands: boolean,
  onDecoding: (rows: number) => void,
): PackedColumns {
  const entry = `${file.key}.${groups[0].index}${withBands ? ".bands" : ""}`;
  return storedColumns(file.cache, entry, names, (missing) => {
    onDecoding(rows);
    const viewAt = withBands ? summaryAt : summaryWithoutBandsAt;
    // Times are copied from the stored column, which avoids formatting and parsing a date for every row.
    const timesMs = missing.includes("time") ? new Float64Array(rows) : null;
    const packer = new Packer(
      missing.filter((name) => name !== "time"),
      rows,
    );
    let filled = 0;
    for (const { index, size } of groups) {
      const group = new RowGroup(openFile(file), index);
      timesMs?.set(group.timesMs(), filled);
      for (let row = 0; row < size; row++) packer.add(viewAt(group, row));
      filled += size;
    }
    return timesMs ? packer.packed().set("time", packColumn(timesMs)) : packer.packed();
  });
}

/** Converts a row number within the piece to a row group of the file and a row in that group. */
export function placeIn({ groups }: Piece, row: number): [group: number, row: number] {
  let [group, rest] = [0, row];
  while (rest >= groups[group].size) rest -= groups[group++].size;
  return [groups[group].index, rest];
}
