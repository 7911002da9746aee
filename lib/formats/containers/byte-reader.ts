export const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Reads a stream in the amounts that a parser asks for. The caller closes the stream. */
export class ByteReader {
  /** The offset of the next byte in the stream. */
  position: number;
  readonly #iterator: AsyncIterator<Uint8Array>;
  #held: Buffer = Buffer.alloc(0);
  #failure: { error: unknown } | undefined;

  constructor(chunks: AsyncIterable<Uint8Array>, position = 0) {
    this.#iterator = chunks[Symbol.asyncIterator]();
    this.position = position;
  }

  /** The bytes ahead, left in place: at least `length`, unless the stream ends first. */
  async peek(length = 1): Promise<Buffer> {
    while (this.#held.length < length) {
      // A generator throws once and then ends. The error is kept, or a lost connection would look like a short file.
      if (this.#failure) throw this.#failure.error;
      const next = await this.#iterator.next().catch((error: unknown) => {
        this.#failure = { error };
        throw error;
      });
      if (next.done) break;
      this.#held = this.#held.length === 0 ? asBuffer(next.value) : Buffer.concat([this.#held, next.value]);
    }
    return this.#held;
  }

  /** Takes up to `length` of the bytes that `peek` has shown. */
  advance(length: number): Buffer {
    const taken = this.#held.subarray(0, length);
    this.#held = this.#held.subarray(taken.length);
    this.position += taken.length;
    return taken;
  }

  /** Takes `length` bytes, or fewer at the end of the stream. */
  async take(length: number): Promise<Buffer> {
    await this.peek(length);
    return this.advance(length);
  }

  /** Yields the bytes up to the offset `end`, chunk by chunk. */
  async *until(end: number): AsyncGenerator<Buffer> {
    while (this.position < end && (await this.peek()).length > 0) yield this.advance(end - this.position);
  }

  /** Skips to the offset `end`. False if the stream ends before that. */
  async skipTo(end: number): Promise<boolean> {
    while (this.position < end && (await this.peek()).length > 0) this.advance(end - this.position);
    return this.position >= end;
  }
}
