import type { Member } from "../../formats/members.ts";
import { messageOf } from "../../model/errors.ts";
import { type Headline, headlineOf } from "../../model/events.ts";
import type { Problem } from "../../model/file-status.ts";
import { parametersToday } from "../../model/parameters.ts";
import { objectVersion, recordVersion } from "../../storage/cloud/copies.ts";
import { type ObjectRef, sourceOf } from "../../storage/cloud/files.ts";
import type { Reader } from "../../storage/cloud/objects.ts";
import type { Run } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { memberSource, processFile, summariseFile } from "../analyse-file/process-file.ts";
import { OutOfTime, openObject, type Resume, SPLIT_THE_BUNDLE } from "./source-object.ts";
import type { Store } from "./storing.ts";
import { type MemberReport, memberReport } from "./tallies.ts";

export interface ObjectJob extends ObjectRef {
  run: Run;
  /** When S3 announced the object, if it did. Orders versions that were written in the same second. */
  arrivedAt?: string;
  resume?: Resume;
  /** Polled within a bundle. Each call finishes a member or counts as a stall, so resuming cannot loop forever. */
  shouldPause(): boolean;
  /** Called with the object's size. False defers the object: nothing is processed, and `next` is the resume point. */
  admit?(sizeBytes: number): boolean;
  /** From `storingInto`. */
  store: Store;
  /** If set, only these members of a bundle are processed. */
  only?: ReadonlySet<string>;
  /** For a source that needs another client than the stack's own. */
  reader?: Reader;
}

export interface ObjectReport {
  /** One for a plain file, and one for each member of a bundle that this call reached, in order. */
  members: MemberReport[];
  /** Whether this call continued a paused bundle. False if the object changed meanwhile and was begun anew. */
  resumed: boolean;
  /** Null when the object is finished. */
  next: Resume | null;
}

/** Members whose results are being stored while the next is analysed. */
const STORES_IN_FLIGHT = 6;
/** Consecutive calls that may make no progress: one may start late, and a second may run on a slow instance. */
const MOST_STALLS = 3;

const DELETED = { code: "object-deleted", message: "The object was deleted before it could be read. Upload it again." };

/**
 * Reads an object, analyses its records and stores the results, for both live arrivals and campaigns. Idempotent. A
 * fault of the input is reported in the result; an error of a service is thrown, so that the caller retries.
 */
export async function processObject(services: Services, job: ObjectJob): Promise<ObjectReport> {
  const object = await openObject(job.reader ?? services.s3, job, job.resume);
  if (!object) return { members: [memberReport({ index: 0, name: null }, [DELETED])], resumed: false, next: null };
  const { start } = object;
  const resumed = start.member > 0;
  const version = objectVersion(job, object.etag, object.writtenAt, job.arrivedAt);
  const work: Promise<MemberReport>[] = [];
  let next: Resume | null = null;
  try {
    if (job.admit?.(object.sizeBytes ?? 0) === false) return { members: [], resumed, next: start };
    for await (const { member, place } of object.members(job.shouldPause)) {
      // A nameless member reports damage, which ends the bundle and offers no point to resume from.
      if (member.index > start.member && member.name !== null && job.shouldPause()) {
        next = place;
        break;
      }
      if (member.name !== null && job.only?.has(member.name) === false) continue;
      const report = processMember(services, job, member, version);
      // Prevents an unhandled rejection. The error is thrown where `work` is awaited.
      report.catch(() => {});
      work.push(report);
      await work[work.length - STORES_IN_FLIGHT];
    }
    return { members: await Promise.all(work), resumed, next };
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
    const stalls = (start.stalls ?? 0) + 1;
    if (stalls < MOST_STALLS) return { members: [], resumed, next: { ...start, stalls } };
    return { members: [memberReport({ index: start.member, name: null }, [stalled(start)])], resumed, next: null };
  } finally {
    object.close();
    // Every write must finish before the caller marks the changed days.
    await Promise.allSettled(work);
  }
}

async function processMember(services: Services, job: ObjectJob, member: Member, ofObject: string) {
  if ("skipped" in member) return memberReport(member, [{ code: "skipped", message: member.skipped }]);
  if ("refusal" in member) return memberReport(member, [member.refusal]);

  const object = sourceOf(services, job);
  const source = memberSource(object, member.name);
  const objectLength = source.includes("#") ? object.length : undefined;
  const analyse = job.run.profiles === false ? summariseFile : processFile;
  const outcomes = await analyse(member.bytes, { source, parameters: parametersToday(job.run) }).catch(
    (error: unknown) => {
      // A bug that this file triggers would recur on every retry, and must not block the rest of the bundle.
      services.log.error("The analysis failed", { source, error });
      return [{ error: { code: "internal-error", message: `The analysis failed: ${messageOf(error)}` } }];
    },
  );
  const results: (Headline | Problem)[] = [];
  for (const [record, outcome] of outcomes.entries()) {
    if ("error" in outcome) {
      results.push(outcome.error);
      continue;
    }
    const profile = "profile" in outcome ? outcome.profile : undefined;
    const { summary } = "profile" in outcome ? outcome.profile : outcome;
    const copy = {
      summary,
      version: recordVersion(ofObject, member.index, record),
      objectLength,
      announcedAt: job.arrivedAt,
    };
    results.push((await job.store(copy, profile)) ? headlineOf(summary) : withdrawn(summary.id));
  }
  return memberReport(member, results);
}

function stalled({ member }: Resume): Problem {
  const cause = `Decompressing the bundle's first ${member} members again takes longer than a function may run`;
  return { code: "timeout-error", message: `${cause}, so the others are missing. ${SPLIT_THE_BUNDLE}` };
}

function withdrawn(id: string): Problem {
  return { code: "withdrawn", message: `${id} has been withdrawn. 'limbscan withdraw --list' shows the withdrawals.` };
}
