import { messageOf } from "../../model/errors.ts";
import { runOf } from "../../storage/cloud/days.ts";
import { METRIC } from "../../storage/cloud/resources.ts";
import { writingTo } from "../../storage/cloud/run-writers.ts";
import { addMetric, type Services } from "../../storage/cloud/services.ts";
import { lacksColumns, listRunStates, type RunState } from "../../storage/snapshots/manifest.ts";
import { rollUpStep } from "./step.ts";
import { isSweepDue, sweep } from "./sweep.ts";

/** A backlog is published this often, so that a crash costs little and the runs take turns. */
const STEP_MS = 10_000;

const isBehind = (state: RunState) => state.pendingSince !== undefined || lacksColumns(state);

export function needsRollup(state: RunState): boolean {
  return isBehind(state) || isSweepDue(state);
}

/**
 * Updates the statistics of all runs for up to about `budgetMs`, and returns whether a backlog is left. A failure in
 * one run does not stop the others: the error is thrown at the end.
 */
export async function rollUp(services: Services, budgetMs: number): Promise<boolean> {
  const deadlineMs = Date.now() + budgetMs;
  const errors: unknown[] = [];
  const pending = (await listRunStates(services)).filter(isBehind);
  let runs = pending.sort((a, b) => Number(b.urgent ?? false) - Number(a.urgent ?? false)).map(runOf);
  while (runs.length > 0) {
    const behind: string[] = [];
    for (const run of runs) {
      const untilMs = Math.min(Date.now() + Math.min(STEP_MS, budgetMs / runs.length), deadlineMs);
      const report = await writingTo(services, run, () => rollUpStep(services, run, untilMs)).catch(
        (error: unknown) => {
          services.log.error("A run could not be rolled up", { run, error });
          return { backlog: false, errors: [error] };
        },
      );
      errors.push(...(report?.errors ?? []));
      if (report?.backlog) behind.push(run);
    }
    runs = behind;
    if (Date.now() >= deadlineMs) break;
  }

  const states = await listRunStates(services);
  const agesMs = states.map(({ pendingSince }) => (pendingSince ? Date.now() - Date.parse(pendingSince) : 0));
  addMetric(services, METRIC.statisticsAge, Math.max(0, ...agesMs) / 1000, "Seconds");
  for (const state of states.filter(isSweepDue)) await writingTo(services, runOf(state), () => sweep(services, state));
  if (errors.length > 0) throw new AggregateError(errors, `The rollup is incomplete: ${messageOf(errors[0])}`);
  return runs.length > 0;
}
