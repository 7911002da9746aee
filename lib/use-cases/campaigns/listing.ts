import { HeadObjectCommand, ListObjectsV2Command } from "@aws-sdk/client-s3";
import pMap from "p-map";
import { UsageError } from "../../model/errors.ts";
import { isProbe, listFiles, type ObjectRef } from "../../storage/cloud/files.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { httpStatusOf, readerFor } from "./readers.ts";
import { type Arrivals, type KeyList, type KeyRange, readKeyList, type Selection } from "./sources.ts";

export interface SourceFile extends ObjectRef {
  /** Null for a listed key that names no readable object. The worker then records why. */
  bytes: number | null;
}

export interface Page {
  files: SourceFile[];
  /** Where the next page starts, in this invocation or another. Null after the last. */
  cursor: string | null;
}

const PAGE_FILES = 1000;
const HEADS_IN_FLIGHT = 32;

/** The files of a source from `cursor` on, for as long as the caller reads. */
export function pages(services: Services, selection: Selection, cursor: string | null): AsyncGenerator<Page> {
  if (selection.kind === "range") return rangePages(services, selection, cursor);
  if (selection.kind === "keys") return keyListPages(services, selection, cursor);
  return arrivalPages(services, selection, cursor);
}

/** Consoles and Hadoop tools make folders as empty objects. */
function isData(services: Services, object: ObjectRef): boolean {
  return !/(^|\/|_\$folder\$)$/.test(object.key) && !isProbe(services, object);
}

async function* rangePages(services: Services, range: KeyRange, from: string | null): AsyncGenerator<Page> {
  const { bucket, before } = range;
  for (let after = from ?? range.after, token: string | undefined; ; ) {
    const reply = await listObjects(services, range, after, token);
    const decode = (key = "") => (reply.EncodingType === "url" ? decodeURIComponent(key.replaceAll("+", " ")) : key);
    const listed = (reply.Contents ?? []).map(({ Key, Size = 0 }) => ({ bucket, key: decode(Key), bytes: Size }));
    const within = listed.filter(({ key }) => before === undefined || key < before);
    const last = !reply.IsTruncated || within.length < listed.length;
    // A run of delete markers can give an empty page, which only the token gets past.
    token = listed.length === 0 ? reply.NextContinuationToken : undefined;
    after = listed.at(-1)?.key ?? after;
    if (token && !last) continue;
    yield { files: within.filter((file) => isData(services, file)), cursor: last ? null : (after ?? null) };
    if (last) return;
  }
}

async function listObjects(services: Services, { bucket, prefix }: KeyRange, after?: string, token?: string) {
  const list = new ListObjectsV2Command({
    Bucket: bucket,
    Prefix: prefix,
    StartAfter: after,
    ContinuationToken: token,
    MaxKeys: PAGE_FILES,
    // XML cannot carry every character of a key.
    EncodingType: "url",
  });
  try {
    return await readerFor(services, bucket).send(list);
  } catch (error) {
    const status = httpStatusOf(error);
    const local = services.env.AWS_ENDPOINT_URL ? " 'limbscan serve' reads only the buckets of its own S3." : "";
    if (status === 404) throw new UsageError(`There is no bucket "${bucket}".${local}`);
    if (status === 403) throw new UsageError(`S3 refuses to list s3://${bucket}/${prefix}. Check the bucket's policy.`);
    throw error;
  }
}

async function* keyListPages(services: Services, list: KeyList, from: string | null): AsyncGenerator<Page> {
  const objects = (await readKeyList(services, list)).filter((object) => isData(services, object));
  let start = Number(from);
  do {
    const files = await withSizes(services, objects.slice(start, start + PAGE_FILES));
    start += PAGE_FILES;
    yield { files, cursor: start < objects.length ? String(start) : null };
  } while (start < objects.length);
}

/** A pending upload is left out: it goes to the default run by itself. */
async function* arrivalPages(services: Services, { run, since }: Arrivals, from: string | null): AsyncGenerator<Page> {
  let cursor = from;
  do {
    const { items, position } = await listFiles(
      services,
      ["processed", "refused", "failed"],
      PAGE_FILES,
      cursor ?? undefined,
    );
    const missed = items.filter((file) => file.member === null && file.run !== run && file.updatedAt >= since);
    // A position starts with the time of the last status on its page.
    cursor = position !== null && position >= since ? position : null;
    yield { files: await withSizes(services, missed), cursor };
  } while (cursor !== null);
}

function withSizes(services: Services, objects: ObjectRef[]): Promise<SourceFile[]> {
  const sized = async ({ bucket, key }: ObjectRef) => {
    try {
      const head = await readerFor(services, bucket).send(new HeadObjectCommand({ Bucket: bucket, Key: key }));
      return { bucket, key, bytes: head.ContentLength ?? 0 };
    } catch (error) {
      if (![400, 403, 404].includes(httpStatusOf(error) ?? 0)) throw error;
      return { bucket, key, bytes: null };
    }
  };
  return pMap(objects, sized, { concurrency: HEADS_IN_FLIGHT });
}
