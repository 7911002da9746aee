export const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Takes a stream's bytes in the amounts that a parser asks for. Closing the stream stays with its owner. */
export class ByteReader {
  /** Of the next byte. */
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
      // A generator throws once and then ends, which would pass a lost connection off as a short file.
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

  /** Shorter only at the end of the stream. */
  async take(length: number): Promise<Buffer> {
    await this.peek(length);
    return this.advance(length);
  }

  /** The bytes before `end`, as they come. */
  async *until(end: number): AsyncGenerator<Buffer> {
    while (this.position < end && (await this.peek()).length > 0) yield this.advance(end - this.position);
  }

  /** False when the stream ends first. */
  async skipTo(end: number): Promise<boolean> {
    while (this.position < end && (await this.peek()).length > 0) this.advance(end - this.position);
    return this.position >= end;
  }
}
