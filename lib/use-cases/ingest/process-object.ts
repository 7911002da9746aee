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
  /** When the object's arrival was announced, if it was. It orders versions that were written in the same second. */
  arrivedAt?: string;
  resume?: Resume;
  /** Asked on the way through a bundle. A call does at least one member or counts as a stall, so resuming ends. */
  shouldPause(): boolean;
  /** Asked once the object's size is known. False puts it off: nothing is done, and `next` says where it stands. */
  admit?(sizeBytes: number): boolean;
  /** From `storingInto`. */
  store: Store;
  /** Of a bundle, the only members to take. */
  only?: ReadonlySet<string>;
  /** For a source that needs another client than the stack's own. */
  reader?: Reader;
}

export interface ObjectReport {
  /** One for a plain file, and one for each member of a bundle that this call reached, in order. */
  members: MemberReport[];
  /** The members continue those of earlier calls. False when the object changed meanwhile and was begun anew. */
  resumed: boolean;
  /** Null when the object is finished. */
  next: Resume | null;
}

/** Members whose results are being stored while the next is analysed. */
const STORES_IN_FLIGHT = 6;
/** The first may have begun late in its invocation, and the second on a slow instance. */
const MOST_STALLS = 3;

const DELETED = { code: "object-deleted", message: "The object was deleted before it could be read. Upload it again." };

/**
 * The use case that live arrivals and campaigns share: reads an object, analyses what it holds and stores the results.
 * It can be repeated freely. A fault of the input is reported; a fault of a service is thrown, to be retried.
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
      // Damage ends the bundle anyway, and has no place to come back to.
      if (member.index > start.member && member.name !== null && job.shouldPause()) {
        next = place;
        break;
      }
      if (member.name !== null && job.only?.has(member.name) === false) continue;
      const report = processMember(services, job, member, version);
      // Its failure surfaces where it is awaited below; until then it must not count as unhandled.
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
    // No write may land after the caller has marked the changed days.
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
      // A defect that one file triggers would come back on every try, and must not hold up the rest of its bundle.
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
