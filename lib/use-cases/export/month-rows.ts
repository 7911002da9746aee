import type { Summary } from "../../model/summary.ts";
import { DAY_MS, daysTouching, minuteStamp, monthSpanMs, stampMs } from "../../queries/calendar.ts";
import { allShards, dayItems } from "../../storage/cloud/day-summaries.ts";
import { listDays } from "../../storage/cloud/days.ts";
import { summaryOf } from "../../storage/cloud/occultations.ts";
import type { Services } from "../../storage/cloud/services.ts";
import type { ExportRow } from "../../storage/parquet/columns.ts";
import { REACH_MS, rowsBetween } from "../../storage/parquet/rows.ts";

/** The records that start in a UTC month, in order of time, with about a day of them in memory. */
export async function* monthRows(services: Services, run: string, month: string): AsyncGenerator<ExportRow> {
  const [startMs, endMs] = monthSpanMs(month);
  const ranges = allShards(minuteStamp(startMs - REACH_MS), `${minuteStamp(endMs + REACH_MS)}~`);
  const days = await listDays(services, run, ...daysTouching(month));
  let held: Summary[] = [];
  let givenUntilMs = startMs;
  for (const [i, { day }] of days.entries()) {
    for await (const item of dayItems(services, run, day, ranges)) held.push(summaryOf(item));
    // The day's last minutes are held back, because the next day may have a better copy of those occultations.
    const untilMs = i === days.length - 1 ? endMs : Math.min(stampMs(day) + DAY_MS - REACH_MS, endMs);
    yield* rowsBetween(held, givenUntilMs, untilMs);
    givenUntilMs = Math.max(givenUntilMs, untilMs);
    held = held.filter(({ startTime }) => Date.parse(startTime) >= givenUntilMs - REACH_MS);
  }
}
