import { monthOfDay } from "../../queries/calendar.ts";
import type { Day } from "../../storage/cloud/days.ts";

function byWait(a: Day, b: Day): number {
  return (a.pendingSince ?? "").localeCompare(b.pendingSince ?? "");
}

/**
 * Changed days, grouped by month, in the order of work. The order alternates between days with live arrivals, latest
 * first, and the days that have waited longest. So a backlog cannot delay today's data, nor a busy day the backlog.
 */
export function inWorkOrder(changed: readonly Day[]): Day[][] {
  const urgent = changed.filter((day) => day.urgent).sort((a, b) => b.day.localeCompare(a.day));
  const turns = changed.toSorted(byWait).flatMap((waiting, i) => (i < urgent.length ? [urgent[i], waiting] : waiting));
  const months = new Map<string, Day[]>();
  for (const day of new Set(turns)) {
    const month = monthOfDay(day.day);
    months.set(month, [...(months.get(month) ?? []), day]);
  }
  return [...months.values()];
}
