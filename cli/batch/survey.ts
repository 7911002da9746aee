/** What can be told from a source's listing alone. */
import { plain } from "../support/table.ts";
import type { IsKnown, Source } from "./types.ts";

/** Enough files to show that every thread will have work. */
const SAMPLE_FILES = 1000;

/** The sizes of the first inputs that are still to do. */
export async function firstSizes(source: Source, isKnown: IsKnown): Promise<number[]> {
  let sizes: number[] = [];
  for await (const page of source.list()) {
    sizes = sizes.concat(page.filter(({ identity }) => !isKnown(identity)).map(({ size }) => size));
    if (sizes.length >= SAMPLE_FILES) break;
  }
  return sizes;
}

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
  if (json) return console.log(JSON.stringify(totals));
  const { files, bytes, done } = totals;
  const size = bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
  console.log(`Dry run: nothing was read or written.\nSource  ${plain(source.name)}`);
  console.log(`Files   ${files.toLocaleString("en")} (${size})`);
  if (done > 0) console.log(`Done    ${done.toLocaleString("en")} more are in the catalogue already`);
}
