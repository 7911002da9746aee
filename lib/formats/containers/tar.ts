// A tar reader. The package tar-stream neither restores a sparse member nor exposes the header that holds its map.
import { LIMITS, tooLarge } from "../limits.ts";
import { corrupt, truncated } from "../refusals.ts";
import { ByteReader } from "./byte-reader.ts";
import { holdsAFile, joinedFiles } from "./mishandling.ts";
import { hasTarChecksum } from "./sniff.ts";
import type { BundleEntry, Chunks } from "./streams.ts";
import { type Pax, sparseMap, withHoles } from "./tar-sparse.ts";

const BLOCK_BYTES = 512;
/** Links, devices and pipes. Any type that is not known is a plain file, as POSIX has it. */
const NOT_FILES = "12346";
/** Folders, GNU's listings of folders, and volume labels. */
const NOT_LISTED = "5DV";
/** Long names and pax records, which describe the entry that follows. */
const EXTENSIONS = "LKNxXg";

const badHeader = () => corrupt("a header in its tar archive is not valid");
const breaksOff = (reader: ByteReader) => truncated(`its tar archive breaks off after ${reader.position} bytes`);
const padded = (bytes: number) => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
const textAt = (block: Buffer, from: number, to?: number) => block.toString("utf8", from, to).split("\0", 1)[0];

/** A field of 12 bytes: octal, or binary when its top bit is set. */
function numberAt(block: Buffer, at: number): number {
  if (block[at] === 0x80) return Number(block.readBigUInt64BE(at + 4));
  return Number(`0o0${textAt(block, at, at + 12).trim()}`);
}

async function exactly(reader: ByteReader, length: number): Promise<Buffer> {
  const bytes = await reader.take(length);
  if (bytes.length < length) throw breaksOff(reader);
  return bytes;
}

/** Records read "<length> <key>=<value>\n". */
function paxRecords(bytes: Buffer): Pax {
  const records: Pax = [];
  for (let at = 0; at < bytes.length; ) {
    const length = Number.parseInt(bytes.toString("latin1", at, at + 12), 10);
    const record = length > 0 && /^\d+ ([^=]+)=(.*)\n$/s.exec(bytes.toString("utf8", at, at + length));
    if (!record) break;
    records.push([record[1], record[2]]);
    at += length;
  }
  return records;
}

/** GNU's own format has the map in the header, and in further blocks when it is long. This gives it as pax would. */
async function gnuSparseRecords(header: Buffer, reader: ByteReader): Promise<Pax> {
  const map: number[] = [];
  for (let [block, from, to] = [header, 386, 482]; ; [block, from, to] = [await exactly(reader, BLOCK_BYTES), 0, 504]) {
    for (let at = from; at < to && block[at] !== 0; at += 24) map.push(numberAt(block, at), numberAt(block, at + 12));
    if (!block[to]) break;
    if (map.length > LIMITS.headerBytes) throw badHeader();
  }
  return [
    ["GNU.sparse.size", String(numberAt(header, 483))],
    ["GNU.sparse.map", map.join()],
  ];
}

/** The next header, or null at the end. Zeros are passed over, so archives that were joined read as one. */
async function nextHeader(reader: ByteReader): Promise<Buffer | null> {
  for (let hasEndMark = false; ; hasEndMark = true) {
    const block = await reader.take(BLOCK_BYTES);
    if (reader.position > LIMITS.bundleBytes) {
      throw tooLarge(`The bundle holds at least ${reader.position} bytes`, `${LIMITS.bundleBytes / 2 ** 30} GiB`);
    }
    if (block.length < BLOCK_BYTES) {
      if (hasEndMark) return null;
      throw block.length > 0
        ? breaksOff(reader)
        : truncated("its tar archive has no end mark, so members may be missing");
    }
    if (block.every((byte) => byte === 0)) continue;
    if (hasTarChecksum(block)) return block;
    throw hasEndMark && holdsAFile(block) ? joinedFiles() : badHeader();
  }
}

function nameOf(header: Buffer): string {
  const prefix = header.toString("latin1", 257, 263) === "ustar\0" ? textAt(header, 345, 500) : "";
  return (prefix && `${prefix}/`) + textAt(header, 0, 100);
}

/** The entries of a tar stream, except folders. Damage throws a `Refusal`, and an error of the source is passed on. */
export async function* tarEntries(source: Chunks): AsyncGenerator<BundleEntry> {
  const reader = new ByteReader(source);
  let [offset, pax]: [number, Pax] = [0, []];
  for (let header = await nextHeader(reader); header; header = await nextHeader(reader)) {
    const type = String.fromCharCode(header[156]);
    if (EXTENSIONS.includes(type)) {
      const length = numberAt(header, 124);
      if (!(length <= LIMITS.headerBytes) || pax.length > LIMITS.headerBytes) throw badHeader();
      const bytes = (await exactly(reader, padded(length))).subarray(0, length);
      if ("LN".includes(type)) pax.push(["path", textAt(bytes, 0)]);
      if ("xX".includes(type)) pax = pax.concat(paxRecords(bytes));
      continue;
    }
    if (type === "S") pax.push(...(await gnuSparseRecords(header, reader)));
    const fields = new Map(pax);
    const name = fields.get("GNU.sparse.name") ?? fields.get("path") ?? nameOf(header);
    const storedBytes = type === "5" ? 0 : Number(fields.get("size") ?? numberAt(header, 124));
    if (!Number.isSafeInteger(storedBytes) || storedBytes < 0) throw badHeader();
    const [end, next] = [reader.position + storedBytes, reader.position + padded(storedBytes)];
    const finish = async () => {
      if (!(await reader.skipTo(next))) throw breaksOff(reader);
    };
    async function* stored() {
      yield* reader.until(end);
      if (reader.position < end) throw breaksOff(reader);
    }
    if (!NOT_LISTED.includes(type) && !name.endsWith("/")) {
      const realSize = fields.get("GNU.sparse.realsize") ?? fields.get("GNU.sparse.size");
      const size = Number(realSize ?? storedBytes);
      const content = realSize === undefined ? stored() : withHoles(stored(), size, sparseMap(pax));
      yield { name, size, offset, isFile: !NOT_FILES.includes(type), content, finish };
    }
    await finish();
    [offset, pax] = [next, []];
  }
}
