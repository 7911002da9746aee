import { writeFileSync } from "node:fs";
import { Socket } from "node:net";
import type { Writable } from "node:stream";

let stopsWhenUnread = false;

/** For work whose only result is what it prints. Any other goes on to its end when the reader leaves. */
export function stopWhenUnread(): void {
  stopsWhenUnread = true;
}

function fail(error: unknown): never {
  console.error(`limbscan: Standard output is incomplete, since it cannot be written (${(error as Error).message}).`);
  process.exit(1);
}

function discard(...args: unknown[]): boolean {
  const done = args.at(-1);
  if (typeof done === "function") process.nextTick(done);
  return true;
}

/** Output that is lost ends the command with status 1, unless a reader such as `head` has chosen to leave. */
export function guardStandardOutput(): void {
  const stdout: Writable = process.stdout;
  // Lost notes must not cost the results.
  process.stderr.on("error", () => {});
  stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE" && error.code !== "ECONNRESET") fail(error);
    if (stopsWhenUnread) process.exit();
    stdout.write = discard;
  });
  if (stdout instanceof Socket) return;
  // Node writes to a file once, and overlooks it when a disk that fills up takes only a part.
  stdout._write = (chunk: Buffer, _encoding, done) => {
    try {
      writeFileSync(process.stdout.fd, chunk);
    } catch (error) {
      fail(error);
    }
    done();
  };
}
