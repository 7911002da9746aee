// Settings of V8 for `process`. Each was kept because it saves CPU time in `npm run bench`.
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";

const HEAP_GROWTH = "--heap-growing-percent=400";
/** The size of each half of the young generation. Analysing one file allocates most of a megabyte there. */
const SEMI_SPACE_MB = 8;

/**
 * The heap is small, but megabytes of short-lived arrays pass through it. By default V8 counts those arrays against the
 * heap's 10 MB of slack, and runs a full collection every few files, which takes a fifth of the CPU time.
 */
const COLLECTOR = [
  HEAP_GROWTH,
  // This reaches only the worker threads, whose heaps do not exist yet.
  `--min-semi-space-size=${SEMI_SPACE_MB}`,
  // The collector's helper threads would find no free core.
  "--no-parallel-scavenge",
  "--no-concurrent-array-buffer-sweeping",
];

/** A function that loops over a record's samples gains nothing from being inlined, and is compiled again each time. */
const INLINING = "--max-inlined-bytecode-size-cumulative=300";

/**
 * Node 24 has two optimising compilers, the quick Maglev and the thorough TurboFan. Most functions of the analysis run
 * once or a few times for each file, and TurboFan spends more time on those than it saves. So Maglev starts sooner than
 * by default, and TurboFan later. A loop over the samples still reaches TurboFan within the first files.
 */
const TIERS = [
  "--invocation-count-for-maglev=100",
  "--minimum-invocations-after-ic-update=100",
  "--invocation-count-for-turbofan=40000",
  // Inlined into a caller that runs once for each file, such a loop would stay in Maglev's slower code.
  "--no-maglev-inlining",
];

function semiSpaceMb(): number {
  const young = getHeapSpaceStatistics().find((space) => space.space_name === "new_space");
  return young ? (young.space_used_size + young.space_available_size) / 2 ** 20 : Infinity;
}

/**
 * The size of the main thread's young generation cannot be set once Node has started. V8 doubles it whenever enough
 * objects survive, so this holds on to some until it is large enough, and then stops it from growing through a long run.
 */
function sizeYoungGeneration(): void {
  const survivors: number[][] = [];
  // Each array takes 64 kB. The count is bounded, because Node may have been started with a lower limit.
  while (semiSpaceMb() < 0.75 * SEMI_SPACE_MB && survivors.length < 32 * SEMI_SPACE_MB) survivors.push(new Array(8192));
  setFlagsFromString("--semi-space-growth-factor=1");
}

/** The settings hold for the whole process, so they belong to a command and not to the library. */
export function tuneV8(): void {
  const hasMaglev = Number.parseInt(process.versions.node, 10) >= 24;
  for (const flag of [...COLLECTOR, INLINING, ...(hasMaglev ? TIERS : [])]) setFlagsFromString(flag);
  sizeYoungGeneration();
}

/** For work that holds thousands of summaries, which would otherwise let the heap grow to five times their size. */
export async function withTightHeap(work: () => Promise<void>): Promise<void> {
  setFlagsFromString("--heap-growing-percent=30");
  await work().finally(() => setFlagsFromString(HEAP_GROWTH));
}
