import { createReadStream } from "node:fs";
import { reasonToSkip, sniff } from "../../lib/formats/containers/sniff.ts";
import { LIMITS } from "../../lib/formats/limits.ts";
import { type Member, members } from "../../lib/formats/members.ts";
import { messageOf, Refusal } from "../../lib/model/errors.ts";
import { failureOf } from "../../lib/use-cases/analyse-file/failure.ts";
import { memberSource } from "../../lib/use-cases/analyse-file/member-source.ts";
import { listFiles, readHead } from "../support/paths.ts";
import type { Failed, Item } from "./types.ts";

/** Large enough to make messages between threads cheap, and small enough to keep the threads evenly loaded. */
const BATCH_ITEMS = 16;
const BATCH_BYTES = 4 * 2 ** 20;

export interface Input {
  path: string;
  size: number;
  /** Given on the command line, rather than found in a folder. */
  isNamed: boolean;
  /** Why the path cannot be opened. */
  error?: string;
}

export interface Batch {
  items: Item[];
  /** The memory that the items take, or will once they are read. */
  bytes: number;
  /** How much of all the input files lies behind this batch. */
  doneBytes: number;
}

export function unreadable(source: string, error: unknown): Failed {
  return failureOf(
    source,
    new Refusal("unreadable", `The file cannot be read (${messageOf(error)}). Check its path and permissions.`),
  );
}

/** `stream` is for bundles, and for files that might be too large to hold. */
function planFor({ path, size, isNamed, error }: Input): "read" | "stream" | Item {
  if (error !== undefined) return failureOf(path, new Refusal("unreadable", error));
  try {
    const head = readHead(path);
    // A README that merely lies in a folder is no error, but a file that the user named must be accounted for.
    const skipped = isNamed ? null : reasonToSkip(path, head);
    if (skipped !== null) return { source: path, skipped };
    const container = sniff(head);
    return (container === "classic" || container === "hdf5") && size <= LIMITS.fileBytes ? "read" : "stream";
  } catch (error) {
    return unreadable(path, error);
  }
}

export async function listInputs(paths: string[]): Promise<Input[]> {
  const named = new Set(paths);
  const inputs: Input[] = [];
  for await (const file of listFiles(paths)) inputs.push({ size: 0, ...file, isNamed: named.has(file.path) });
  return inputs;
}

function itemOf(path: string, member: Member): Item {
  const source = memberSource(path, member.name);
  if ("bytes" in member) return { source, bytes: member.bytes };
  return "skipped" in member ? { source, skipped: member.skipped } : failureOf(source, member.refusal);
}

async function* itemsOf(input: Input): AsyncGenerator<{ item: Item; bytes: number; readBytes: number }> {
  const { path, size } = input;
  const plan = planFor(input);
  if (plan !== "stream") {
    yield { item: plan === "read" ? { source: path, path } : plan, bytes: size, readBytes: size };
    return;
  }
  const stream = createReadStream(path, { highWaterMark: 2 ** 20 });
  try {
    for await (const member of members(stream, { size })) {
      const bytes = "bytes" in member ? member.bytes.length : 0;
      yield { item: itemOf(path, member), bytes, readBytes: stream.bytesRead };
    }
  } catch (error) {
    yield { item: unreadable(path, error), bytes: 0, readBytes: size };
  }
}

/** All files and members, in order. A bundle is read only as fast as its batches are taken. */
export async function* batchesOf(inputs: Input[]): AsyncGenerator<Batch> {
  let batch: Batch = { items: [], bytes: 0, doneBytes: 0 };
  let earlierBytes = 0;
  for (const input of inputs) {
    for await (const { item, bytes, readBytes } of itemsOf(input)) {
      batch.items.push(item);
      batch.bytes += bytes;
      batch.doneBytes = earlierBytes + readBytes;
      if (batch.items.length < BATCH_ITEMS && batch.bytes < BATCH_BYTES) continue;
      yield batch;
      batch = { items: [], bytes: 0, doneBytes: 0 };
    }
    earlierBytes += input.size;
  }
  if (batch.items.length > 0) yield batch;
}
