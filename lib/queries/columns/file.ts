import type { PackedColumn, Packing } from "./column.ts";

/** The format version of snapshots and their manifest. */
export const SNAPSHOT_FORMAT = 1;

/** Where each column lies in the file, so that a query fetches only those that it needs. */
export type FileIndex = Record<string, Packing & { start: number; end: number }>;

export type PackedColumns = Map<string, PackedColumn>;

/** Metadata in a month's header. Snapshots of days, and months of layout 1, lack it. */
export interface MonthFacts {
  /** The distinct values of the column `mission`. */
  missions: string[];
  /** The distinct values of the column `algorithmVersion`. */
  versions: string[];
}

export interface MergedMonth extends MonthFacts {
  columns: PackedColumns;
}

export interface Header extends Partial<MonthFacts> {
  index: FileIndex;
}

export function checkFormat(format: unknown): void {
  if (format === SNAPSHOT_FORMAT) return;
  throw new Error(`A snapshot has format ${format}, and this release reads ${SNAPSHOT_FORMAT}. Upgrade Limbscan.`);
}

/** A line of JSON with the format and the index, and then the columns. Numbers are little-endian. */
export function encodeFile(columns: PackedColumns, facts?: MonthFacts): { bytes: Buffer; headerBytes: number } {
  const index: FileIndex = {};
  let end = 0;
  for (const [name, { packing, bytes }] of columns) {
    index[name] = { ...packing, start: end, end: end + bytes.length };
    end += bytes.length;
  }
  const header = Buffer.from(`${JSON.stringify({ format: SNAPSHOT_FORMAT, ...facts, index })}\n`);
  const bytes = Buffer.concat([header, ...[...columns.values()].map((column) => column.bytes)]);
  return { bytes, headerBytes: header.length };
}

export const encodeMonth = ({ columns, ...facts }: MergedMonth) => encodeFile(columns, facts);

/**
 * Decodes the header from a whole file or from its first line. The returned offsets count from the start of the file.
 */
export function decodeHeader(bytes: Uint8Array): Header {
  const headerBytes = bytes.indexOf(0x0a) + 1;
  const { format, ...header } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, headerBytes)));
  checkFormat(format);
  for (const entry of Object.values(header.index as FileIndex)) {
    entry.start += headerBytes;
    entry.end += headerBytes;
  }
  return header;
}

export function decodeFile(bytes: Uint8Array): PackedColumns {
  const entries = Object.entries(decodeHeader(bytes).index);
  return new Map(
    entries.map(([name, packing]) => [name, { packing, bytes: bytes.subarray(packing.start, packing.end) }]),
  );
}
