/** Reads, writes and deletes the objects of the data bucket. */
import {
  DeleteObjectCommand,
  DeleteObjectsCommand,
  GetObjectCommand,
  PutObjectCommand,
  type PutObjectCommandInput,
} from "@aws-sdk/client-s3";
import { listObjects } from "./objects.ts";
import type { Services } from "./services.ts";

/** Extra time for a request that deletes 1,000 objects. */
const BULK_DELETE_MS = 30_000;

type PutOptions = Pick<PutObjectCommandInput, "ContentType" | "ChecksumAlgorithm">;

export async function putBytes(services: Services, Key: string, Body: Uint8Array | string, options?: PutOptions) {
  await services.s3.send(new PutObjectCommand({ Bucket: services.dataBucket, Key, Body, ...options }));
}

export async function getBytes(services: Services, Key: string): Promise<Uint8Array> {
  const { Body } = await services.s3.send(new GetObjectCommand({ Bucket: services.dataBucket, Key }));
  return (await Body?.transformToByteArray()) ?? new Uint8Array();
}

export async function deleteObject(services: Services, Key: string): Promise<void> {
  await services.s3.send(new DeleteObjectCommand({ Bucket: services.dataBucket, Key }));
}

/** Deletes every object under the prefixes. Returns false if time ran out first. */
export async function deletePrefixes(
  services: Services,
  prefixes: string[],
  timeIsUp: () => boolean,
): Promise<boolean> {
  const Bucket = services.dataBucket;
  for (const key of prefixes) {
    for (let more = true, after: string | undefined; more; ) {
      const page = await listObjects(services, { bucket: Bucket, key }, 1000, after);
      if (page.objects.length === 0) break;
      const Objects = page.objects.map((object) => ({ Key: object.key }));
      const removal = new DeleteObjectsCommand({ Bucket, Delete: { Objects, Quiet: true } });
      const { Errors } = await services.s3.send(removal, { requestTimeout: BULK_DELETE_MS });
      if (Errors?.length) throw new Error(`${Errors[0].Key} could not be deleted: ${Errors[0].Message}`);
      if (timeIsUp()) return false;
      [more, after] = [page.more, Objects.at(-1)?.Key];
    }
  }
  return true;
}
