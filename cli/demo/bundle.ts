import { buffer } from "node:stream/consumers";
import { pack } from "tar-stream";
import { populationScenario, simulateFile } from "../../lib/science/simulation/index.ts";

const SEED = 1;
const SOUNDINGS_A_BUNDLE = 50;

const soundingAt = (index: number) => populationScenario(SEED, index, { sheets: true });

export interface Bundle {
  /** Identifies the contents, so that a restarted demo can tell which bundles are already processed. */
  name: string;
  /** The indices of its occultations in the simulated population. */
  indices: number[];
}

/**
 * Splits the population into bundles of consecutive days, as a data centre would, so that each bundle changes the
 * snapshots of few days. The bundles are ordered to jump about the year, so that a partly filled map shows all seasons.
 */
export function planBundles(count: number): Bundle[] {
  const starts = Array.from({ length: count }, (_, index) => Date.parse(soundingAt(index).startTime));
  const byTime = [...starts.keys()].sort((a, b) => starts[a] - starts[b]);
  const goldenTurn = (part: number) => (0.5 + part * 0.618034) % 1;
  return Array.from({ length: Math.ceil(count / SOUNDINGS_A_BUNDLE) }, (_, part) => part)
    .sort((a, b) => goldenTurn(a) - goldenTurn(b))
    .map((part) => ({
      name: `simulated-sheets-${count}-part-${part + 1}.tar`,
      indices: byTime.slice(part * SOUNDINGS_A_BUNDLE, (part + 1) * SOUNDINGS_A_BUNDLE),
    }));
}

/** The entry of a worker thread: simulates the bundle's soundings and returns the tar file. */
export default function simulateBundle({ indices }: Bundle): Promise<Uint8Array> {
  const tar = pack();
  for (const index of indices) {
    // With its 1 Hz orbits, conPhs takes a quarter of the disk that atmPhs does.
    const { name, bytes } = simulateFile({ ...soundingAt(index), layout: "conPhs" });
    // A fixed time gives the same bytes, and so the same key in the inbox, when a bundle is sent again.
    tar.entry({ name, mtime: new Date(0) }, Buffer.from(bytes));
  }
  tar.finalize();
  return buffer(tar);
}
