import { brotliCompressSync, brotliDecompressSync, constants, crc32, inflateSync } from "node:zlib";
import type { Profile } from "../../model/profile.ts";

/*
 * A stored profile is "LSPF", three little-endian uint32 (the format version, the length of the header, and the CRC-32
 * of the body), and the body as a Brotli stream. The body holds the header, which is the profile as JSON with
 * {"float32": length} in place of each column, and then the columns in that order. A column is stored as the differences
 * between the bit patterns of successive values, in four byte planes. That is lossless, and compresses smooth series well.
 * Format 1 has no CRC-32 and uses a zlib stream, which takes four times as long to write.
 */
const MAGIC = "LSPF";
const FORMAT_VERSION = 2;
const PREAMBLE_BYTES = 16;

export async function encodeProfile(profile: Profile): Promise<Buffer> {
  const columns: Float32Array[] = [];
  const header = JSON.stringify(profile, (_key, value: unknown) => {
    if (!(value instanceof Float32Array)) return value;
    columns.push(value);
    return { float32: value.length };
  });
  const headerBytes = Buffer.byteLength(header);
  const body = Buffer.allocUnsafe(columns.reduce((bytes, column) => bytes + column.byteLength, headerBytes));
  let offset = body.write(header);
  for (const column of columns) {
    toPlanes(column, body, offset);
    offset += column.byteLength;
  }
  const preamble = Buffer.alloc(PREAMBLE_BYTES, MAGIC);
  preamble.writeUInt32LE(FORMAT_VERSION, 4);
  preamble.writeUInt32LE(headerBytes, 8);
  preamble.writeUInt32LE(crc32(body), 12);
  const quickest = { chunkSize: body.length + 1024, params: { [constants.BROTLI_PARAM_QUALITY]: 0 } };
  return Buffer.concat([preamble, brotliCompressSync(body, quickest)]);
}

export async function decodeProfile(stored: Uint8Array): Promise<Profile> {
  const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.length);
  if (bytes.length < PREAMBLE_BYTES || bytes.toString("latin1", 0, 4) !== MAGIC) {
    throw new Error("This object is not a stored Limbscan profile.");
  }
  const body = bodyOf(bytes);
  let offset = bytes.readUInt32LE(8);
  return JSON.parse(body.toString("utf8", 0, offset), (_key, value: { float32?: number } | null) => {
    if (value?.float32 === undefined) return value;
    const start = offset;
    offset += 4 * value.float32;
    return fromPlanes(body.subarray(start, offset));
  });
}

function bodyOf(stored: Buffer): Buffer {
  const version = stored.readUInt32LE(4);
  if (version === 1) return inflateSync(stored.subarray(12));
  if (version !== FORMAT_VERSION) {
    throw new Error(`This profile has format ${version}, and this release reads ${FORMAT_VERSION}. Upgrade Limbscan.`);
  }
  const body = brotliDecompressSync(stored.subarray(PREAMBLE_BYTES));
  if (crc32(body) !== stored.readUInt32LE(12)) throw new Error("This stored profile is damaged: its checksum fails.");
  return body;
}

function toPlanes(column: Float32Array, planes: Uint8Array, offset: number): void {
  const n = column.length;
  const bits = new Int32Array(column.buffer, column.byteOffset, n);
  for (let i = 0, at = offset, previous = 0; i < n; at++, previous = bits[i++]) {
    const step = (bits[i] - previous) | 0;
    planes[at] = step;
    planes[at + n] = step >> 8;
    planes[at + 2 * n] = step >> 16;
    planes[at + 3 * n] = step >> 24;
  }
}

function fromPlanes(planes: Uint8Array): Float32Array {
  const n = planes.length / 4;
  const bits = new Int32Array(n);
  for (let i = 0, previous = 0; i < n; previous = bits[i++]) {
    bits[i] = previous + (planes[i] | (planes[n + i] << 8) | (planes[2 * n + i] << 16) | (planes[3 * n + i] << 24));
  }
  return new Float32Array(bits.buffer);
}
