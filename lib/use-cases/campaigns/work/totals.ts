import type { FileCounts } from "../../../model/file-status.ts";
import type { Campaign, Cause } from "../schemas.ts";

type Sums = Record<string, number>;

/** What came of the files of a part, or of many parts. Always derived from ledgers, and never incremented. */
export interface Totals {
  processed: number;
  /** Files that turned out to be no data. Absent from earlier records. */
  skipped?: number;
  /** By the attempt that last tried them, since a later attempt takes them up again. */
  refused: Sums;
  failed: Sums;
  counts: FileCounts;
  causes: Cause[];
}

function addSums<Each extends Sums>(all: readonly Each[], zero: Each): Each {
  const total: Sums = { ...zero };
  for (const sums of all) for (const [name, value] of Object.entries(sums)) total[name] = (total[name] ?? 0) + value;
  return total as Each;
}

export function addTotals(all: readonly Totals[]): Totals {
  const causes = new Map<string, Cause>();
  for (const cause of all.flatMap((totals) => totals.causes)) {
    const earlier = causes.get(cause.code);
    causes.set(cause.code, earlier ? { ...earlier, count: earlier.count + cause.count } : cause);
  }
  return {
    processed: all.reduce((sum, totals) => sum + totals.processed, 0),
    skipped: all.reduce((sum, totals) => sum + (totals.skipped ?? 0), 0),
    refused: addSums(
      all.map((totals) => totals.refused),
      {},
    ),
    failed: addSums(
      all.map((totals) => totals.failed),
      {},
    ),
    counts: addSums(
      all.map((totals) => totals.counts),
      { processed: 0, refused: 0, failed: 0, skipped: 0 },
    ),
    causes: [...causes.values()].sort((a, b) => b.count - a.count || a.code.localeCompare(b.code)),
  };
}

/** With `attempt`, what only earlier attempts have tried without success counts as remaining. */
export function fileTotals(listed: number, totals: Totals, attempt?: number): Campaign["files"] {
  const total = listed - (totals.skipped ?? 0);
  const count = (sums: Sums) =>
    attempt === undefined ? Object.values(sums).reduce((a, b) => a + b, 0) : (sums[attempt] ?? 0);
  const [processed, refused, failed] = [totals.processed, count(totals.refused), count(totals.failed)];
  return { total, processed, refused, failed, remaining: total - processed - refused - failed };
}
