const FIRST_CAPACITY = 2 ** 16;

const rotated = (word: number, bits: number) => (word << bits) | (word >>> (32 - bits));

/** Little-endian bytes, appended one after another. */
export class Sink {
  buffer: Buffer;
  length = 0;

  constructor(capacity = FIRST_CAPACITY) {
    this.buffer = Buffer.allocUnsafeSlow(capacity);
  }

  /** Makes room for `count` more bytes, which the caller must write, and gives where they start. */
  private claim(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.buffer.length) {
      const earlier = this.buffer;
      this.buffer = Buffer.allocUnsafeSlow(2 * this.length);
      this.buffer.set(earlier);
    }
    return start;
  }

  /** An unsigned number of `size` bytes. -1 sets every bit, which in HDF5 means "none" or "unlimited". */
  number(size: number, value: number): this {
    return this.patch(this.claim(size), size, value);
  }

  patch(start: number, size: number, value: number): this {
    const { buffer } = this;
    for (let i = 0, rest = value; i < size; i++, rest >>= 8) buffer[start + i] = rest;
    return this;
  }

  bytes(values: ArrayLike<number>): this {
    const start = this.claim(values.length);
    this.buffer.set(values, start);
    return this;
  }

  /** UTF-8, filled up with zeros to `size` bytes. */
  text(value: string, size: number): this {
    const start = this.claim(size);
    for (let i = start + this.buffer.write(value, start, size); i < this.length; i++) this.buffer[i] = 0;
    return this;
  }

  zeros(count: number): this {
    const start = this.claim(count);
    this.buffer.fill(0, start, this.length);
    return this;
  }

  /** Appends the checksum of all bytes from `start` on: Bob Jenkins's lookup3, which is in the public domain. */
  checksum(start: number): this {
    const end = this.length;
    // The last block counts as filled up with zeros.
    this.zeros(12).length = end;
    const view = new DataView(this.buffer.buffer);
    let a = (0xdeadbeef + end - start) | 0;
    let b = a;
    let c = a;
    for (let at = start; ; at += 12) {
      a = (a + view.getInt32(at, true)) | 0;
      b = (b + view.getInt32(at + 4, true)) | 0;
      c = (c + view.getInt32(at + 8, true)) | 0;
      if (at + 12 >= end) break;
      for (let round = 0; round < MIX.length; round++) {
        const mixed = (a - c) ^ rotated(c, MIX[round]);
        a = b;
        b = (c + b) | 0;
        c = mixed;
      }
    }
    for (const bits of FINISH) {
      const mixed = ((c ^ b) - rotated(b, bits)) | 0;
      c = a;
      a = b;
      b = mixed;
    }
    return this.number(4, b);
  }
}

/** The rotation of each round. After a round the three words change places. */
const MIX = [4, 6, 8, 16, 19, 4];
const FINISH = [14, 11, 25, 16, 4, 14, 24];
