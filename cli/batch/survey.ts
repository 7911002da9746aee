/** What can be told from a source's listing alone. */
import { plain } from "../support/table.ts";
import type { IsKnown, Source } from "./types.ts";

/** A total for the progress bar, which grows while the work has begun. */
export function countBytes(source: Source): { bytes: number } {
  const total = { bytes: 0 };
  async function count() {
    for await (const page of source.list()) for (const { size } of page) total.bytes += size;
  }
  // The work reads the same listing, and reports its faults.
  count().catch(() => {});
  return total;
}

export async function dryRun(source: Source, isKnown: IsKnown, json = false): Promise<void> {
  const totals = { source: source.name, files: 0, bytes: 0, done: 0, missing: 0 };
  for await (const page of source.list()) {
    for (const { size, identity, error } of page) {
      if (error !== undefined) {
        console.error(plain(`${identity.source}: ${error}`));
        totals.missing++;
        process.exitCode = 1;
      } else if (isKnown(identity)) {
        totals.done++;
      } else {
        totals.files++;
        totals.bytes += size;
      }
    }
  }
  const remarks = source.remarks?.("dry-run");
  if (json) return console.log(JSON.stringify({ ...totals, ...remarks?.fields }));
  const { files, bytes, done } = totals;
  const size = bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
  console.log(`Dry run: nothing was read or written.\nSource  ${plain(source.name)}`);
  console.log(`Files   ${files.toLocaleString("en")} (${size})`);
  if (done > 0) console.log(`Done    ${done.toLocaleString("en")} more are in the catalogue already`);
  for (const line of remarks?.lines ?? []) console.log(plain(line));
}
