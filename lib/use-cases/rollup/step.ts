import pMap from "p-map";
import { monthOfDay } from "../../queries/calendar.ts";
import { advancePending, clearPending, type Day, listDays } from "../../storage/cloud/days.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { getManifest, getRunState, lacksColumns } from "../../storage/snapshots/manifest.ts";
import { DAYS_AT_ONCE, Draft } from "./draft.ts";
import { inWorkOrder } from "./order.ts";

export interface StepReport {
  /** Whether changed days or outdated months are left, because time ran out or another rollup published first. */
  backlog: boolean;
  /** The errors of days that could not be rebuilt. Those days stay pending, and do not block other days. */
  errors: unknown[];
}

/** Months that are begun even when time is up: one with live arrivals, and the one that has waited longest. */
const FEWEST_MONTHS = 2;

/**
 * Rebuilds the changed days of a run, and then the months that lack a column, until about `untilMs`. Publishes them as
 * one revision. Idempotent.
 */
export async function rollUpStep(services: Services, run: string, untilMs: number): Promise<StepReport> {
  const startedAt = new Date().toISOString();
  const state = await getRunState(services, run);
  const base = await getManifest(services, state.manifestKey);
  const days = await listDays(services, run);
  const left = new Set(days.filter(({ day, changes }) => base.days[day]?.changes !== changes));
  const changedCount = left.size;

  const draft = new Draft(services, run, (state.revision ?? 0) + 1, base);
  const errors: unknown[] = [];
  for (const [turn, month] of inWorkOrder([...left]).entries()) {
    if (turn >= FEWEST_MONTHS && Date.now() >= untilMs) break;
    const rebuild = async (day: Day, i: number) => {
      if (i >= DAYS_AT_ONCE && Date.now() >= untilMs) return;
      try {
        await draft.rebuildDay(day);
        left.delete(day);
      } catch (error) {
        services.log.error("A day could not be rolled up", { run, day: day.day, error });
        errors.push(error);
      }
    };
    await pMap(month, rebuild, { concurrency: DAYS_AT_ONCE });
    await draft.mergeMonth(monthOfDay(month[0].day));
  }
  for (const [turn, month] of draft.outdatedMonths().entries()) {
    if (turn > 0 && Date.now() >= untilMs) break;
    await draft.mergeMonth(month);
  }
  if ((left.size < changedCount || lacksColumns(state)) && !(await draft.publish())) return { backlog: true, errors };

  // The pending marks only report how fresh the statistics are. The change counts decide what is rebuilt.
  const settle = async ({ day, changes }: Day) => {
    if (!(await clearPending(services, { run, day }, changes))) await advancePending(services, { run, day }, startedAt);
  };
  const counted = days.filter((day) => day.pendingSince && !left.has(day));
  await pMap(counted, settle, { concurrency: 8 });
  if (left.size > 0 || !(await clearPending(services, { run }, state.changes))) {
    const [oldest] = [startedAt, ...[...left].map((day) => day.pendingSince ?? state.pendingSince ?? startedAt)].sort();
    await advancePending(services, { run }, oldest);
  }
  return { backlog: left.size > errors.length || draft.outdatedMonths().length > 0, errors };
}
