import { createReadStream, openSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import type { Call } from "./call.ts";
import { CHECKSUM_PREFIX, type Fields } from "./digests.ts";
import type { ObjectRecord } from "./disk.ts";
import { S3Error } from "./fauxqs.ts";

/** The headers that are stored with an object, keyed by their field names in `ObjectRecord`. */
export const KEPT_HEADERS = {
  contentType: "content-type",
  contentEncoding: "content-encoding",
  contentDisposition: "content-disposition",
  contentLanguage: "content-language",
  cacheControl: "cache-control",
} as const;

/** The query parameters by which a presigned URL overrides response headers. */
export const OVERRIDES = [...Object.values(KEPT_HEADERS), "expires"].map((name) => `response-${name}`);

/** A body up to this size is read whole, which is faster than streaming it. */
const SMALL_BYTES = 2 ** 20;

export const preconditionFailed = () =>
  new S3Error("PreconditionFailed", "A condition of the request does not hold.", 412);

export function hasEtag({ etag }: ObjectRecord, list: string): boolean {
  return list.split(",").some((tag) => ["*", etag.slice(1, -1)].includes(tag.trim().replace(/^W\/|"/g, "")));
}

/** Evaluates the conditional headers. Throws if a precondition fails, and returns false for "not modified". */
export function checkConditions(record: ObjectRecord, fields: Fields, prefix = ""): boolean {
  const [match, noneMatch] = [fields[`${prefix}if-match`], fields[`${prefix}if-none-match`]];
  // HTTP dates have whole seconds. A date that cannot be parsed is ignored.
  const laterByMs = (name: string) =>
    Date.parse(record.lastModified.toUTCString()) - Date.parse(fields[prefix + name] ?? "");
  if (match === undefined ? laterByMs("if-unmodified-since") > 0 : !hasEtag(record, match)) throw preconditionFailed();
  return noneMatch === undefined ? !(laterByMs("if-modified-since") <= 0) : !hasEtag(record, noneMatch);
}

/** Parses a Range header. Null means the whole object, which S3 also returns for a malformed range. */
export function rangeOf(header: string | undefined, size: number): { start: number; end: number } | null {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(header ?? "") ?? [];
  if ((!from && !to) || (from && to && Number(to) < Number(from))) return null;
  const start = from ? Number(from) : Math.max(0, size - Number(to));
  if (start >= size) throw new S3Error("InvalidRange", "The range lies outside the object.", 416);
  return { start, end: from && to ? Math.min(Number(to), size - 1) : size - 1 };
}

/** Streams an object's body. The file is opened synchronously, before an overwrite of the object can remove it. */
export function openBody({ store }: Call, bucket: string, key: string, range: { start: number; end: number } | null) {
  const fd = openSync(store.persistence.pathOf(store.persistence.fileOf(bucket, key) ?? ""), "r");
  return createReadStream("", { fd, ...range, highWaterMark: 1 << 20 });
}

/** GetObject and HeadObject. */
export async function getObject(call: Call): Promise<void> {
  const { store, bucket, key, fields, query, request, response } = call;
  const record = store.headObject(bucket, key);
  const validators = { etag: record.etag, "last-modified": record.lastModified.toUTCString() };
  if (!checkConditions(record, fields)) return void response.writeHead(304, validators).end();
  const size = record.contentLength;
  const range = rangeOf(fields.range, size);
  const hasChecksum = !range && record.checksumAlgorithm && fields["x-amz-checksum-mode"]?.toUpperCase() === "ENABLED";
  const headers = [
    ...Object.entries(record.metadata).map(([name, value]) => [`x-amz-meta-${name}`, value]),
    ...Object.entries(KEPT_HEADERS).map(([kept, name]) => [name, record[kept as keyof typeof KEPT_HEADERS]]),
    ...OVERRIDES.map((name) => [name.slice("response-".length), query.get(name)]),
    [CHECKSUM_PREFIX + record.checksumAlgorithm?.toLowerCase(), hasChecksum && record.checksumValue],
    ["x-amz-checksum-type", hasChecksum && record.checksumType],
    ["content-range", range && `bytes ${range.start}-${range.end}/${size}`],
  ];
  response.writeHead(range ? 206 : 200, {
    ...Object.fromEntries(headers.filter(([, value]) => typeof value === "string")),
    ...validators,
    "accept-ranges": "bytes",
    "content-length": range ? range.end - range.start + 1 : size,
  });
  if (request.method === "HEAD") response.end();
  else if (size > SMALL_BYTES) await pipeline(openBody(call, bucket, key, range), response);
  else response.end(store.persistence.readBody(bucket, key).subarray(range?.start, range ? range.end + 1 : size));
}
