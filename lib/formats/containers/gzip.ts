import { constants, crc32, gunzipSync } from "node:zlib";
import { checkExpansion, LIMITS } from "../limits.ts";
import { asRefusal, corrupt, truncated } from "../refusals.ts";
import { ByteReader } from "./byte-reader.ts";
import { inflate } from "./inflate.ts";
import { blamingTextMode, holdsAFile, joinedFiles, LONGEST_START_BYTES } from "./mishandling.ts";
import { sniff } from "./sniff.ts";
import { type Chunks, type Peeked, peek } from "./streams.ts";

/** A browser or a web server sometimes compresses a .gz once more. */
const MAX_LAYERS = 2;

const STREAM = "its gzip stream";
/** Bits that announce the optional fields of a header (RFC 1952). */
const [HEADER_CHECKSUM, EXTRA, NAME, COMMENT] = [2, 4, 8, 16];

async function exactly(reader: ByteReader, length: number): Promise<Buffer> {
  const bytes = await reader.take(length);
  if (bytes.length < length) throw truncated(`${STREAM} ends early`);
  return bytes;
}

/** Skips to the first byte for which `stops` is true, and returns the bytes ahead without taking them. */
async function skipUntil(reader: ByteReader, stops: (byte: number) => boolean): Promise<Buffer> {
  for (let ahead = await reader.peek(); ahead.length > 0; ahead = await reader.peek()) {
    const at = ahead.findIndex(stops);
    reader.advance(at < 0 ? ahead.length : at);
    if (at >= 0) break;
  }
  return reader.peek(2);
}

async function skipHeader(reader: ByteReader): Promise<void> {
  const [, , method, flags] = await exactly(reader, 10);
  if (method !== 8 || flags > 31) throw corrupt(`${STREAM} has a header that is not valid`);
  if (flags & EXTRA) await exactly(reader, (await exactly(reader, 2)).readUInt16LE());
  for (const _ of [NAME, COMMENT].filter((field) => flags & field)) {
    await skipUntil(reader, (byte) => byte === 0);
    await exactly(reader, 1);
  }
  if (flags & HEADER_CHECKSUM) await exactly(reader, 2);
}

/**
 * Whether another gzip stream follows. Other trailing bytes are ignored, as gzip ignores them, unless they hold the
 * start of another file, which is refused.
 */
async function hasSequel(reader: ByteReader): Promise<boolean> {
  const ahead = await skipUntil(reader, (byte) => ![0, 10, 13, 32].includes(byte));
  if (ahead[0] === 0x1f && ahead[1] === 0x8b) return true;
  let seam: Buffer = Buffer.alloc(0);
  for await (const chunk of reader.until(Number.POSITIVE_INFINITY)) {
    seam = Buffer.concat([seam.subarray(-LONGEST_START_BYTES), chunk]);
    if (holdsAFile(seam)) throw joinedFiles();
  }
  return false;
}

/**
 * Header and trailer are parsed here, because zlib treats trailing bytes as a broken header and then withholds valid
 * output.
 */
async function* gunzip(source: Chunks): AsyncGenerator<Uint8Array> {
  const reader = new ByteReader(source);
  let unpackedBytes = 0;
  do {
    await skipHeader(reader);
    let [size, checksum] = [0, 0];
    for await (const chunk of inflate(reader, STREAM)) {
      size += chunk.length;
      unpackedBytes += chunk.length;
      checkExpansion("gzip stream", reader.position + (await reader.peek(0)).length, unpackedBytes);
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    const trailer = await exactly(reader, 8);
    if (trailer.readUInt32LE(0) !== checksum || trailer.readUInt32LE(4) !== size % 2 ** 32)
      throw corrupt(`${STREAM} fails its checksum`);
  } while (await hasSequel(reader));
}

/**
 * The size of the content, from the last four bytes. Undefined for an implausibly large size, since a truncated file
 * ends with arbitrary bytes.
 */
export function statedSize(gzip: Uint8Array): number | undefined {
  const size = Buffer.from(gzip.buffer, gzip.byteOffset, gzip.length).readUInt32LE(gzip.length - 4);
  return size <= 10 * gzip.length && size <= LIMITS.fileBytes ? size : undefined;
}

export interface Unwrapped extends Peeked {
  wasCompressed: boolean;
  /** The start of the stream as it came. */
  packedHead: Uint8Array;
  /** Frees the decompressors, and leaves the source stream open. */
  close(): Promise<void>;
}

/** The content of a stream that may be gzipped. */
export async function unwrap(iterator: AsyncIterator<Uint8Array>): Promise<Unwrapped> {
  const layers: AsyncGenerator<Uint8Array>[] = [];
  const close = async () => {
    for (const layer of layers) await layer.return(undefined);
  };
  let packedHead: Uint8Array = new Uint8Array();
  try {
    let content = await peek(iterator);
    packedHead = content.head;
    while (sniff(content.head) === "gzip" && layers.length < MAX_LAYERS) {
      layers.unshift(gunzip(content.chunks));
      content = await peek(layers[0]);
    }
    return { ...content, wasCompressed: layers.length > 0, packedHead, close };
  } catch (error) {
    await close();
    throw blamingTextMode(asRefusal(error), packedHead);
  }
}

/** The start of the content, from the first few kilobytes of a file. Damage is left for the full reading to report. */
export function unwrapHead(head: Uint8Array): Uint8Array {
  let content = head;
  try {
    for (let layer = 0; layer < MAX_LAYERS && sniff(content) === "gzip"; layer++) {
      const inflated = gunzipSync(content.subarray(0, 4096), { finishFlush: constants.Z_SYNC_FLUSH });
      if (inflated.length < 512) break;
      content = inflated;
    }
    return content;
  } catch {
    return content;
  }
}
