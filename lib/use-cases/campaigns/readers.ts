import { S3Client } from "@aws-sdk/client-s3";
import { ARCHIVE } from "../../model/archive.ts";
import { type Environment, type Services, s3Config } from "../../storage/cloud/services.ts";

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
  if (bucket === services.inboxBucket) return services.s3;
  const made = clients.get(services) ?? {
    archive: archiveClient(services.env),
    outside: new S3Client({ ...s3Config(services.env), followRegionRedirects: true }),
  };
  clients.set(services, made);
  return bucket === ARCHIVE.bucket ? made.archive : made.outside;
}

/** The status with which S3 turned a request down, if it did. */
export function httpStatusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | null)?.$metadata?.httpStatusCode;
}
