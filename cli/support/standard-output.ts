import { writeFileSync } from "node:fs";
import { Socket } from "node:net";
import type { Writable } from "node:stream";

let stopsWhenUnread = false;

/**
 * Makes the command exit when the reader of its output closes the pipe. Commands that store results do not call this.
 */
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

/**
 * Ends the command with status 1 if its output cannot be written. A pipe that a reader such as `head` has closed is no
 * error.
 */
export function guardStandardOutput(): void {
  const stdout: Writable = process.stdout;
  // A failure to write to standard error must not end the command.
  process.stderr.on("error", () => {});
  stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE" && error.code !== "ECONNRESET") fail(error);
    if (stopsWhenUnread) process.exit();
    stdout.write = discard;
  });
  if (stdout instanceof Socket) return;
  // Node's stream for a file ignores a partial write, as on a full disk. `writeFileSync` writes all or throws.
  stdout._write = (chunk: Buffer, _encoding, done) => {
    try {
      writeFileSync(process.stdout.fd, chunk);
    } catch (error) {
      fail(error);
    }
    done();
  };
}
