import { setFlagsFromString } from "node:v8";

/**
 * For a small heap through which megabytes of short-lived arrays pass. By default V8 counts those arrays against the
 * heap's 10 MB of slack, and collects everything every few files, at a fifth of the CPU time.
 */
const COLLECTOR = [
  "--heap-growing-percent=400",
  "--semi-space-growth-factor=1",
  // A worker would otherwise stay at 1 MB, collect after every file, and wake helper threads for which no core is free.
  "--min-semi-space-size=8",
  "--no-parallel-scavenge",
  "--no-concurrent-array-buffer-sweeping",
];

/** Each saves about a twentieth of the CPU time over a few thousand files. */
const COMPILER = [
  // A function that is called once a file and loops over its samples would stay in this slower tier for most of a run.
  "--no-maglev",
  // Such functions gain nothing from being inlined, and would be compiled again for each caller.
  "--max-inlined-bytecode-size-cumulative=300",
];

/** The settings hold for the whole process, so they belong to a command and not to the library. */
export function tuneV8(): void {
  for (const flag of [...COLLECTOR, ...COMPILER]) setFlagsFromString(flag);
}
