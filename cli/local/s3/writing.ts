import { type Call, elements, malformed, receiveDocument, receiveFile, sendXml, tags } from "./call.ts";
import { CHECKSUM_PREFIX, Digests, type Fields } from "./digests.ts";
import type { Description, ObjectRecord } from "./disk.ts";
import { notImplemented, S3Error } from "./fauxqs.ts";
import { checkConditions, hasEtag, KEPT_HEADERS, openBody, preconditionFailed, rangeOf } from "./reading.ts";
import type { WrittenBody } from "./store.ts";

const META_PREFIX = "x-amz-meta-";
const MOST_DELETIONS = 1000;

function descriptionOf(fields: Fields): Description {
  const metadata = Object.entries(fields).filter(([name]) => name.startsWith(META_PREFIX));
  return {
    ...Object.fromEntries(Object.entries(KEPT_HEADERS).map(([kept, name]) => [kept, fields[name]])),
    contentType: fields["content-type"] ?? "application/octet-stream",
    contentEncoding: fields["content-encoding"]?.replace(/,?\s*aws-chunked\s*,?/, "") || undefined,
    metadata: Object.fromEntries(metadata.map(([name, value]) => [name.slice(META_PREFIX.length), value ?? ""])),
  };
}

/**
 * Stores `body` as the object. The conditions are checked and the object is written synchronously, so only one of two
 * racing conditional writes succeeds.
 */
export function commit(call: Call, description: Description, body: WrittenBody, event: string): ObjectRecord {
  const { store, bucket, key, fields } = call;
  try {
    store.requireBucket(bucket);
    const { "if-match": match, "if-none-match": noneMatch } = fields;
    if (noneMatch !== undefined && noneMatch !== "*") throw notImplemented("If-None-Match with an ETag, on a write,");
    if (noneMatch && store.peekObject(bucket, key)) throw preconditionFailed();
    if (match !== undefined && !hasEtag(store.headObject(bucket, key), match)) throw preconditionFailed();
  } catch (error) {
    store.persistence.removeFile(body.file);
    throw error;
  }
  return store.adoptObject(bucket, key, description, body, event);
}

export function sendWritten({ response }: Call, { md5, checksum }: WrittenBody): void {
  response.writeHead(200, {
    etag: `"${md5}"`,
    ...(checksum && { [CHECKSUM_PREFIX + checksum.algorithm]: checksum.value }),
  });
  response.end();
}

/** The object that `x-amz-copy-source` names, and a copy of its body or of the range asked for. */
export async function copyOfSource(call: Call): Promise<{ source: ObjectRecord; body: WrittenBody }> {
  const { store, fields } = call;
  const [path, version = "versionId=null"] = (fields["x-amz-copy-source"] ?? "").split("?");
  if (version !== "versionId=null") throw notImplemented("A version of an object");
  const [, bucket, key] = /^\/?([^/]+)\/(.+)$/s.exec(decodeURIComponent(path)) ?? [];
  if (!key) throw new S3Error("InvalidArgument", "The source of a copy is a bucket and a key.", 400);
  const source = store.headObject(bucket, key);
  if (!checkConditions(source, fields, "x-amz-copy-source-")) throw preconditionFailed();
  const asked = fields["x-amz-copy-source-range"];
  const range = rangeOf(asked, source.contentLength);
  if (asked && (!call.query.has("uploadId") || asked !== `bytes=${range?.start}-${range?.end}`))
    throw new S3Error(
      "InvalidArgument",
      "The range of a copy is bytes=first-last, within the source, for a part.",
      400,
    );
  const isItself = bucket === call.bucket && key === call.key && !call.query.has("uploadId");
  if (isItself && fields["x-amz-metadata-directive"] !== "REPLACE" && !fields["x-amz-storage-class"])
    throw new S3Error("InvalidRequest", "A copy of an object to itself must change something about it.", 400);
  return { source, body: await store.writeBody(openBody(call, bucket, key, range), new Digests({})) };
}

/** PutObject and CopyObject. */
export async function putObject(call: Call): Promise<void> {
  const { fields } = call;
  if (fields["x-amz-copy-source"] === undefined) {
    const body = await receiveFile(call);
    commit(call, descriptionOf(fields), body, "Put");
    return sendWritten(call, body);
  }
  const { source, body } = await copyOfSource(call);
  const description = fields["x-amz-metadata-directive"] === "REPLACE" ? descriptionOf(fields) : source;
  const { etag, lastModified } = commit(call, description, body, "Copy");
  sendXml(call, "CopyObjectResult", tags({ ETag: etag, LastModified: lastModified.toISOString() }));
}

/** PostObject, an upload by HTML form. The digests of the file are in the form's fields, not in headers. */
export async function postObject(call: Call): Promise<void> {
  const type = call.fields["content-type"] ?? "";
  if (!type.startsWith("multipart/form-data")) throw notImplemented("A POST that is not a form");
  const body = await receiveDocument(call);
  const form = await new Response(body, { headers: { "content-type": type } }).formData().catch(() => {
    throw new S3Error("MalformedPOSTRequest", "The body is not a valid form.", 400);
  });
  const fields = Object.fromEntries([...form].map(([name, value]) => [name.toLowerCase(), String(value)]));
  if (!form.has("file") || !fields.key) throw new S3Error("InvalidArgument", "A form needs a key and a file.", 400);
  new Digests(fields).update(Buffer.from(await new Blob(form.getAll("file")).arrayBuffer())).verify();
  await call.fauxqs.replay(call.request, body, call.response);
}

export function deleteObject({ store, bucket, key, fields, response }: Call): void {
  const match = fields["if-match"];
  if (match !== undefined && !hasEtag(store.headObject(bucket, key), match)) throw preconditionFailed();
  store.deleteObject(bucket, key);
  response.writeHead(204).end();
}

export async function deleteObjects(call: Call): Promise<void> {
  const { store, bucket } = call;
  const xml = (await receiveDocument(call)).toString();
  const objects = elements(xml, "Object");
  if (objects.length === 0 || objects.length > MOST_DELETIONS || objects.some(({ Key }) => !Key))
    throw malformed(`it must name 1 to ${MOST_DELETIONS} keys`);
  if (
    objects.some(
      ({ Key: _, ETag: __, VersionId = "null", ...rest }) => VersionId !== "null" || Object.keys(rest).length > 0,
    )
  )
    throw notImplemented("Deleting by version, size or date");
  const isQuiet = /<Quiet>\s*true/i.test(xml);
  const results = objects.map(({ Key = "", ETag }) => {
    const record = store.peekObject(bucket, Key);
    if (ETag !== undefined && !(record && hasEtag(record, ETag)))
      return `<Error>${tags({ Key, Code: record ? "PreconditionFailed" : "NoSuchKey", Message: "It has no such ETag." })}</Error>`;
    store.deleteObject(bucket, Key);
    return isQuiet ? "" : `<Deleted>${tags({ Key })}</Deleted>`;
  });
  sendXml(call, "DeleteResult", results.join(""));
}
