import { markingChangedDays } from "../../storage/cloud/days.ts";
import { isProbe, sourceOf } from "../../storage/cloud/files.ts";
import { METRIC } from "../../storage/cloud/resources.ts";
import { defaultRun, defaultRunName, newRun, PROBE_RUN } from "../../storage/cloud/runs.ts";
import { addMetric, type Services } from "../../storage/cloud/services.ts";
import { type Arrival, enqueue, requeue } from "./arrivals.ts";
import { sumTallies } from "./fates.ts";
import { reportFinished, reportMembers, reportPending } from "./file-reports.ts";
import { type ObjectJob, processObject } from "./process-object.ts";

/** How much one invocation takes on. */
export type Pace = Pick<ObjectJob, "shouldPause" | "admit">;

/**
 * Ingests one arrival into the default run and records what became of it. A bundle that outlasts the invocation goes
 * on in a new message. Throws when the message should be tried again.
 */
export async function ingest(services: Services, arrival: Arrival, pace: Pace): Promise<void> {
  try {
    await attempt(services, arrival, pace);
  } catch (error) {
    const source = sourceOf(services, arrival);
    services.log.warn("File will be tried again", { source, error });
    await reportPending(services, arrival, error).catch((cause: unknown) =>
      services.log.warn("The failure could not be recorded", { source, error: cause }),
    );
    throw error;
  }
}

async function attempt(services: Services, arrival: Arrival, pace: Pace): Promise<void> {
  const probe = isProbe(services, arrival);
  const run = probe ? newRun(PROBE_RUN) : await defaultRun(services);
  const rest = arrival.rest?.run === run.name ? arrival.rest : undefined;
  const report = await markingChangedDays(services, run.name, (changedDays) =>
    processObject(services, { ...arrival, ...pace, run, resume: rest?.resume, changedDays }),
  );
  await reportMembers(services, arrival, run.name, report.fates);
  addMetric(services, METRIC.occultationsStored, sumTallies(report.fates).counts.processed);

  const tally = sumTallies([...(rest && report.resumed ? [rest.tally] : []), ...report.fates]);
  if (report.next) {
    const remainder = { ...arrival, rest: { run: run.name, resume: report.next, tally } };
    await reportPending(services, remainder);
    return enqueue(services, remainder);
  }
  await reportFinished(
    services,
    arrival,
    run.name,
    tally,
    report.resumed || report.fates.some(({ name }) => name !== null),
  );

  // A promotion catches up on the files whose status it can see. One that it overtook catches up by itself.
  if (!probe && (await defaultRunName(services)) !== run.name) await requeue(services, arrival);
}
