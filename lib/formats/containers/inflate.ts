import { createInflateRaw } from "node:zlib";
import { corrupt, truncated } from "../refusals.ts";
import type { ByteReader } from "./byte-reader.ts";

/**
 * Decompresses one deflate stream, and leaves `reader` just behind it. `what` names it in a refusal.
 * Feeds zlib one chunk at a time and drains it in between. A pipeline would drop the output that is still buffered
 * when an error arrives, and with it the last whole members of a truncated bundle.
 */
export async function* inflate(reader: ByteReader, what: string): AsyncGenerator<Uint8Array> {
  const inflater = createInflateRaw({ chunkSize: 256 * 1024 });
  let wake = () => {};
  for (const event of ["readable", "end", "error"]) inflater.on(event, () => wake());

  async function* drain(isDone: () => boolean) {
    for (;;) {
      const output: Uint8Array | null = inflater.read();
      const error: NodeJS.ErrnoException | null = inflater.errored;
      if (output) yield output;
      else if (error?.code === "Z_BUF_ERROR") throw truncated(`${what} ends early`);
      else if (error) throw corrupt(`${what} cannot be decompressed (${error.message})`);
      else if (inflater.readableEnded || isDone()) return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  }

  try {
    for (let chunk = await reader.peek(); chunk.length > 0; chunk = await reader.peek()) {
      const before = inflater.bytesWritten;
      let written = false;
      inflater.write(chunk, () => {
        written = true;
        wake();
      });
      yield* drain(() => written);
      // zlib takes nothing beyond the end of its stream.
      if (reader.advance(inflater.bytesWritten - before).length < chunk.length) return;
    }
    inflater.end();
    yield* drain(() => false);
  } finally {
    inflater.destroy();
  }
}
