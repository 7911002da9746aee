import { randomUUID } from "node:crypto";
import { HeadObjectCommand } from "@aws-sdk/client-s3";
import { LRUCache } from "lru-cache";
import { ARCHIVE, type ArchiveQuery, archiveRanges } from "../../model/archive.ts";
import { UsageError } from "../../model/errors.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { checkAllowed, type Location, parseS3Url, urlOf } from "./allow-list.ts";
import { getBytes, putBytes } from "./documents.ts";
import { checkListSize, parseKeyList } from "./key-list.ts";
import { httpStatusOf } from "./readers.ts";
import type { Source } from "./schemas.ts";
import { CAMPAIGN_ENV, CAMPAIGN_PREFIX, DEFAULT_SOURCES } from "./settings.ts";

/** The keys that start with `prefix`, within the bounds that are given. */
export type KeyRange = { kind: "range"; bucket: string; prefix: string; after?: string; before?: string };
export type KeyList = { kind: "keys"; bucket: string; list: string };
/** The uploads that were ingested from `since` on, into other runs than `run`. */
export type Arrivals = { kind: "arrivals"; run: string; since: string };
export type Selection = KeyRange | KeyList | Arrivals;

export interface Candidate {
  selection: Selection;
  /** In words. */
  source: string;
}

export interface AllowedSource extends Location {
  /** Its new objects are ingested as they arrive. */
  ingested?: boolean;
}

export const INBOX = "the inbox";

export function allowedSources(services: Services): AllowedSource[] {
  const configured = services.env[CAMPAIGN_ENV.sources];
  const entries: AllowedSource[] = configured ? JSON.parse(configured) : DEFAULT_SOURCES.map(parseS3Url);
  return [{ bucket: services.inboxBucket, key: "", ingested: true }, ...entries];
}

/** What a source may mean, in order of preference: the first that has a file is taken. */
export async function candidatesFor(services: Services, source: Source = { type: "inbox" }): Promise<Candidate[]> {
  const allowed = allowedSources(services);
  switch (source.type) {
    case "inbox":
      return [{ selection: { kind: "range", bucket: services.inboxBucket, prefix: "" }, source: INBOX }];
    case "prefix": {
      const { bucket, key } = parseS3Url(source.url);
      const prefix = allowed.some((entry) => entry.bucket === bucket && entry.key === `${key}/`) ? `${key}/` : key;
      checkAllowed(allowed, { bucket, key: prefix });
      return [{ selection: { kind: "range", bucket, prefix }, source: urlOf({ bucket, key: prefix }) }];
    }
    case "archive":
      return archiveCandidates(source, allowed);
    case "keys": {
      if ((source.keys === undefined) === (source.list === undefined))
        throw new UsageError('A source of type "keys" takes either "keys" or "list".');
      const list = source.list ?? (await saveKeys(services, source.keys ?? []));
      const bucket = source.bucket ?? services.inboxBucket;
      return [{ selection: { kind: "keys", bucket, list }, source: `key list ${list.slice(0, 8)}` }];
    }
  }
}

function archiveCandidates(query: ArchiveQuery, allowed: Location[]): Candidate[] {
  const { bucket } = ARCHIVE;
  const wanted = archiveRanges(query);
  const open = wanted.filter(({ prefix }) =>
    allowed.some((entry) => entry.bucket === bucket && prefix.startsWith(entry.key)),
  );
  if (open.length === 0) checkAllowed(allowed, { bucket, key: wanted[0].prefix });
  return open.map(({ source, ...range }) => ({ selection: { kind: "range", bucket, ...range }, source }));
}

export const keyListKey = (list: string) => `${CAMPAIGN_PREFIX.keyLists}${list}`;

async function saveKeys(services: Services, keys: string[]): Promise<string> {
  const broken = keys.find((key) => /[\r\n\0]/.test(key));
  if (broken) throw new UsageError(`The key ${JSON.stringify(broken)} holds a line break. Name it by its prefix.`);
  const list = randomUUID();
  await putBytes(
    services,
    keyListKey(list),
    ["key", ...keys.map((key) => `"${key.replaceAll('"', '""')}"`)].join("\n"),
  );
  return list;
}

/** The longest list takes as long to parse as a request of a dry run has for counting, so the next request reuses it. */
const lastList = new LRUCache<string, Location[]>({ max: 1, ttl: 60_000, ttlAutopurge: true, updateAgeOnGet: true });

/** The distinct objects of a list, each of them checked against the allow-list. */
export async function readKeyList(services: Services, { bucket, list }: KeyList): Promise<Location[]> {
  const head = new HeadObjectCommand({ Bucket: services.dataBucket, Key: keyListKey(list) });
  const { ContentLength = 0, ETag } = await services.s3.send(head).catch((error: unknown) => {
    if (httpStatusOf(error) !== 404) throw error;
    throw new UsageError(`The key list ${list} has not been uploaded. PUT it to the link that came with its id.`);
  });
  checkListSize(ContentLength);
  const allowed = allowedSources(services);
  const name = JSON.stringify([list, ETag, bucket, allowed]);
  const objects = lastList.get(name) ?? objectsOf(await getBytes(services, keyListKey(list)), bucket, allowed);
  lastList.set(name, objects);
  return objects;
}

function objectsOf(bytes: Uint8Array, bucket: string, allowed: Location[]): Location[] {
  const objects = new Map<string, Location>();
  for (const entry of parseKeyList(bytes)) {
    const object = /^s3:\/\//i.test(entry) ? parseS3Url(entry) : { bucket, key: entry };
    if (Buffer.byteLength(object.key) > 1024)
      throw new UsageError(`"${entry.slice(0, 80)}…" in the key list is longer than an S3 key can be.`);
    checkAllowed(allowed, object);
    objects.set(urlOf(object), object);
  }
  return [...objects.values()];
}
