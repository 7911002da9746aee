import { setFlagsFromString } from "node:v8";

const HEAP_GROWTH = "--heap-growing-percent=400";

/**
 * For a small heap through which megabytes of short-lived arrays pass. By default V8 counts those arrays against the
 * heap's 10 MB of slack, and collects everything every few files, at a fifth of the CPU time.
 */
const COLLECTOR = [
  HEAP_GROWTH,
  "--semi-space-growth-factor=1",
  // A worker would otherwise stay at 1 MB, collect after every file, and wake helper threads for which no core is free.
  "--min-semi-space-size=8",
  "--no-parallel-scavenge",
  "--no-concurrent-array-buffer-sweeping",
];

/** Each saves about a twentieth of the CPU time over a few thousand files. */
const COMPILER = [
  // A function that loops over a record's samples gains nothing from being inlined, and is compiled again each time.
  "--max-inlined-bytecode-size-cumulative=300",
  // Inlined into a caller that runs once a file, such a loop would also stay in this slower tier. Node 20 has none.
  ...(Number.parseInt(process.versions.node, 10) >= 24 ? ["--no-maglev-inlining"] : []),
];

/** The settings hold for the whole process, so they belong to a command and not to the library. */
export function tuneV8(): void {
  for (const flag of [...COLLECTOR, ...COMPILER]) setFlagsFromString(flag);
}

/** For work that holds thousands of summaries, which would otherwise let the heap grow to five times their size. */
export async function withTightHeap(work: () => Promise<void>): Promise<void> {
  setFlagsFromString("--heap-growing-percent=30");
  await work().finally(() => setFlagsFromString(HEAP_GROWTH));
}
