import type { CatalogueWriter } from "../../storage/folder/writer.ts";
import { grouped } from "./grouped.ts";
import type { Finished } from "./types.ts";

/** Each flush writes a file, so results are buffered up to this many batches or this long. */
const FLUSH = { batches: 64, waitMs: 1000 };

/**
 * Adds each batch to the catalogue, and yields the batch only once it is on disk. A killed job therefore loses nothing
 * that it has reported. A refused input is not recorded as done, so the next job tries it again.
 */
export async function* catalogued(batches: AsyncIterable<Finished[]>, writer: CatalogueWriter) {
  /** The current bundle: the days of its records so far, and whether none of its members was refused. */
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
