import type { Readable } from "node:stream";
import { GetObjectCommand, type S3Client } from "@aws-sdk/client-s3";
import { type Member, members } from "../../formats/members.ts";
import { messageOf } from "../../model/errors.ts";
import type { Problem } from "../../model/file-status.ts";
import { objectVersion, recordVersion } from "../../storage/cloud/copies.ts";
import { type ObjectRef, sourceOf } from "../../storage/cloud/files.ts";
import type { Run } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { errorName } from "../../storage/cloud/table.ts";
import { memberSource, processFile, summariseFile } from "../analyse-file/process-file.ts";
import { type Store, storingInto } from "./storing.ts";
import { type MemberReport, memberReport } from "./tallies.ts";

/** Where to take up a bundle. It holds only while the object is the one with this ETag. */
export interface Resume {
  etag: string;
  member: number;
}

export interface ObjectJob extends ObjectRef {
  run: Run;
  /** When the object's arrival was announced, if it was. It orders versions that were written in the same second. */
  arrivedAt?: string;
  resume?: Resume;
  /** Asked between the members of a bundle. At least one member is done in each call, so resuming always ends. */
  shouldPause(): boolean;
  /** Asked once the object's size is known. False puts it off: nothing is done, and `next` says where it stands. */
  admit?(sizeBytes: number): boolean;
  /** From `storingInto`. */
  store?: Store;
  /** @deprecated */
  changedDays?: Set<string>;
  /** Of a bundle, the only members to take. */
  only?: ReadonlySet<string>;
  /** For a source that needs another client than the stack's own. */
  reader?: S3Client;
}

export interface ObjectReport {
  /** One for a plain file, and one for each member of a bundle that this call reached, in order. */
  members: MemberReport[];
  /** @deprecated */
  fates: MemberReport[];
  /** The members continue those of earlier calls. False when the object changed meanwhile and was begun anew. */
  resumed: boolean;
  /** Null when the object is finished. */
  next: Resume | null;
}

/** Members whose results are being stored while the next is analysed. */
const STORES_IN_FLIGHT = 6;

/**
 * The use case that live arrivals and campaigns share: reads an object, analyses what it holds and stores the results.
 * It can be repeated freely. A fault of the input is reported; a fault of a service is thrown, to be retried.
 */
export async function processObject(services: Services, job: ObjectJob): Promise<ObjectReport> {
  const report = job.store
    ? await readAndStore(services, job)
    : await storingInto(services, job.run.name, (store) => readAndStore(services, { ...job, store }), { bulk: true });
  return { ...report, fates: report.members };
}

async function readAndStore(services: Services, job: ObjectJob): Promise<Omit<ObjectReport, "fates">> {
  const object = await open(services, job);
  if (!object) {
    const message = "The object was deleted before it could be read. Upload it again.";
    return {
      members: [memberReport({ index: 0, name: null }, [{ code: "object-deleted", message }])],
      resumed: false,
      next: null,
    };
  }
  const skip = job.resume?.etag === object.etag ? job.resume.member : 0;
  const resumed = skip > 0;
  const work: Promise<MemberReport>[] = [];
  let next: Resume | null = null;
  try {
    if (job.admit?.(object.size ?? 0) === false) {
      return { members: [], resumed, next: { etag: object.etag, member: skip } };
    }
    for await (const member of members(object.body, { skip, size: object.size })) {
      if (member.index > skip && job.shouldPause()) {
        next = { etag: object.etag, member: member.index };
        break;
      }
      if (member.name !== null && job.only?.has(member.name) === false) continue;
      const report = processMember(services, job, member, object.version);
      // Its failure surfaces where it is awaited below; until then it must not count as unhandled.
      report.catch(() => {});
      work.push(report);
      await work[work.length - STORES_IN_FLIGHT];
    }
    return { members: await Promise.all(work), resumed, next };
  } finally {
    object.body.destroy();
    // No write may land after the caller has marked the changed days.
    await Promise.allSettled(work);
  }
}

async function open(services: Services, job: ObjectJob) {
  try {
    const reply = await (job.reader ?? services.s3).send(new GetObjectCommand({ Bucket: job.bucket, Key: job.key }));
    const etag = reply.ETag ?? "";
    const version = objectVersion(job, etag, (reply.LastModified ?? new Date(0)).toISOString(), job.arrivedAt);
    return { body: reply.Body as Readable, size: reply.ContentLength, etag, version };
  } catch (error) {
    if (errorName(error) === "NoSuchKey") return null;
    throw error;
  }
}

async function processMember(services: Services, job: ObjectJob, member: Member, ofObject: string) {
  if ("skipped" in member) return memberReport(member, [{ code: "skipped", message: member.skipped }]);
  if ("refusal" in member) return memberReport(member, [member.refusal]);

  const object = sourceOf(services, job);
  const source = memberSource(object, member.name);
  const objectLength = source.includes("#") ? object.length : undefined;
  const analyse = job.run.profiles === false ? summariseFile : processFile;
  const outcomes = await analyse(member.bytes, { source, parameters: job.run.parameters }).catch((error: unknown) => {
    // A defect that one file triggers would come back on every try, and must not hold up the rest of its bundle.
    services.log.error("The analysis failed", { source, error });
    return [{ error: { code: "internal-error", message: `The analysis failed: ${messageOf(error)}` } }];
  });
  const results: (string | Problem)[] = [];
  for (const [record, outcome] of outcomes.entries()) {
    if ("error" in outcome) {
      results.push(outcome.error);
      continue;
    }
    const profile = "profile" in outcome ? outcome.profile : undefined;
    const { summary } = "profile" in outcome ? outcome.profile : outcome;
    const copy = { summary, version: recordVersion(ofObject, member.index, record), objectLength };
    results.push((await job.store?.(copy, profile)) ? summary.id : withdrawn(summary.id));
  }
  return memberReport(member, results);
}

function withdrawn(id: string): Problem {
  return { code: "withdrawn", message: `${id} has been withdrawn. 'limbscan withdraw --list' shows the withdrawals.` };
}
