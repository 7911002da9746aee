import { HeadObjectCommand, type S3Client } from "@aws-sdk/client-s3";
import type { ObjectRef } from "./files.ts";

/** The status with which S3 turned a request down, if it did. */
export function httpStatusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | null)?.$metadata?.httpStatusCode;
}

/** Null when there is no such object, or it cannot be read. S3 answers 403 for any key outside the role's prefix. */
export async function headObject(s3: S3Client, { bucket, key }: ObjectRef) {
  try {
    const { ContentLength = 0, ETag = "" } = await s3.send(new HeadObjectCommand({ Bucket: bucket, Key: key }));
    return { bytes: ContentLength, etag: ETag };
  } catch (error) {
    if (![400, 403, 404].includes(httpStatusOf(error) ?? 0)) throw error;
    return null;
  }
}
