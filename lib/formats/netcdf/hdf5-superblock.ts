import { checkNotJoined } from "../containers/mishandling.ts";
import { hdf5Offset } from "../containers/sniff.ts";
import { truncated } from "../refusals.ts";

/** By superblock version: where it keeps the size of an address, and where its addresses start. */
const FIELDS = [
  [13, 24],
  [13, 28],
  [9, 12],
  [9, 12],
];
const SHORTEST_FILE_BYTES = 96;

/** The superblock's third address is the end of the file, so truncation shows without starting the library. */
export function checkHdf5Length(bytes: Uint8Array): void {
  const start = hdf5Offset(bytes) ?? 0;
  if (bytes.length < start + SHORTEST_FILE_BYTES) throw truncated(`it ends after ${bytes.length} bytes`);
  const fields = FIELDS.at(bytes[start + 8]);
  if (!fields || bytes[start + fields[0]] !== 8) return;
  const end = new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getBigUint64(start + fields[1] + 16, true);
  if (end > bytes.length) throw truncated(`its NetCDF-4 header describes ${end} bytes, but it holds ${bytes.length}`);
  checkNotJoined(bytes, start, Number(end));
}
