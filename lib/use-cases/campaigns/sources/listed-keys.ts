import { LRUCache } from "lru-cache";
import pMap from "p-map";
import { UsageError } from "../../../model/errors.ts";
import { getKeyList, headKeyList, putKeyList } from "../../../storage/campaigns/documents.ts";
import type { KeyList, SourceFile } from "../../../storage/campaigns/selection.ts";
import { digest } from "../../../storage/cloud/digest.ts";
import { isProbe } from "../../../storage/cloud/files.ts";
import { HEADS_IN_FLIGHT, sizeOf } from "../../../storage/cloud/objects.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { BUNDLE_NAME, CAMPAIGN } from "../settings.ts";
import { allowedSources, checkAllowed, isAllowed, type Location, parseS3Url, urlOf } from "./allow-list.ts";
import type { Page } from "./file-sets.ts";
import { checkListSize, parseKeyList } from "./key-list.ts";
import { isFolderMarker } from "./non-data.ts";

const LONGEST_KEY_BYTES = 1024;

const KEY_HINT =
  "A key is the exact name of one S3 object, with its letter case. It has no leading slash or bucket name, is not " +
  "URL-encoded, and is no folder, https address or local path. A URL has the form s3://bucket/key.";

/** The message for a listed key that names no object. */
export const NO_SUCH_KEY = `There is no object under this key. ${KEY_HINT}`;

/** Stores keys as a list that is named by its content, so that a repeated request stores no second one. */
export async function saveKeys(services: Services, keys: string[]): Promise<string> {
  const broken = keys.find((key) => /[\r\n\0]/.test(key));
  if (broken) throw new UsageError(`The key ${JSON.stringify(broken)} holds a line break. Name it by its prefix.`);
  const text = ["key", ...keys.map((key) => `"${key.replaceAll('"', '""')}"`)].join("\n");
  const list = digest(text, 32);
  await putKeyList(services, list, text);
  return list;
}

/** The longest list takes as long to parse as a request of a dry run has for counting, so the next request reuses it. */
const lastList = new LRUCache<string, Location[][]>({ max: 1, ttl: 60_000, ttlAutopurge: true, updateAgeOnGet: true });

/** The distinct entries of a list, checked against the allow-list. Those that may be of one bundle are together. */
export async function readKeyList(services: Services, { bucket, list }: KeyList): Promise<Location[][]> {
  const head = await headKeyList(services, list);
  if (!head)
    throw new UsageError(`The key list ${list} has not been uploaded. PUT it to the link that came with its id.`);
  checkListSize(head.bytes);
  const allowed = allowedSources(services);
  const name = JSON.stringify([list, head.etag, bucket, allowed]);
  const groups = lastList.get(name) ?? groupsOf(await getKeyList(services, list), bucket, allowed);
  lastList.set(name, groups);
  return groups;
}

function groupsOf(bytes: Uint8Array, bucket: string, allowed: Location[]): Location[][] {
  const entries = new Map<string, Location>();
  for (const text of parseKeyList(bytes)) {
    const entry = /^s3:\/\//i.test(text) ? parseS3Url(text) : { bucket, key: text };
    if (readingsOf(entry).length === 0)
      throw new UsageError(`"${text.slice(0, 80)}…" in the key list is longer than an S3 key can be.`);
    checkAllowed(allowed, entry, KEY_HINT);
    entries.set(urlOf(entry), entry);
  }
  const urls = [...entries.keys()].sort();
  // An inventory has the markers of its folders beside their files. A folder that stands alone is a slip.
  for (const [at, url] of urls.entries())
    if (url.endsWith("/") ? urls[at + 1]?.startsWith(url) : isFolderMarker(url)) entries.delete(url);

  const groups = new Map<string, Location[]>();
  for (const [url, entry] of entries) {
    const [stem] = url.split("#", 1);
    const group = groups.get(stem) ?? [];
    if (group.push(entry) === 1) groups.set(stem, group);
  }
  return [...groups.values()];
}

/** A summary's source is `key#member` for a bundle, and both keys and members may hold a "#". The likeliest is first. */
function readingsOf({ key }: Location): { key: string; member?: string }[] {
  const cuts = [...key.matchAll(/(?<=.)#/g)].map(({ index }) => ({
    key: key.slice(0, index),
    member: key.slice(index + 1),
  }));
  const named = cuts.filter((cut) => BUNDLE_NAME.test(cut.key));
  return [...new Set([...named, { key }, ...cuts.reverse()])].filter(
    (each) => Buffer.byteLength(each.key) <= LONGEST_KEY_BYTES,
  );
}

/** The objects that entries with one stem name, each of them once. */
async function filesOf(services: Services, group: Location[], allowed: Location[]): Promise<SourceFile[]> {
  const { bucket } = group[0];
  const sizes = new Map<string, number | null>();
  const resolve = async (entry: Location) => {
    const readings = readingsOf(entry);
    for (const { key, member } of readings) {
      if (isFolderMarker(key) || !isAllowed(allowed, { bucket, key })) continue;
      if (!sizes.has(key)) sizes.set(key, await sizeOf(services, { bucket, key }));
      if (sizes.get(key) !== null) return { key, member };
    }
    return readings.find(({ key }) => isAllowed(allowed, { bucket, key })) ?? { key: entry.key };
  };
  const files = new Map<string, SourceFile>();
  for (const entry of group) {
    const { key, member } = await resolve(entry);
    const file = files.get(key) ?? { bucket, key, bytes: sizes.get(key) ?? null, members: [] };
    if (member === undefined) delete file.members;
    else file.members?.push(member);
    files.set(key, file);
  }
  return [...files.values()].filter((file) => !isProbe(services, file));
}

export async function* keyListPages(services: Services, list: KeyList, from: string | null): AsyncGenerator<Page> {
  const groups = await readKeyList(services, list);
  const allowed = allowedSources(services);
  const inFlight = { concurrency: HEADS_IN_FLIGHT };
  let start = Number(from);
  do {
    const page = groups.slice(start, start + CAMPAIGN.pageFiles);
    const files = (await pMap(page, (group) => filesOf(services, group, allowed), inFlight)).flat();
    start += CAMPAIGN.pageFiles;
    yield { files, cursor: start < groups.length ? String(start) : null };
  } while (start < groups.length);
}
