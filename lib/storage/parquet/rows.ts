import type { Summary } from "../../model/summary.ts";
import { MINUTE_MS } from "../../queries/calendar.ts";
import { FLAG, flagDuplicates, flagsOf, SAME_SOUNDING_MS } from "../../queries/sounding.ts";
import type { ExportRow } from "./columns.ts";

/**
 * The largest time between a record and another copy or cut of its sounding, with a margin for the truncation of ids to
 * minutes and for the offset of GPS time.
 */
export const REACH_MS = SAME_SOUNDING_MS + 2 * MINUTE_MS;

/**
 * The rows whose start time lies in [startMs, endMs), in time order and with duplicates marked. `summaries` must extend
 * `REACH_MS` beyond both ends.
 */
export function rowsBetween(
  summaries: readonly Summary[],
  startMs: number,
  endMs: number,
): (ExportRow & { ms: number })[] {
  const timed = summaries.map((summary) => ({ summary, ms: Date.parse(summary.startTime) }));
  timed.sort((a, b) => a.ms - b.ms || (a.summary.id < b.summary.id ? -1 : 1));
  const flags = timed.map(({ summary }) => flagsOf(summary));
  const timesMs = timed.map(({ ms }) => ms);
  flagDuplicates(timesMs, flags, (row) => timed[row].summary.id.slice(0, -13).toLowerCase());
  return timed.flatMap(({ summary, ms }, row) =>
    ms >= startMs && ms < endMs ? [{ summary, ms, duplicate: (flags[row] & FLAG.duplicate) !== 0 }] : [],
  );
}
