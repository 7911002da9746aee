import { checkFileSize, LIMITS } from "../limits.ts";
import { HEAD_BYTES } from "./sniff.ts";

export type Chunks = AsyncIterable<Uint8Array>;

export interface BundleEntry {
  name: string;
  size: number;
  /** The offset of the entry, in a tar. */
  offset?: number;
  /** False for a link or a device, which has no content. */
  isFile: boolean;
  /** The caller may leave the content unread. */
  content: AsyncGenerator<Uint8Array>;
  /** Passes over what is left of the content. Throws if the archive, rather than this entry, is damaged. */
  finish?(): Promise<void>;
}

export function closeStream(stream: Chunks): void {
  if ("destroy" in stream && typeof stream.destroy === "function") stream.destroy();
}

export interface Peeked {
  /** At least `HEAD_BYTES`, unless the stream is shorter. */
  head: Uint8Array;
  /** The whole stream, head included. */
  chunks: Chunks;
}

/** Reads the start of a stream without consuming it. The caller closes the stream, even if it abandons `chunks`. */
export async function peek(iterator: AsyncIterator<Uint8Array>): Promise<Peeked> {
  const first: Uint8Array[] = [];
  for (let length = 0; length < HEAD_BYTES; ) {
    const next = await iterator.next();
    if (next.done) break;
    first.push(next.value);
    length += next.value.length;
  }
  const head = first.length === 1 ? first[0] : Buffer.concat(first);
  async function* chunks() {
    yield head;
    for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value;
  }
  return { head, chunks: chunks() };
}

const FIRST_CAPACITY = 4 * 2 ** 20;

/** Gathers one file, up to the size limit, into a buffer that it shares with nothing else. */
export async function collect(chunks: Chunks, expectedBytes?: number): Promise<Uint8Array> {
  checkFileSize(expectedBytes ?? 0);
  let buffer = Buffer.allocUnsafeSlow(expectedBytes ?? FIRST_CAPACITY);
  let length = 0;
  for await (const chunk of chunks) {
    checkFileSize(length + chunk.length);
    if (length + chunk.length > buffer.length) {
      // Pages take no memory until they are written, so growing once to the limit costs less than repeated doubling.
      const larger = Buffer.allocUnsafeSlow(LIMITS.fileBytes);
      buffer.copy(larger, 0, 0, length);
      buffer = larger;
    }
    buffer.set(chunk, length);
    length += chunk.length;
  }
  const bytes = new Uint8Array(buffer.buffer, 0, length);
  return length < buffer.length && length <= 4 * FIRST_CAPACITY ? bytes.slice() : bytes;
}
