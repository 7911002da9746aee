import type { CatalogueWriter } from "../../storage/folder/writer.ts";
import { grouped } from "./grouped.ts";
import type { Finished } from "./types.ts";

/** Each flush writes a file, so it waits for this many batches, or this long. */
const FLUSH = { batches: 64, waitMs: 1000 };

/**
 * Adds the batches to a catalogue, and passes each on only once it is safe there, so that a killed run has lost nothing
 * that it reported. What was refused is not noted as done: the next run tries it again.
 */
export async function* catalogued(batches: AsyncIterable<Finished[]>, writer: CatalogueWriter) {
  /** Of the bundle whose members are passing. */
  let progress = { days: new Set<number>(), isWhole: true, source: "" };
  for await (const group of grouped(batches, ({ length }) => length >= FLUSH.batches, FLUSH.waitMs)) {
    const entries = group.flat();
    for (const { identity, bundle, results } of entries) {
      const summaries = results.flatMap((result) => ("summaryJson" in result ? JSON.parse(result.summaryJson) : []));
      const days = writer.add(identity, summaries);
      if (!bundle) continue;
      const { source } = bundle.identity;
      if (source !== progress.source) progress = { days: new Set(), isWhole: true, source };
      for (const day of days) progress.days.add(day);
      if (results.some((result) => "error" in result)) progress.isWhole = false;
      if (bundle.isLast && progress.isWhole) writer.addBundle(bundle.identity, progress.days);
    }
    await writer.flush();
    yield entries;
  }
}
