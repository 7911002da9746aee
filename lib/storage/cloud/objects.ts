/** Reads the S3 objects of any bucket: the inbox, the public archive, or a source of campaigns. */
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { GetObjectCommand, HeadObjectCommand, ListObjectsV2Command, S3Client } from "@aws-sdk/client-s3";
import { ARCHIVE } from "../../model/archive.ts";
import type { ObjectRef } from "./files.ts";
import { type Environment, errorName, type Services, s3Config } from "./services.ts";

export const HEADS_IN_FLIGHT = 32;

export type Reader = S3Client;

const httpStatusOf = (error: unknown) =>
  (error as { $metadata?: { httpStatusCode?: number } } | null)?.$metadata?.httpStatusCode;

export const isNotFound = (error: unknown) => httpStatusOf(error) === 404;
/** S3 denies any key outside the role's prefix, whether or not the object exists. */
export const isDenied = (error: unknown) => httpStatusOf(error) === 403;

const clients = new WeakMap<Services, { archive: S3Client; outside: S3Client }>();

/** A client that sends unsigned requests, so that the function's role needs no permission for the archive. */
function archiveClient(env: Environment): S3Client {
  return new S3Client({
    ...s3Config(env),
    region: ARCHIVE.region,
    credentials: { accessKeyId: "unsigned", secretAccessKey: "unsigned" },
    signer: { sign: async (request) => request },
  });
}

/** The client for a source bucket. If the environment names an S3 endpoint, every client uses that endpoint. */
export function readerFor(services: Services, bucket: string): Reader {
  if (bucket === services.inboxBucket || bucket === services.dataBucket) return services.s3;
  const made = clients.get(services) ?? {
    archive: archiveClient(services.env),
    outside: new S3Client({ ...s3Config(services.env), followRegionRedirects: true }),
  };
  clients.set(services, made);
  return bucket === ARCHIVE.bucket ? made.archive : made.outside;
}

/** An object's size and ETag, or null if S3 answers with one of the HTTP statuses in `absent`. */
export async function headObject(reader: Reader, { bucket, key }: ObjectRef, absent = [400, 403, 404]) {
  try {
    const { ContentLength = 0, ETag = "" } = await reader.send(new HeadObjectCommand({ Bucket: bucket, Key: key }));
    return { bytes: ContentLength, etag: ETag };
  } catch (error) {
    if (!absent.includes(httpStatusOf(error) ?? 0)) throw error;
    return null;
  }
}

export async function objectExists(services: Services, object: ObjectRef): Promise<boolean> {
  return (await headObject(services.s3, object, [403, 404])) !== null;
}

/** Null if the object does not exist or cannot be read. */
export async function sizeOf(services: Services, object: ObjectRef): Promise<number | null> {
  return (await headObject(readerFor(services, object.bucket), object))?.bytes ?? null;
}

/** Streams an object, or its bytes in [from, to). With `etag`, S3 refuses to send any other version. */
export async function streamObject(
  reader: Reader,
  object: ObjectRef,
  part?: { from: number; to?: number; etag?: string },
) {
  const Range = part && `bytes=${part.from}-${part.to === undefined ? "" : part.to - 1}`;
  const get = new GetObjectCommand({ Bucket: object.bucket, Key: object.key, Range, IfMatch: part?.etag });
  const { Body, ETag = "", ContentLength, LastModified = new Date(0) } = await reader.send(get);
  return { body: Body as Readable, etag: ETag, size: ContentLength, writtenAt: LastModified.toISOString() };
}

/** Streams an object from `offset` if it still has this ETag, and otherwise from its start. Null if it is gone. */
export async function resumeObject(reader: Reader, object: ObjectRef, offset = 0, etag?: string) {
  for (let from = offset; ; from = 0) {
    try {
      return { from, ...(await streamObject(reader, object, from > 0 ? { from, etag } : undefined)) };
    } catch (error) {
      if (errorName(error) === "NoSuchKey") return null;
      if (from === 0 || errorName(error) !== "PreconditionFailed") throw error;
    }
  }
}

export async function firstBytes(services: Services, object: ObjectRef, count: number): Promise<Uint8Array> {
  try {
    return await buffer((await streamObject(readerFor(services, object.bucket), object, { from: 0, to: count })).body);
  } catch (error) {
    // S3 refuses any range of an empty object.
    if (httpStatusOf(error) !== 416) throw error;
    return new Uint8Array();
  }
}

export interface ListedObject extends ObjectRef {
  bytes: number;
}

/** Up to `most` objects whose keys start with `start.key` and sort after `after`. Empty only at the listing's end. */
export async function listObjects(services: Services, start: ObjectRef, most: number, after?: string) {
  const { bucket } = start;
  for (let token: string | undefined; ; ) {
    const reply = await readerFor(services, bucket).send(
      new ListObjectsV2Command({
        Bucket: bucket,
        Prefix: start.key,
        StartAfter: after,
        ContinuationToken: token,
        MaxKeys: most,
        // XML cannot carry every character of a key.
        EncodingType: "url",
      }),
    );
    const decode = (key = "") => (reply.EncodingType === "url" ? decodeURIComponent(key.replaceAll("+", " ")) : key);
    const objects = (reply.Contents ?? []).map(
      ({ Key, Size = 0 }): ListedObject => ({ bucket, key: decode(Key), bytes: Size }),
    );
    // A run of delete markers can give an empty page, which only the token gets past.
    token = objects.length === 0 && reply.IsTruncated ? reply.NextContinuationToken : undefined;
    if (!token) return { objects, more: reply.IsTruncated === true };
  }
}
