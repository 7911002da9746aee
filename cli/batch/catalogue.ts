import type { CatalogueWriter } from "../../lib/storage/folder/writer.ts";
import { grouped } from "./grouped.ts";
import type { Finished } from "./types.ts";
import { withTightHeap } from "./v8.ts";

/** Each flush writes a file, so it waits for this many batches, or this long. */
const FLUSH = { batches: 64, waitMs: 1000 };

/**
 * Adds the batches to a catalogue, and passes each on only once it is safe there, so that a killed run has lost nothing
 * that it reported. What was refused is not noted as done: the next run tries it again.
 */
export async function* catalogued(batches: AsyncIterable<Finished[]>, writer: CatalogueWriter) {
  let incompleteBundle: string | undefined;
  for await (const group of grouped(batches, ({ length }) => length >= FLUSH.batches, FLUSH.waitMs)) {
    const entries = group.flat();
    for (const { identity, bundle, results } of entries) {
      const summaries = results.flatMap((result) => ("summaryJson" in result ? JSON.parse(result.summaryJson) : []));
      if (summaries.length > 0) writer.add(identity, summaries);
      if (!bundle) continue;
      if (results.some((result) => "error" in result)) incompleteBundle = bundle.identity.source;
      if (bundle.isLast && incompleteBundle !== bundle.identity.source) writer.add(bundle.identity, []);
    }
    await withTightHeap(writer.flush);
    yield entries;
  }
}
