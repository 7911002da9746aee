/** Encodes the file of one day. */
import { setImmediate } from "node:timers/promises";
import type { FileMetaData } from "hyparquet";
import type { Notes } from "../parquet/notes.ts";
import { readMetadata } from "../parquet/read.ts";
import { materialised } from "../parquet/views.ts";
import { hasCurrentSchema, ParquetBuilder } from "../parquet/write.ts";
import type { Copy, CopyReader } from "./copies.ts";
import type { CatalogueFile } from "./descriptions.ts";
import { sourceOf } from "./files.ts";

/**
 * Rows per row group. Smaller groups make adding a record cheaper, since one group is encoded again. Larger groups make
 * queries cheaper, since each group has a fixed cost.
 */
export const FOLDER_ROW_GROUP = 1000;

/** A smaller row group is always encoded again, so that it merges with the rows that are added next to it. */
const SMALLEST_COPIED_GROUP = FOLDER_ROW_GROUP / 4;

export interface DayRow {
  copy: Copy;
  duplicate: boolean;
}

/**
 * `rows` must be in time order. Unchanged row groups of `earlier`, the day's previous file, are copied byte for byte.
 */
export async function encodeDay(
  rows: readonly DayRow[],
  { run, ...attachments }: Notes,
  reader: CopyReader,
  earlier?: CatalogueFile,
): Promise<Uint8Array> {
  const builder = new ParquetBuilder(run);
  const metadata = earlier && readMetadata(sourceOf(earlier));
  const earlierGroups: FileMetaData["row_groups"] = metadata && hasCurrentSchema(metadata) ? metadata.row_groups : [];

  /** The row group of `earlier` that holds exactly the rows from `start` on, or null if there is none. */
  function unchangedGroupAt(start: number) {
    const { file, place } = rows[start].copy;
    if (file !== earlier || place?.row !== 0 || !earlierGroups[place.group]) return null;
    const group = reader.group(file, place.group);
    const next = rows.slice(start, start + group.size);
    const isSame = ({ copy, duplicate }: DayRow, row: number) =>
      copy.file === file &&
      copy.place?.group === group.index &&
      copy.place.row === row &&
      duplicate === group.value("duplicate", row);
    return next.length === group.size && group.size >= SMALLEST_COPIED_GROUP && next.every(isSame) ? group : null;
  }

  async function encode(start: number, end: number) {
    const size = Math.ceil((end - start) / Math.ceil((end - start) / FOLDER_ROW_GROUP));
    for (let first = start; first < end; first += size) {
      const group = rows.slice(first, Math.min(first + size, end));
      await builder.addGroup(group.map(({ copy, duplicate }) => ({ summary: materialised(copy.summary), duplicate })));
      // Yield to the lock's heartbeat. Encoding a large day in one go could outlast the lease.
      await setImmediate();
    }
  }

  let written = 0;
  for (let row = 0; row < rows.length; ) {
    const group = unchangedGroupAt(row);
    if (group) {
      await encode(written, row);
      builder.copyGroup(group.file.source, earlierGroups[group.index]);
      written = row + group.size;
    }
    row = Math.max(row + 1, written);
  }
  await encode(written, rows.length);
  return builder.finish(attachments);
}
