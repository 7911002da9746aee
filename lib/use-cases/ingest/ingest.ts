import pMap from "p-map";
import { publish } from "../../storage/cloud/events.ts";
import { isProbe, sourceOf } from "../../storage/cloud/files.ts";
import { BUNDLE_BYTES, METRIC } from "../../storage/cloud/resources.ts";
import { writingToDefault } from "../../storage/cloud/run-writers.ts";
import { defaultRun, defaultRunName, newRun, PROBE_RUN, type Run } from "../../storage/cloud/runs.ts";
import { addMetric, type Services } from "../../storage/cloud/services.ts";
import { memberEvents, problemEvent } from "./arrival-events.ts";
import { type Arrival, enqueue, requeue } from "./arrivals.ts";
import { NO_DATA, reportFinished, reportMembers, reportPending } from "./file-reports.ts";
import { type ObjectReport, processObject } from "./process-object.ts";
import { storingInto } from "./storing.ts";
import { statusOf, sumTallies, uploadTally } from "./tallies.ts";

/** This many files of the largest size fit in the function's memory. */
const FILES_IN_FLIGHT = 8;

/** The work of one invocation. */
interface Batch {
  services: Services;
  shouldPause(): boolean;
  /** The one large object of this invocation. Several would spend all its time seeking their resume points. */
  large?: Arrival;
  /** The arrivals to try again, each with the cause. */
  faults: Map<Arrival, unknown>;
}

/**
 * Ingests arrivals into the default run, records their statuses, and returns the arrivals to retry. Arrivals share
 * their requests to the items that all instances use, because one request per file would exceed an item's throughput.
 * `suspects` may crash the invocation, so each runs separately, afterwards. An unfinished bundle is queued again.
 */
export async function ingest(
  services: Services,
  { arrivals, suspects }: { arrivals: Arrival[]; suspects: Arrival[] },
  shouldPause: () => boolean,
): Promise<Arrival[]> {
  const batch: Batch = { services, shouldPause, faults: new Map() };
  for (const probe of [true, false]) {
    const ofOneRun = arrivals.filter((arrival) => isProbe(services, arrival) === probe);
    if (ofOneRun.length > 0) await ingestGroup(batch, ofOneRun, false);
  }
  await pMap(suspects, (suspect) => ingestGroup(batch, [suspect], false), { concurrency: FILES_IN_FLIGHT });
  // Last, so that no small file waits for it.
  if (batch.large) await ingestGroup(batch, [batch.large], true);

  const report = async ([arrival, error]: [Arrival, unknown]) => {
    const source = sourceOf(services, arrival);
    services.log.warn("File will be tried again", { source, error });
    await reportPending(services, arrival, error).catch((cause: unknown) =>
      services.log.warn("The failure could not be recorded", { source, error: cause }),
    );
  };
  await pMap(batch.faults, report, { concurrency: FILES_IN_FLIGHT });
  return [...batch.faults.keys()];
}

async function ingestGroup(batch: Batch, group: Arrival[], takesLarge: boolean): Promise<void> {
  const { services, faults } = batch;
  try {
    const probe = isProbe(services, group[0]);
    const { run, reports } = await writingToDefault(services, async () => {
      const run = probe ? newRun(PROBE_RUN) : await defaultRun(services);
      return { run: run.name, reports: await storeGroup(batch, group, run, takesLarge) };
    });
    // Publish before writing the statuses, so that an arrival whose events are lost stays pending and is retried.
    if (!probe)
      await publish(
        services,
        [...reports].flatMap(([arrival, report]) => eventsOf(services, arrival, run, report)),
      );
    const finished: Arrival[] = [];
    await forEach(batch, reports.keys(), async (arrival) => {
      if (await record(services, arrival, run, reports.get(arrival) as ObjectReport)) finished.push(arrival);
    });
    // A promotion's catch-up sees only files that had a status by then, so files that finish later are queued again.
    if (!probe && finished.length > 0 && (await defaultRunName(services)) !== run)
      await forEach(batch, finished, (arrival) => requeue(services, arrival));
  } catch (error) {
    for (const arrival of group) if (!faults.has(arrival)) faults.set(arrival, error);
  }
}

/** Runs `step` for each arrival. A failure marks only that arrival for a retry. */
function forEach({ faults }: Batch, arrivals: Iterable<Arrival>, step: (arrival: Arrival) => Promise<unknown>) {
  return pMap(arrivals, (arrival) => step(arrival).catch((error: unknown) => faults.set(arrival, error)), {
    concurrency: FILES_IN_FLIGHT,
  });
}

async function storeGroup(batch: Batch, group: Arrival[], run: Run, takesLarge: boolean) {
  const { services, shouldPause } = batch;
  const reports = new Map<Arrival, ObjectReport>();
  await storingInto(services, run.name, (store) =>
    forEach(batch, group, async (arrival) => {
      const admit = (sizeBytes: number) => {
        if (takesLarge || sizeBytes <= BUNDLE_BYTES) return true;
        batch.large ??= arrival;
        return false;
      };
      const resume = arrival.rest?.run === run.name ? arrival.rest.resume : undefined;
      const report = await processObject(services, { ...arrival, run, resume, store, admit, shouldPause });
      if (takesLarge || batch.large !== arrival) reports.set(arrival, report);
    }),
  );
  return reports;
}

const tallyOf = ({ rest }: Arrival, { resumed, members }: ObjectReport) =>
  uploadTally(resumed ? rest?.tally : undefined, members);

function eventsOf(services: Services, arrival: Arrival, run: string, report: ObjectReport) {
  const heldNoData = report.next === null && statusOf(tallyOf(arrival, report)) === "skipped";
  return heldNoData
    ? [problemEvent(services, arrival, { run, error: NO_DATA })]
    : memberEvents(services, arrival, run, report.members);
}

/** Writes the statuses. Returns false if the object is unfinished, and its remainder has been queued. */
async function record(services: Services, arrival: Arrival, run: string, report: ObjectReport): Promise<boolean> {
  const { members, resumed, next } = report;
  await reportMembers(services, arrival, run, members);
  addMetric(services, METRIC.occultationsStored, sumTallies(members).counts.processed);

  const tally = tallyOf(arrival, report);
  if (next) {
    const remainder = { ...arrival, rest: { run, resume: next, tally } };
    await reportPending(services, remainder);
    await enqueue(services, remainder);
  } else {
    await reportFinished(services, arrival, run, tally, resumed || members.some(({ name }) => name !== null));
  }
  return next === null;
}
