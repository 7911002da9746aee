import type { Readable } from "node:stream";
import { z } from "zod";
import { type Member, members } from "../../formats/members.ts";
import { Refusal } from "../../model/errors.ts";
import type { ObjectRef } from "../../storage/cloud/files.ts";
import { type Reader, resumeObject, streamObject } from "../../storage/cloud/objects.ts";
import { INGEST } from "../../storage/cloud/resources.ts";

export const resumeSchema = z.object({
  etag: z.string(),
  member: z.number(),
  /** The member's first byte, in a plain tar. */
  offset: z.number().optional(),
  /** Consecutive calls whose time ran out before they had skipped forward to the member. */
  stalls: z.number().optional(),
});

/** Where to resume a bundle. Valid only while the object has this ETag. */
export type Resume = z.infer<typeof resumeSchema>;

/** Time ran out while skipping forward to a bundle's resume point. */
export class OutOfTime extends Error {}

/** Skipping this many bytes is quick, so it is done even when time is up. */
const ALWAYS_SKIPPED_BYTES = 4 * 2 ** 20;

export interface SourceObject {
  etag: string;
  writtenAt: string;
  /** The number of bytes left to read. */
  sizeBytes: number | undefined;
  /** Where `members` begins: at the place that was asked for, or at the start if the object has changed. */
  start: Resume;
  /** Each member, with the point from which a later call would resume at that member. Throws `OutOfTime`. */
  members(timeIsUp: () => boolean): AsyncGenerator<{ member: Member; place: Resume }>;
  close(): void;
}

/** Null when the object does not exist. */
export async function openObject(reader: Reader, object: ObjectRef, resume?: Resume): Promise<SourceObject | null> {
  const opened = await resumeObject(reader, object, resume?.offset, resume?.etag);
  if (!opened) return null;
  const { from: offset, body, etag, size, writtenAt } = opened;
  // If S3 refused the offset, the object has changed, so the bundle is begun anew.
  const start = resume?.etag === etag && offset === (resume.offset ?? 0) ? resume : { etag, member: 0 };
  const range = async (from: number, to: number) => (await streamObject(reader, object, { from, to, etag })).body;

  async function* fromStart(timeIsUp: () => boolean) {
    let skipping = start.member > 0 && offset === 0;
    const chunks = skipping ? watched(body, () => skipping && timeIsUp()) : body;
    const options = offset > 0 ? { firstIndex: start.member } : { size, range };
    for await (const member of members(chunks, { skip: start.member, ...options })) {
      skipping = false;
      const { index, place: inTar } = member;
      const place = { etag, member: index, offset: inTar?.compressed === false ? offset + inTar.offset : undefined };
      if (inTar?.compressed && inTar.offset > INGEST.gzippedBundleBytes) {
        yield { member: { index, name: null, refusal: tooLongToResume(index) }, place };
        return;
      }
      yield { member, place };
    }
  }
  return { etag, writtenAt, sizeBytes: size, start, members: fromStart, close: () => body.destroy() };
}

async function* watched(body: Readable, mustStop: () => boolean): AsyncGenerator<Uint8Array> {
  let bytes = 0;
  for await (const chunk of body) {
    if (bytes > ALWAYS_SKIPPED_BYTES && mustStop()) throw new OutOfTime();
    bytes += chunk.length;
    yield chunk;
  }
}

export const SPLIT_THE_BUNDLE = "Upload it as a plain .tar or a .zip, or split it.";

function tooLongToResume(membersRead: number): Refusal {
  const limit = `${INGEST.gzippedBundleBytes / 2 ** 30} GiB`;
  return new Refusal(
    "too-large",
    `The gzipped bundle unpacks to more than ${limit}, which is the most that the pipeline takes. ` +
      `Its first ${membersRead} members were read, and the others are missing. ${SPLIT_THE_BUNDLE}`,
  );
}
