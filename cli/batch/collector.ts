import { setFlagsFromString } from "node:v8";

/**
 * Suits the garbage collector to a small heap through which megabytes of short-lived arrays pass. By default V8 counts
 * those arrays against the heap's 10 MB of slack, and collects everything every few files, at a fifth of the CPU time.
 * The settings hold for the whole process, so they belong to a command and not to the library.
 */
export function tuneCollector(): void {
  setFlagsFromString("--heap-growing-percent=400");
  setFlagsFromString("--semi-space-growth-factor=1");
  // A worker would otherwise stay at 1 MB, collect after every file, and wake helper threads for which no core is free.
  setFlagsFromString("--min-semi-space-size=8");
  setFlagsFromString("--no-parallel-scavenge");
  setFlagsFromString("--no-concurrent-array-buffer-sweeping");
}
