import { extname } from "node:path";
import { setImmediate } from "node:timers/promises";
import type { Batch, Input } from "./inputs.ts";
import type { Result, Task } from "./types.ts";

/** A thread takes about as long to start and warm up as this much input takes to process. */
const FILES_PER_THREAD = 100;
const BYTES_PER_THREAD = 32 * 2 ** 20;
/** A bundle is decompressed in one piece, which cannot feed more threads than this. */
const THREADS_FOR_BUNDLES = 3;
/** Work that is handed out but not yet reported, for each thread. */
const BATCHES_AHEAD = 4;
const BYTES_AHEAD = 16 * 2 ** 20;

export interface Finished {
  results: Result[];
  doneBytes: number;
}

type Settings = Omit<Task, "items">;

/** How many threads the inputs can keep busy, up to `most`. One means that no worker is started. */
export function threadsFor(inputs: readonly Input[], most: number): number {
  const bytesOf = (some: Input[]) => some.reduce((sum, { size }) => sum + size, 0);
  const files = inputs.filter(({ size }) => size < BYTES_PER_THREAD);
  const bundles = inputs.filter(({ size }) => size >= BYTES_PER_THREAD);
  const forFiles = Math.max(files.length / FILES_PER_THREAD, bytesOf(files) / BYTES_PER_THREAD);
  const forBundles = Math.min(THREADS_FOR_BUNDLES, bytesOf(bundles) / BYTES_PER_THREAD);
  return Math.max(1, Math.min(most, Math.floor(Math.max(forFiles, forBundles))));
}

async function* onMainThread(batches: AsyncIterable<Batch>, settings: Settings): AsyncGenerator<Finished> {
  const { default: work } = await import("./work.ts");
  for await (const { items, doneBytes } of batches) {
    yield { results: await work({ items, ...settings }), doneBytes };
    // Lets the progress bar draw, and a closed pipe be noticed.
    await setImmediate();
  }
}

async function* onWorkers(
  batches: AsyncIterable<Batch>,
  settings: Settings,
  threads: number,
): AsyncGenerator<Finished> {
  const { Piscina } = await import("piscina");
  const pool = new Piscina<Task, Result[]>({
    filename: new URL(`./work${extname(import.meta.url)}`, import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
    // With its next batch at hand, a worker never waits for the main thread.
    concurrentTasksPerWorker: 2,
    atomics: "disabled",
  });
  // A worker that dies rejects its tasks, which is where that is reported.
  pool.on("error", () => {});
  const pending: { finished: Promise<Finished>; bytes: number }[] = [];
  const isFull = () =>
    pending.length > BATCHES_AHEAD * threads ||
    pending.reduce((sum, { bytes }) => sum + bytes, 0) > BYTES_AHEAD * threads;
  try {
    for await (const { items, bytes, doneBytes } of batches) {
      const transferList = items.flatMap((item) => ("bytes" in item ? [item.bytes.buffer as ArrayBuffer] : []));
      const finished = pool.run({ items, ...settings }, { transferList }).then((results) => ({ results, doneBytes }));
      // It is awaited in its turn; until then a rejection must not count as unhandled.
      finished.catch(() => {});
      pending.push({ finished, bytes });
      while (isFull()) yield await pending.splice(0, 1)[0].finished;
    }
    for (const { finished } of pending) yield await finished;
  } finally {
    await pool.destroy();
  }
}

/** The results of each batch, in the order of the batches however many threads share them. */
export function processBatches(batches: AsyncIterable<Batch>, settings: Settings, threads: number) {
  return threads > 1 ? onWorkers(batches, settings, threads) : onMainThread(batches, settings);
}
