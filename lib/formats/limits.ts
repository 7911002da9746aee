import { Refusal } from "../model/errors.ts";

const MIB = 2 ** 20;

/** Limits on input. Each is far above any real file, and is checked before the memory is allocated. */
export const LIMITS = {
  /** One NetCDF file after decompression. Real ones hold 0.2 to 15 MB. */
  fileBytes: 96 * MIB,
  /** Ten minutes at 1 kHz. */
  recordSamples: 600_000,
  /** Over all records of a file. */
  fileSamples: 1_200_000,
  records: 1000,
  signals: 8,
  headerBytes: MIB,
  /** Dimensions, variables, or attributes of one owner. */
  headerEntries: 2000,
  /** Working memory of the HDF5 library. */
  hdf5HeapBytes: 96 * MIB,
  bundleBytes: 64 * 1024 * MIB,
  bundleMembers: 200_000,
  /**
   * A stream that exceeds both this ratio and `expansionFromBytes` is refused as a decompression bomb. Real occultation
   * data compress by a small factor only.
   */
  expansionRatio: 100,
  expansionFromBytes: 1024 * MIB,
} as const;

export function tooLarge(what: string, limit: string): Refusal {
  const remedy = "If it really holds occultations, split it into smaller files; otherwise download it again.";
  return new Refusal("too-large", `${what}, above the limit of ${limit}. ${remedy}`);
}

export function checkCount(count: number, limit: number, things: string): void {
  if (count <= limit) return;
  throw tooLarge(`The file declares ${count.toLocaleString("en")} ${things}`, limit.toLocaleString("en"));
}

export function checkFileSize(bytes: number): void {
  if (bytes <= LIMITS.fileBytes) return;
  throw tooLarge(`The file comes to at least ${bytes.toLocaleString("en")} bytes`, `${LIMITS.fileBytes / MIB} MiB`);
}

export function checkExpansion(container: string, packedBytes: number, unpackedBytes: number): void {
  if (unpackedBytes <= Math.max(LIMITS.expansionFromBytes, LIMITS.expansionRatio * packedBytes)) return;
  const ratio = Math.round(unpackedBytes / packedBytes);
  throw tooLarge(`The ${container} expands ${ratio} times`, `${LIMITS.expansionRatio} times`);
}
