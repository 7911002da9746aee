import type { Readable } from "node:stream";
import { GetObjectCommand, type S3Client } from "@aws-sdk/client-s3";
import { type Member, members } from "../../formats/members.ts";
import { messageOf } from "../../model/errors.ts";
import { ALGORITHM_VERSION } from "../../model/version.ts";
import { type ObjectRef, sourceOf } from "../../storage/cloud/files.ts";
import { dayOf, storeOccultation } from "../../storage/cloud/occultations.ts";
import type { Run } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { digest, errorName } from "../../storage/cloud/table.ts";
import { memberSource, processFile } from "../analyse-file/process-file.ts";
import { type Fate, fateOf } from "./fates.ts";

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
  /** From `markingChangedDays`. */
  changedDays: Set<string>;
  /** For a source that needs another client than the stack's own. */
  reader?: S3Client;
}

export interface ObjectReport {
  /** One for a plain file, and one for each member of a bundle that this call reached, in order. */
  fates: Fate[];
  /** The fates continue those of earlier calls. False when the object changed meanwhile and was begun anew. */
  resumed: boolean;
  /** Null when the object is finished. */
  next: Resume | null;
}

/** Members whose results are being stored while the next is analysed. */
const STORES_IN_FLIGHT = 6;

/**
 * The use case that live arrivals and campaigns share: reads an object, analyses what it holds and stores the results.
 * It can be repeated freely. A fault of the input becomes a fate; a fault of a service is thrown, to be retried.
 */
export async function processObject(services: Services, job: ObjectJob): Promise<ObjectReport> {
  const object = await open(services, job);
  if (!object) {
    const message = "The object was deleted before it could be read. Upload it again.";
    return {
      fates: [fateOf({ index: 0, name: null }, [{ code: "object-deleted", message }])],
      resumed: false,
      next: null,
    };
  }
  const skip = job.resume?.etag === object.etag ? job.resume.member : 0;
  const resumed = skip > 0;
  const work: Promise<Fate>[] = [];
  let next: Resume | null = null;
  try {
    if (job.admit?.(object.size ?? 0) === false) {
      return { fates: [], resumed, next: { etag: object.etag, member: skip } };
    }
    for await (const member of members(object.body, { skip, size: object.size })) {
      if (work.length > 0 && job.shouldPause()) {
        next = { etag: object.etag, member: member.index };
        break;
      }
      const fate = processMember(services, job, member, object.version);
      // Its failure surfaces where it is awaited below; until then it must not count as unhandled.
      fate.catch(() => {});
      work.push(fate);
      await work[work.length - STORES_IN_FLIGHT];
    }
    return { fates: await Promise.all(work), resumed, next };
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
    const written = (reply.LastModified ?? new Date(0)).toISOString();
    const version = [written, job.arrivedAt ?? written, digest(`${job.bucket}/${job.key}#${etag}`, 12)].join("#");
    return { body: reply.Body as Readable, size: reply.ContentLength, etag, version };
  } catch (error) {
    if (errorName(error) === "NoSuchKey") return null;
    throw error;
  }
}

async function processMember(services: Services, job: ObjectJob, member: Member, objectVersion: string): Promise<Fate> {
  if ("skipped" in member) return fateOf(member, [{ code: "skipped", message: member.skipped }]);
  if ("refusal" in member) return fateOf(member, [{ code: member.refusal.code, message: member.refusal.message }]);

  const source = memberSource(sourceOf(services, job), member.name);
  const outcomes = await processFile(member.bytes, { source, parameters: job.run.parameters }).catch(
    (error: unknown) => {
      // A defect that one file triggers would come back on every try, and must not hold up the rest of its bundle.
      services.log.error("The analysis failed", { source, error });
      return [{ error: { code: "internal-error", message: `The analysis failed: ${messageOf(error)}` } }];
    },
  );
  for (const [record, outcome] of outcomes.entries()) {
    if (!("profile" in outcome)) continue;
    const order = [member.index, record, ALGORITHM_VERSION].map((part) => String(part).padStart(7, "0"));
    job.changedDays.add(dayOf(outcome.profile.summary.id));
    await storeOccultation(services, job.run.name, outcome.profile, [objectVersion, ...order].join("#"));
  }
  return fateOf(
    member,
    outcomes.map((outcome) => ("profile" in outcome ? outcome.profile.summary.id : outcome.error)),
  );
}
