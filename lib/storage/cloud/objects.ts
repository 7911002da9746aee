import { ListObjectsV2Command, S3Client } from "@aws-sdk/client-s3";
import { ARCHIVE } from "../../model/archive.ts";
import type { Location } from "../../use-cases/campaigns/sources/allow-list.ts";
import type { ObjectRef } from "./files.ts";
import { headObject } from "./heads.ts";
import { type Environment, type Services, s3Config } from "./services.ts";

export const HEADS_IN_FLIGHT = 32;

const clients = new WeakMap<Services, { archive: S3Client; outside: S3Client }>();

/** Sends its requests unsigned, so the function's role needs no right to the archive. */
function archiveClient(env: Environment): S3Client {
  return new S3Client({
    ...s3Config(env),
    region: ARCHIVE.region,
    credentials: { accessKeyId: "unsigned", secretAccessKey: "unsigned" },
    signer: { sign: async (request) => request },
  });
}

/** The client that reads a source bucket. Where the environment names an endpoint, each of them goes there. */
export function readerFor(services: Services, bucket: string): S3Client {
  if (bucket === services.inboxBucket || bucket === services.dataBucket) return services.s3;
  const made = clients.get(services) ?? {
    archive: archiveClient(services.env),
    outside: new S3Client({ ...s3Config(services.env), followRegionRedirects: true }),
  };
  clients.set(services, made);
  return bucket === ARCHIVE.bucket ? made.archive : made.outside;
}

/** Null when there is no such object, or it cannot be read. */
export async function sizeOf(services: Services, object: ObjectRef): Promise<number | null> {
  return (await headObject(readerFor(services, object.bucket), object))?.bytes ?? null;
}

export interface ListedObject extends ObjectRef {
  bytes: number;
}

/** The first objects beyond `after` whose keys start with `start.key`. It gives none only when there are no more. */
export async function listObjects(services: Services, start: Location, most: number, after?: string) {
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
