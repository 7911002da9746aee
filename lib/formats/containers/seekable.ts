import { randomUUID } from "node:crypto";
import { open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { tooLarge } from "../limits.ts";
import { ByteReader } from "./byte-reader.ts";
import { type Chunks, closeStream } from "./streams.ts";

/** Opens the bytes of a file from `start` to before `end`. */
export type OpenRange = (start: number, end: number) => Chunks | Promise<Chunks>;

/** Reading and discarding this many bytes is quicker than a new request to S3. */
const LONGEST_SKIP_BYTES = 4 * 2 ** 20;
const CHUNK_BYTES = 2 ** 20;

/** Random access to a file. One stream serves all reads for as long as their offsets rise in small steps. */
export class Seekable {
  readonly size: number;
  readonly #open: OpenRange;
  #current: { stream: Chunks; reader: ByteReader } | undefined;

  constructor(size: number, openRange: OpenRange) {
    this.size = size;
    this.#open = openRange;
  }

  async at(position: number): Promise<ByteReader> {
    const ahead = position - (this.#current?.reader.position ?? Number.POSITIVE_INFINITY);
    if (!this.#current || ahead < 0 || ahead > LONGEST_SKIP_BYTES) {
      this.close();
      const stream = position < this.size ? await this.#open(position, this.size) : (async function* () {})();
      this.#current = { stream, reader: new ByteReader(stream, position) };
    }
    await this.#current.reader.skipTo(position);
    return this.#current.reader;
  }

  close(): void {
    if (this.#current) closeStream(this.#current.stream);
    this.#current = undefined;
  }
}

/**
 * Copies a stream into a temporary file. The file is unlinked at once, so that a killed process leaves nothing behind.
 */
export async function spool(chunks: Chunks): Promise<{ size: number; range: OpenRange; close(): Promise<void> }> {
  const path = join(tmpdir(), `.limbscan-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  let size = 0;
  try {
    await unlink(path);
    for await (const chunk of chunks) {
      await file.appendFile(chunk);
      size += chunk.length;
    }
  } catch (error) {
    await file.close();
    if ((error as NodeJS.ErrnoException).code !== "ENOSPC") throw error;
    throw tooLarge(`The zip archive needs a temporary copy of over ${size} bytes`, `the free space in ${tmpdir()}`);
  }
  async function* range(start: number, end: number) {
    for (let at = start; at < end; at += CHUNK_BYTES) {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(CHUNK_BYTES), 0, CHUNK_BYTES, at);
      yield buffer.subarray(0, bytesRead);
    }
  }
  return { size, range, close: () => file.close() };
}
