import { messageOf } from "../../../model/errors.ts";
import type { Problem } from "../../../model/file-status.ts";
import type { SourceFile } from "../../../storage/campaigns/selection.ts";
import { isDenied, readerFor } from "../../../storage/cloud/objects.ts";
import { errorName, type Services } from "../../../storage/cloud/services.ts";
import { type ObjectJob, processObject } from "../../ingest/process-object.ts";
import { EMPTY_TALLY, type MemberReport, memberReport, statusOf, sumTallies } from "../../ingest/tallies.ts";
import { NO_SUCH_KEY } from "../sources/listed-keys.ts";
import { isFolderMarker, isNonDataByContent } from "../sources/non-data.ts";
import type { Entry } from "./ledger.ts";

/** Tries of a file that meets service errors. Each try includes the SDK's own retries. */
const MOST_TRIES = 3;

const NO_DATA = { code: "empty-file", message: "The bundle holds no occultation file. Check what was packed into it." };
const NO_MEMBER = { code: "object-deleted", message: "The file has no member of this name. Letter case counts." };
const DELETED = "There is no object under this key. It was deleted after it was listed.";
const WHOLE_FILE = { index: 0, name: null };

const endsEarly = ({ error }: MemberReport) => error?.code === "truncated" || error?.code === "empty-file";

/** The entry that a try starts from: an unfinished file continues, and any other starts afresh. */
export function startingEntry(earlier: Entry | undefined, attempt: number): Entry {
  if (earlier?.status === null) return { ...earlier, attempt };
  return { attempt, status: null, counts: EMPTY_TALLY.counts, failures: [] };
}

/** Processes a file until it ends or pauses. Never throws: a service error is recorded in the returned entry. */
export async function tryFile(services: Services, file: SourceFile, job: ObjectJob, start: Entry): Promise<Entry> {
  try {
    return await advance(services, file, job, start);
  } catch (error) {
    services.log.warn("A file of a campaign met a fault", { bucket: job.bucket, key: job.key, error });
    const faults = (start.faults ?? 0) + 1;
    const denied = isDenied(error);
    if (faults < MOST_TRIES && !denied) return { ...start, faults };
    const message = `${errorName(error) ?? "Error"}: ${messageOf(error)}`;
    return givenUp(start, { code: denied ? "access-error" : "service-error", message });
  }
}

async function advance(services: Services, file: SourceFile, job: ObjectJob, start: Entry): Promise<Entry> {
  const wasNeverFound = file.bytes === null && !file.found;
  const missing = { code: "object-deleted", message: wasNeverFound ? NO_SUCH_KEY : DELETED };
  if (isFolderMarker(file.key)) return givenUp(start, missing);
  let sentBytes = 0;
  const report = await processObject(services, {
    ...job,
    admit(sizeBytes) {
      sentBytes = sizeBytes;
      return true;
    },
    resume: start.resume,
    only: file.members && new Set(file.members),
    reader: readerFor(services, job.bucket),
  });
  // Either the download was cut short, or the object was replaced since the listing. Reading it again tells which.
  if (!start.resume && !start.faults && sentBytes < (file.bytes ?? 0) && report.members.some(endsEarly))
    throw new Error(`Only ${sentBytes} of the ${file.bytes} listed bytes came.`);
  const fresh = startingEntry(undefined, start.attempt);
  const base = report.resumed ? start : fresh;
  const [first] = report.members;
  const whole = first?.name === null && !report.resumed ? first : undefined;
  if (whole?.error?.code === "object-deleted") return givenUp(fresh, missing);
  if (file.found && whole?.counts.refused && !whole.counts.processed && (await isNonDataByContent(services, file)))
    return { ...fresh, status: "skipped", counts: { ...fresh.counts, skipped: 1 } };

  const entry = withReports(base, report.members);
  const shown = new Set(report.members.map(({ name }) => name));
  const awaited = (base.awaited ?? file.members)?.filter((name) => !shown.has(name));
  if (report.next) return { ...entry, resume: report.next, awaited };
  const absent = (awaited ?? []).map((name) => memberReport({ index: 0, name }, [NO_MEMBER]));
  return finished(withReports(entry, absent));
}

export function givenUp(start: Entry, problem: Problem): Entry {
  return finished(withReports(start, [memberReport(WHOLE_FILE, [problem])]));
}

function withReports({ attempt, counts, failures }: Entry, reports: MemberReport[]): Entry {
  const added = reports.flatMap(({ name, counts, error }): Entry["failures"] => {
    if (!error || counts.refused + counts.failed === 0) return [];
    return [{ member: name, status: counts.failed > 0 ? "failed" : "refused", error }];
  });
  const total = sumTallies([{ ...EMPTY_TALLY, counts }, ...reports]);
  return { attempt, status: null, counts: total.counts, failures: [...failures, ...added] };
}

function finished(entry: Entry): Entry {
  const status = statusOf({ ...EMPTY_TALLY, counts: entry.counts });
  return status === "skipped" ? givenUp(entry, NO_DATA) : { ...entry, status };
}
