import pMap from "p-map";
import { messageOf } from "../../model/errors.ts";
import type { FileStatus } from "../../model/file-status.ts";
import { publish } from "../../storage/cloud/events.ts";
import { getFileStatuses, isProbe, type Progress, putFileStatus, sourceOf } from "../../storage/cloud/files.ts";
import { METRIC } from "../../storage/cloud/resources.ts";
import { addMetric, type Services } from "../../storage/cloud/services.ts";
import { memberSource } from "../analyse-file/member-source.ts";
import { problemEvent } from "./arrival-events.ts";
import { type Arrival, requeue } from "./arrivals.ts";
import { EMPTY_TALLY, type IngestTally, type MemberReport, statusOf } from "./tallies.ts";

/**
 * S3 events can be duplicated or late, so a status replaces only a status of the same or a lower stage. A duplicate
 * that fails, or finds the object deleted, therefore does not overwrite a result.
 */
const STAGE = { pending: 0, givenUp: 1, finished: 2 } as const;

export const NO_DATA = {
  code: "empty-file",
  message: "The upload holds no occultation file. Check what was packed into it.",
};

const METRIC_OF = { processed: METRIC.filesProcessed, refused: METRIC.filesRefused, failed: METRIC.filesFailed };

function progress({ requestedAt, arrivedAt, rest }: Arrival, stage: number): Progress {
  const nextMember = stage === STAGE.pending ? (rest?.resume.member ?? 0) : undefined;
  return { requestedAt: requestedAt ?? arrivedAt, stage, nextMember };
}

function describe(services: Services, arrival: Arrival, fields: Partial<FileStatus>): FileStatus {
  return {
    bucket: arrival.bucket,
    key: arrival.key,
    member: null,
    source: sourceOf(services, arrival),
    status: "pending",
    run: arrival.rest?.run ?? null,
    bundle: (arrival.rest?.resume.member ?? 0) > 0,
    ...(arrival.rest?.tally ?? EMPTY_TALLY),
    arrivedAt: arrival.arrivedAt,
    updatedAt: new Date().toISOString(),
    ...fields,
  };
}

export async function reportPending(services: Services, arrival: Arrival, cause?: unknown): Promise<void> {
  const error = cause === undefined ? null : { code: "service-error", message: describeFault(cause) };
  await putFileStatus(services, describe(services, arrival, { error }), progress(arrival, STAGE.pending));
}

/** Queues the file before marking it as pending: a pending file without a message would never finish. */
export async function retryFile(services: Services, file: Arrival): Promise<void> {
  await reportPending(services, await requeue(services, file));
}

function describeFault(cause: unknown): string {
  const name = cause instanceof Error && cause.name !== "Error" ? `${cause.name}: ` : "";
  return `${name}${messageOf(cause)}`.slice(0, 1000);
}

export async function reportMembers(
  services: Services,
  arrival: Arrival,
  run: string,
  members: MemberReport[],
): Promise<void> {
  const report = ({ index, name, headlines: _, ...tally }: MemberReport) => {
    const source = memberSource(sourceOf(services, arrival), name);
    const file = describe(services, arrival, {
      ...tally,
      member: name,
      source,
      run,
      bundle: false,
      refusedMembers: undefined,
      status: statusOf(tally),
    });
    return putFileStatus(services, file, progress(arrival, STAGE.finished), index);
  };
  const named = members.filter(({ name }) => name !== null);
  await pMap(named, report, { concurrency: 8 });
}

export async function reportFinished(
  services: Services,
  arrival: Arrival,
  run: string,
  tally: IngestTally,
  bundle: boolean,
) {
  const found = statusOf(tally);
  const status = found === "skipped" ? "refused" : found;
  const error = found === "skipped" ? NO_DATA : tally.error;
  const stage = error?.code === "object-deleted" ? STAGE.givenUp : STAGE.finished;
  await putFileStatus(
    services,
    describe(services, arrival, { ...tally, status, error, run, bundle }),
    progress(arrival, stage),
  );
  addMetric(services, METRIC_OF[status], 1);
  services.log.info(`File ${status}`, {
    source: sourceOf(services, arrival),
    run,
    counts: tally.counts,
    ids: tally.ids.slice(0, 3),
    error,
  });
}

/** Marks as failed an arrival that used up its tries. The cause is the last try's error, if one was recorded. */
export async function reportGivenUp(services: Services, arrival: Arrival): Promise<void> {
  const [last] = await getFileStatuses(services, [arrival]);
  const error =
    last?.error?.code === "service-error"
      ? last.error
      : {
          code: "service-error",
          message: "Every try ended without a report: a timeout, too little memory, or no access to the table.",
        };
  const file = describe(services, arrival, { status: "failed", error });
  if (!(await putFileStatus(services, file, progress(arrival, STAGE.givenUp)))) return;
  addMetric(services, METRIC.filesFailed, 1);
  services.log.error("File failed", { source: file.source, error });
  if (!isProbe(services, arrival)) await publish(services, [problemEvent(services, arrival, { run: file.run, error })]);
}
