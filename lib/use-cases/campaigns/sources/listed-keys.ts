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

/** Cached for the next request of a dry run: parsing the largest list takes as long as a request may count. */
const lastList = new LRUCache<string, Location[][]>({ max: 1, ttl: 60_000, ttlAutopurge: true, updateAgeOnGet: true });

/** A list's distinct entries, checked against the allow-list, and grouped by the text before their first "#". */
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
    if (interpretationsOf(entry).length === 0)
      throw new UsageError(`"${text.slice(0, 80)}…" in the key list is longer than an S3 key can be.`);
    checkAllowed(allowed, entry, KEY_HINT);
    entries.set(urlOf(entry), entry);
  }
  const urls = [...entries.keys()].sort();
  // Drop the folder markers of an S3 inventory. A folder listed without its files is a mistake, and is reported.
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

/** The ways to split an entry into `key#member`, likeliest first. Both a key and a member may contain a "#". */
function interpretationsOf({ key }: Location): { key: string; member?: string }[] {
  const cuts = [...key.matchAll(/(?<=.)#/g)].map(({ index }) => ({
    key: key.slice(0, index),
    member: key.slice(index + 1),
  }));
  const named = cuts.filter((cut) => BUNDLE_NAME.test(cut.key));
  return [...new Set([...named, { key }, ...cuts.reverse()])].filter(
    (each) => Buffer.byteLength(each.key) <= LONGEST_KEY_BYTES,
  );
}

/** The distinct objects that one group of entries names. */
async function filesOf(services: Services, group: Location[], allowed: Location[]): Promise<SourceFile[]> {
  const { bucket } = group[0];
  const sizes = new Map<string, number | null>();
  const resolve = async (entry: Location) => {
    const interpretations = interpretationsOf(entry);
    for (const { key, member } of interpretations) {
      if (isFolderMarker(key) || !isAllowed(allowed, { bucket, key })) continue;
      if (!sizes.has(key)) sizes.set(key, await sizeOf(services, { bucket, key }));
      if (sizes.get(key) !== null) return { key, member };
    }
    return interpretations.find(({ key }) => isAllowed(allowed, { bucket, key })) ?? { key: entry.key };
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
