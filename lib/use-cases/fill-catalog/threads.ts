import { extname } from "node:path";
import { setImmediate } from "node:timers/promises";
import { freeAddressBytes } from "./address-limit.ts";
import { grouped } from "./grouped.ts";
import type { Entry, Finished, Result, Task } from "./types.ts";

/** A thread takes about as long to start and warm up as this much input takes to process. */
const FILES_PER_THREAD = 100;
const BYTES_PER_THREAD = 32 * 2 ** 20;
/** A bundle is decompressed by one thread, which cannot keep more workers than this busy. */
const THREADS_FOR_BUNDLES = 3;
/**
 * The address space that a thread may reserve, for its code, its heap, the heap of the HDF5 library and a large file.
 */
const ADDRESS_BYTES_PER_THREAD = 600 * 2 ** 20;
/** A thread would otherwise reserve 512 MB for compiled code, of which it uses a few. */
const CODE_RANGE_MB = 64;
/** Large enough to make messages between threads cheap, and small enough to keep the threads evenly loaded. */
const BATCH = { items: 16, bytes: 4 * 2 ** 20, waitMs: 200 };
/** For each thread, the most work that may be handed out and not yet reported. */
const BATCHES_AHEAD = 4;
const BYTES_AHEAD = 16 * 2 ** 20;

type Settings = Omit<Task, "items">;

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
const bytesOf = (batch: Entry[]) => sum(batch.map(({ bytes }) => bytes));

/** How many threads inputs of these sizes can keep busy, up to `most`. One means that no worker is started. */
export function threadsFor(sizes: readonly number[], most: number): number {
  const files = sizes.filter((size) => size < BYTES_PER_THREAD);
  const bundles = sizes.filter((size) => size >= BYTES_PER_THREAD);
  const forFiles = Math.max(files.length / FILES_PER_THREAD, sum(files) / BYTES_PER_THREAD);
  const forBundles = Math.min(THREADS_FOR_BUNDLES, sum(bundles) / BYTES_PER_THREAD);
  const room = freeAddressBytes() / ADDRESS_BYTES_PER_THREAD - 1;
  return Math.max(1, Math.floor(Math.min(most, room, Math.max(forFiles, forBundles))));
}

function finished(batch: Entry[], results: Result[][]): Finished[] {
  return batch.map(({ item, ...entry }, i) => ({ ...entry, results: results[i] }));
}

async function* onMainThread(batches: AsyncIterable<Entry[]>, settings: Settings): AsyncGenerator<Finished[]> {
  const { default: work } = await import("./work.ts");
  for await (const batch of batches) {
    yield finished(batch, await work({ items: batch.map(({ item }) => item), ...settings }));
    // Lets transfers go on, the progress bar draw, and a closed pipe be noticed.
    await setImmediate();
  }
}

async function* onWorkers(
  batches: AsyncIterable<Entry[]>,
  settings: Settings,
  threads: number,
): AsyncGenerator<Finished[]> {
  const [{ Piscina }, { pMapIterable }] = await Promise.all([import("piscina"), import("p-map")]);
  const pool = new Piscina<Task, Result[][]>({
    filename: new URL(`./work${extname(import.meta.url)}`, import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
    // With its next batch at hand, a worker never waits for the main thread.
    concurrentTasksPerWorker: 2,
    atomics: "disabled",
    // A worker inherits Node's options, and cannot load a file under --input-type, as in `node --input-type=module -e`.
    ...(process.execArgv.some((option) => option.startsWith("--input-type")) && { execArgv: [] }),
    resourceLimits: { codeRangeSizeMb: CODE_RANGE_MB },
  });
  // A worker that dies also rejects its tasks, and the error is reported there.
  pool.on("error", () => {});
  const running = new Map<Promise<unknown>, number>();
  async function* admitted() {
    for await (const batch of batches) {
      yield batch;
      while (sum([...running.values()]) > BYTES_AHEAD * threads) await Promise.race(running.keys());
    }
  }
  async function run(batch: Entry[]) {
    const items = batch.map(({ item }) => item);
    const transferList = items.flatMap((item) => ("bytes" in item ? [item.bytes.buffer as ArrayBuffer] : []));
    const results = pool.run({ items, ...settings }, { transferList });
    running.set(results, bytesOf(batch));
    return finished(batch, await results.finally(() => running.delete(results)));
  }
  try {
    yield* pMapIterable(admitted(), run, { concurrency: BATCHES_AHEAD * threads });
  } finally {
    await pool.destroy();
  }
}

/** The results of the entries, a batch at a time, and in their order however many threads share them. */
export function processEntries(entries: AsyncIterable<Entry>, settings: Settings, threads: number) {
  const isFull = (batch: Entry[]) => batch.length >= BATCH.items || bytesOf(batch) >= BATCH.bytes;
  const batches = grouped(entries, isFull, BATCH.waitMs);
  return threads > 1 ? onWorkers(batches, settings, threads) : onMainThread(batches, settings);
}
