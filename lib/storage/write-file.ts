/**
 * The one way of writing a file: under a unique hidden name beside it, then a rename. Readers see the old file or the
 * whole new one, jobs that share a folder cannot mix their bytes, and tools that read a folder pass over what a killed
 * job leaves.
 */
import { randomUUID } from "node:crypto";
import { createWriteStream, lstatSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { messageOf } from "../model/errors.ts";
import { decodeName, nativePath, shownPath } from "./file-names.ts";

export interface WriteOptions {
  /** Waits until the bytes are on the disk, so that a power cut cannot leave the name on an empty file. */
  flush?: boolean;
}

interface Draft {
  path: string | Buffer;
  flags: "w" | "wx";
  commit(): void;
  discard(): void;
}

function draftFor(path: string): Draft {
  let target = nativePath(path);
  if (lstatSync(target, { throwIfNoEntry: false })?.isFile() === false) {
    // A rename would replace a device or a pipe, such as /dev/stdout, instead of writing to it.
    if (!statSync(target, { throwIfNoEntry: false })?.isFile()) {
      return { path: target, flags: "w", commit() {}, discard() {} };
    }
    target = realpathSync.native(target, "buffer");
  }
  const folder = dirname(typeof target === "string" ? target : decodeName(target));
  // Not the process id, which containers and the nodes of a cluster have in common.
  const hidden = nativePath(join(folder, `.limbscan-${randomUUID()}.tmp`));
  return {
    path: hidden,
    flags: "wx",
    commit: () => renameSync(hidden, target),
    discard: () => rmSync(hidden, { force: true }),
  };
}

function failure(path: string, error: unknown, draft?: Draft): Error {
  try {
    draft?.discard();
  } catch {
    // The first fault is the one to report.
  }
  // The system's message ends with the hidden name, which would only puzzle.
  const reason = messageOf(error).replace(/, \w+ '.*\.limbscan-.*$/s, "");
  return new Error(`Cannot write ${shownPath(path)}: ${reason}`, { cause: error });
}

/** The folder must exist. Throws "Cannot write PATH: …", with the system's error as its cause. */
export function writeWholeFile(path: string, contents: Uint8Array | string, { flush }: WriteOptions = {}): void {
  let draft: Draft | undefined;
  try {
    draft = draftFor(path);
    writeFileSync(draft.path, contents, { flag: draft.flags, flush });
    draft.commit();
  } catch (error) {
    throw failure(path, error, draft);
  }
}

/** As `writeWholeFile`. An error of the stream itself is thrown as it is, because trying again may help. */
export async function writeStreamedFile(
  path: string,
  chunks: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>,
  { flush }: WriteOptions = {},
): Promise<void> {
  let sourceError: unknown;
  async function* source() {
    try {
      for await (const chunk of chunks) yield chunk;
    } catch (error) {
      sourceError = error;
    }
  }
  let draft: Draft | undefined;
  try {
    draft = draftFor(path);
    await pipeline(source, createWriteStream(draft.path, { flags: draft.flags, flush }));
    if (sourceError === undefined) return draft.commit();
  } catch (error) {
    throw failure(path, error, draft);
  }
  draft.discard();
  throw sourceError;
}
