import type { Summary } from "../../model/summary.ts";
import { DAY_MS, daysTouching, MINUTE_MS, minuteStamp, monthSpanMs, stampMs } from "../../statistics/calendar.ts";
import { FLAG, flagDuplicates, flagsOf, SAME_SOUNDING_MS } from "../../statistics/sounding.ts";
import { allShards, dayItems } from "../../storage/cloud/day-summaries.ts";
import { listDays } from "../../storage/cloud/days.ts";
import { summaryOf } from "../../storage/cloud/occultations.ts";
import type { Services } from "../../storage/cloud/services.ts";
import type { ExportRow } from "./columns.ts";

/** How far from a record its duplicates can be keyed, with a minute for GPS time. */
const REACH_MS = SAME_SOUNDING_MS + MINUTE_MS;

/** The records that start in a UTC month, in order of time, with about a day of them in memory. */
export async function* monthRows(services: Services, run: string, month: string): AsyncGenerator<ExportRow> {
  const [startMs, endMs] = monthSpanMs(month);
  const ranges = allShards(minuteStamp(startMs - REACH_MS), `${minuteStamp(endMs + REACH_MS)}~`);
  const days = await listDays(services, run, ...daysTouching(month));
  let held: { summary: Summary; ms: number }[] = [];
  let givenUntilMs = startMs;
  for (const [i, { day }] of days.entries()) {
    for await (const item of dayItems(services, run, day, ranges)) {
      const summary = summaryOf(item);
      held.push({ summary, ms: Date.parse(summary.startTime) });
    }
    held.sort((a, b) => a.ms - b.ms);
    const flags = held.map(({ summary }) => flagsOf(summary));
    const timesMs = held.map(({ ms }) => ms);
    flagDuplicates(timesMs, flags, (row) => held[row].summary.id.slice(0, -13).toLowerCase());

    // The day's last minutes wait for the next day, which may hold a better cut of them.
    const untilMs = i === days.length - 1 ? endMs : Math.min(stampMs(day) + DAY_MS - REACH_MS, endMs);
    for (const [row, { summary, ms }] of held.entries()) {
      if (ms >= givenUntilMs && ms < untilMs) yield { summary, duplicate: (flags[row] & FLAG.duplicate) !== 0 };
    }
    givenUntilMs = Math.max(givenUntilMs, untilMs);
    held = held.filter(({ ms }) => ms >= givenUntilMs - SAME_SOUNDING_MS);
  }
}
