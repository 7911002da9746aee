import { messageOf } from "../../model/errors.ts";
import type { Problem } from "../../model/file-status.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { errorName } from "../../storage/cloud/table.ts";
import { EMPTY_TALLY, type Fate, fateOf, statusOf, sumTallies } from "../ingest/fates.ts";
import { type ObjectJob, processObject } from "../ingest/process-object.ts";
import type { Entry } from "./ledger.ts";
import { httpStatusOf, readerFor } from "./readers.ts";

/** Each of them comes after the SDK's own retries. */
const MOST_FAULTS = 3;

const MISSING = "There is no object under this key. It was deleted, or the key is misspelt.";
const NO_DATA = { code: "empty-file", message: "The bundle holds no occultation file. Check what was packed into it." };

/** Where a file starts from: a paused bundle goes on, and anything else begins anew. */
export function startingEntry(earlier: Entry | undefined, attempt: number): Entry {
  if (earlier?.status === null) return { ...earlier, attempt };
  return { attempt, status: null, counts: EMPTY_TALLY.counts, failures: [] };
}

/** Takes a file as far as it goes in one call of the shared use case. It never throws: a fault is an outcome. */
export async function tryFile(services: Services, job: ObjectJob, start: Entry): Promise<Entry> {
  try {
    const report = await processObject(services, {
      ...job,
      resume: start.resume,
      reader: readerFor(services, job.bucket),
    });
    const entry = withFates(report.resumed ? start : startingEntry(undefined, start.attempt), report.fates);
    return report.next ? { ...entry, resume: report.next } : finished(entry);
  } catch (error) {
    services.log.warn("A file of a campaign met a fault", { bucket: job.bucket, key: job.key, error });
    const faults = (start.faults ?? 0) + 1;
    const denied = httpStatusOf(error) === 403;
    if (faults < MOST_FAULTS && !denied) return { ...start, faults };
    const message = `${errorName(error) ?? "Error"}: ${messageOf(error)}`;
    return givenUp(start, { code: denied ? "access-error" : "service-error", message });
  }
}

export function givenUp(start: Entry, problem: Problem): Entry {
  return finished(withFates(start, [fateOf({ index: 0, name: null }, [problem])]));
}

function withFates({ attempt, counts, failures }: Entry, fates: Fate[]): Entry {
  const added = fates.flatMap(({ name, counts, error }): Entry["failures"] => {
    if (!error || counts.refused + counts.failed === 0) return [];
    const problem = error.code === "object-deleted" ? { ...error, message: MISSING } : error;
    return [{ member: name, status: counts.failed > 0 ? "failed" : "refused", error: problem }];
  });
  const total = sumTallies([{ ...EMPTY_TALLY, counts }, ...fates]);
  return { attempt, status: null, counts: total.counts, failures: [...failures, ...added] };
}

function finished(entry: Entry): Entry {
  const status = statusOf({ ...EMPTY_TALLY, counts: entry.counts });
  return status === "skipped" ? givenUp(entry, NO_DATA) : { ...entry, status };
}
