import { gunzipSync, gzipSync } from "node:zlib";
import { GetObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import type { Services } from "../cloud/services.ts";

const DOCUMENT_FORMAT = 1;

export async function putBytes(services: Services, Key: string, Body: Uint8Array | string): Promise<void> {
  await services.s3.send(new PutObjectCommand({ Bucket: services.dataBucket, Key, Body }));
}

export async function getBytes(services: Services, Key: string): Promise<Uint8Array> {
  const { Body } = await services.s3.send(new GetObjectCommand({ Bucket: services.dataBucket, Key }));
  return (await Body?.transformToByteArray()) ?? new Uint8Array();
}

/** What is too large for the table goes into the data bucket as gzipped JSON, under a key that is never reused. */
export function putDocument(services: Services, key: string, content: unknown): Promise<void> {
  return putBytes(services, key, gzipSync(JSON.stringify({ format: DOCUMENT_FORMAT, content })));
}

export async function getDocument<Content>(services: Services, key: string): Promise<Content> {
  const { format, content } = JSON.parse(gunzipSync(await getBytes(services, key)).toString());
  if (format === DOCUMENT_FORMAT) return content;
  throw new Error(`${key} has format ${format}, and this release reads ${DOCUMENT_FORMAT}. Upgrade Limbscan.`);
}
