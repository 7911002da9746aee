import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { Summary } from "../../model/summary.ts";
import { nativePath } from "../../storage/file-names.ts";
import { type ProcessOptions, processFile, summariseFile } from "../analyse-file/process-file.ts";
import { internalError, unreadable } from "./failures.ts";
import type { Format, Item, Processed, Result, Task } from "./types.ts";

let readBuffer = new Uint8Array(0);

/**
 * Reads a file into a shared buffer, which the next call overwrites. A new buffer for each file would make the threads
 * wait for the garbage collector.
 */
function readReusing(path: string): Uint8Array {
  const descriptor = openSync(nativePath(path), "r");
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

function processed(summary: Summary): Processed {
  return { id: summary.id, source: summary.source, summaryJson: JSON.stringify(summary) };
}

async function summariesOf(bytes: Uint8Array, options: ProcessOptions): Promise<Result[]> {
  const outcomes = await summariseFile(bytes, options);
  return outcomes.map((outcome) => ("summary" in outcome ? processed(outcome.summary) : outcome));
}

async function profilesOf(bytes: Uint8Array, options: ProcessOptions, format: Format): Promise<Result[]> {
  const { writeProfile } = await import("../../formats/write/profile.ts");
  const results: Result[] = [];
  for (const outcome of await processFile(bytes, options)) {
    if ("error" in outcome) results.push(outcome);
    else results.push({ ...processed(outcome.profile.summary), output: await writeProfile(outcome.profile, format) });
  }
  return results;
}

async function resultsOf(item: Item, { parameters, format }: Task): Promise<Result[]> {
  if (!("bytes" in item || "path" in item)) return [item];
  const { source } = item;
  let bytes: Uint8Array;
  try {
    bytes = "bytes" in item ? item.bytes : readReusing(item.path);
  } catch (error) {
    return [unreadable(source, error)];
  }
  try {
    return await (format
      ? profilesOf(bytes, { source, parameters }, format)
      : summariesOf(bytes, { source, parameters }));
  } catch (error) {
    return [internalError(source, error)];
  }
}

async function resultsOfTask(task: Task): Promise<Result[][]> {
  const results: Result[][] = [];
  for (const item of task.items) results.push(await resultsOf(item, task));
  return results;
}

let latest: Promise<unknown> = Promise.resolve();

/**
 * Runs on the main thread, or as the entry point of a worker. Tasks run one after another, since they share the read
 * buffer.
 */
export default function work(task: Task): Promise<Result[][]> {
  const results = latest.then(() => resultsOfTask(task));
  latest = results;
  return results;
}
