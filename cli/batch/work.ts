import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { messageOf } from "../../lib/model/errors.ts";
import type { Profile } from "../../lib/model/profile.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";
import { unreadable } from "./inputs.ts";
import type { Format, Item, Processed, Result, Task } from "./types.ts";

let readBuffer = new Uint8Array(0);

/** Valid until the next call. A new buffer for each file would keep the collector busy, and the threads waiting on it. */
function readReusing(path: string): Uint8Array {
  const descriptor = openSync(path, "r");
  try {
    const { size } = fstatSync(descriptor);
    if (size > readBuffer.length) readBuffer = new Uint8Array(size);
    let length = 0;
    for (let count = 1; count > 0; length += count)
      count = readSync(descriptor, readBuffer, length, size - length, length);
    return readBuffer.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

async function processed(profile: Profile, format: Format | null): Promise<Processed> {
  const { id, source } = profile.summary;
  const result = { id, source, summaryJson: JSON.stringify(profile.summary) };
  if (format === null) return result;
  const { writeProfile } = await import("../../lib/formats/write/profile.ts");
  return { ...result, output: await writeProfile(profile, format) };
}

async function resultsOf(item: Item, { parameters, format }: Task): Promise<Result[]> {
  if ("error" in item || "skipped" in item) return [item];
  const { source } = item;
  let bytes: Uint8Array;
  try {
    bytes = "bytes" in item ? item.bytes : readReusing(item.path);
  } catch (error) {
    return [unreadable(source, error)];
  }
  try {
    const results: Result[] = [];
    for (const outcome of await processFile(bytes, { source, parameters })) {
      results.push("profile" in outcome ? await processed(outcome.profile, format) : outcome);
    }
    return results;
  } catch (error) {
    if (process.env.LIMBSCAN_DEBUG) console.error(error);
    const message = `Limbscan itself failed on this file (${messageOf(error)}). Please report it, with the file.`;
    return [{ source, error: { code: "internal-error", message } }];
  }
}

async function resultsOfTask(task: Task): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of task.items) results.push(...(await resultsOf(item, task)));
  return results;
}

let latest: Promise<unknown> = Promise.resolve();

/** Runs on the main thread, or as the entry of a worker thread. Tasks take turns, since they share the read buffer. */
export default function work(task: Task): Promise<Result[]> {
  const results = latest.then(() => resultsOfTask(task));
  latest = results;
  return results;
}
