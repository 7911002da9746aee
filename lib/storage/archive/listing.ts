/** The public archive, or a mirror of it, as plain unsigned HTTP: S3's ListObjectsV2, and a GET for each file. */
import { text } from "node:stream/consumers";
import { ARCHIVE, type ArchiveDays, keyRange } from "../../model/archive.ts";
import { chooseByDay } from "../../model/archive-days.ts";
import { UsageError } from "../../model/errors.ts";
import { cutShort } from "../http/exchange.ts";
import { hedger } from "../http/hedge.ts";
import { reach } from "../http/reach.ts";
import { isCutListing } from "./cut-listing.ts";

export interface ArchiveFile {
  key: string;
  size: number;
  /** Changes when the content does. */
  version: string;
}

const hedge = hedger();

const ENTITIES: Record<string, string> = { amp: "&", apos: "'", gt: ">", lt: "<", quot: '"' };

/** S3's answers are flat enough to need no parser: no element that is read here has attributes or children. */
export function xmlText(xml: string, name: string): string | undefined {
  return new RegExp(`<${name}>([^<]*)</${name}>`)
    .exec(xml)?.[1]
    .replace(/&#(x[\da-f]{1,5}|\d{1,6});|&(\w+);/gi, (entity, code, word) =>
      code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[word] ?? entity),
    );
}

/** As in "403 AccessDenied". */
export function statusText(status: number, xml: string): string {
  return `${status} ${xmlText(xml, "Code")?.slice(0, 60) ?? ""}`.trim();
}

/** The bucket's address, ending in a slash so that keys resolve below it. */
export function archiveUrl(mirror = `https://${ARCHIVE.bucket}.s3.amazonaws.com`): URL {
  const url = URL.canParse(mirror) ? new URL(mirror) : null;
  if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash) {
    throw new UsageError(`The archive's address must be an http or https URL with no query, not "${mirror}".`);
  }
  url.pathname = url.pathname.replace(/\/?$/, "/");
  return url;
}

async function listPage(archive: URL, query: Record<string, string>, signal?: AbortSignal) {
  const url = new URL(`?${new URLSearchParams({ "list-type": "2", "encoding-type": "url", ...query })}`, archive);
  let xml = "";
  const answer = await reach(url, {
    signal,
    hedge,
    async consume(body) {
      const received = await text(body);
      if (isCutListing(received)) throw cutShort(url, "the listing has no end");
      xml = received;
    },
  });
  if (!answer.ok || !/<\/ListBucketResult>\s*$/.test(xml)) {
    const cause = answer.ok
      ? "with something else than a whole S3 listing"
      : statusText(answer.status, await answer.text());
    throw new Error(`The archive at ${archive.origin}${archive.pathname} cannot be listed: it answered ${cause}.`);
  }
  const isEncoded = xmlText(xml, "EncodingType") === "url";
  const files = (xml.match(/<Contents>.*?<\/Contents>/gs) ?? []).map((entry): ArchiveFile => {
    const [key = "", size, tag, time] = ["Key", "Size", "ETag", "LastModified"].map((name) => xmlText(entry, name));
    return {
      key: isEncoded ? decodeURIComponent(key.replaceAll("+", " ")) : key,
      size: Number(size ?? 0),
      version: tag?.replaceAll('"', "") ?? `${size} ${time}`,
    };
  });
  return { files, isLast: xmlText(xml, "IsTruncated") !== "true", token: xmlText(xml, "NextContinuationToken") };
}

/** The files of one layout in the order of their keys, a page at a time. Folder markers are left out. */
async function* listLayout(archive: URL, range: ReturnType<typeof keyRange>, signal?: AbortSignal) {
  const { prefix, after, before } = range;
  for (let from: Record<string, string> = { "start-after": after }; ; ) {
    const { files, isLast, token } = await listPage(archive, { prefix, ...from }, signal);
    yield files.filter(({ key }) => key > after && key < before && !/(\/|_\$folder\$)$/.test(key));
    if (isLast || files.some(({ key }) => key >= before)) return;
    if (!token || token === from["continuation-token"]) {
      throw new Error(`The listing of ${archive.origin} breaks off with no way to go on. It must speak ListObjectsV2.`);
    }
    from = { "continuation-token": token };
  }
}

/** Each day that has files, in the layout that is chosen for it. */
export function listDays(archive: URL, days: ArchiveDays, signal?: AbortSignal) {
  return chooseByDay(days.prefixes, (prefix) => listLayout(archive, keyRange(prefix, days), signal));
}
