// The operations of the local S3. Any request that is not listed here is answered with NotImplemented. Only some are
// passed to fauxqs, because it checks no digest and treats an unknown sub-resource as a plain put, get or delete.
import type { IncomingMessage, ServerResponse } from "node:http";
import { messageOf } from "../../../lib/model/errors.ts";
import { type Call, receiveDocument, sendXml } from "./call.ts";
import type { Fields } from "./digests.ts";
import { type Fauxqs, notImplemented, S3Error } from "./fauxqs.ts";
import { abortUpload, completeUpload, uploadPart } from "./multipart.ts";
import { getObject, OVERRIDES } from "./reading.ts";
import type { DiskS3Store } from "./store.ts";
import { deleteObject, deleteObjects, postObject, putObject } from "./writing.ts";

type Operation = (call: Call) => unknown;

const emulated: Operation = ({ fauxqs, request, response }) => fauxqs.handle(request, response);
const emulatedWithBody: Operation = async (call) =>
  call.fauxqs.replay(call.request, await receiveDocument(call), call.response);

/** Each key is the method, the target, and the sub-resources in alphabetical order. */
const OPERATIONS: Record<string, Operation | undefined> = {
  "GET service": emulated,
  "GET bucket": emulated,
  "HEAD bucket": emulated,
  "PUT bucket": emulatedWithBody,
  "DELETE bucket": emulated,
  "POST bucket": postObject,
  "POST bucket delete": deleteObjects,
  "GET bucket notification": emulated,
  "PUT bucket notification": emulatedWithBody,
  // The local S3 cannot set a location, versioning or tags, so these answers are always empty.
  "GET bucket location": (call) => sendXml(call, "LocationConstraint"),
  "GET bucket versioning": (call) => sendXml(call, "VersioningConfiguration"),
  "GET object tagging": (call) => call.store.headObject(call.bucket, call.key) && sendXml(call, "Tagging", "<TagSet/>"),
  "GET object": getObject,
  "HEAD object": getObject,
  "GET object attributes": emulated,
  "PUT object": putObject,
  "DELETE object": deleteObject,
  "POST object uploads": emulatedWithBody,
  "PUT object partNumber uploadId": uploadPart,
  "POST object uploadId": completeUpload,
  "DELETE object uploadId": abortUpload,
};

/** The query parameters that each operation takes. Any other parameter names a sub-resource. */
const PARAMETERS: Record<string, string[] | undefined> = {
  "GET bucket":
    "list-type prefix delimiter max-keys marker start-after continuation-token encoding-type fetch-owner".split(" "),
  "GET object": OVERRIDES,
  "HEAD object": OVERRIDES,
};
const SIGNING = /^(x-amz-.*|x-id|AWSAccessKeyId|Signature|Expires)$/i;

/**
 * Headers of unsupported features: tags, grants, locks, customer keys, websites, appending, renaming, If-Match on size
 * or time.
 */
const UNSUPPORTED_HEADERS =
  /^x-amz-(tagging$|grant-|object-lock-|bucket-object-lock-|.*server-side-encryption-customer-|website-|write-offset-|rename-|if-match-)/;
const PRIVATE_ACLS = [undefined, "private", "bucket-owner-full-control"];

function fieldsOf({ headers }: IncomingMessage, query: URLSearchParams): Fields {
  const presigned = [...query]
    .map(([name, value]) => [name.toLowerCase(), value])
    .filter(([name]) => name.startsWith("x-amz-"));
  return { ...Object.fromEntries(presigned), ...(headers as Fields) };
}

async function answer(store: DiskS3Store, fauxqs: Fauxqs, request: IncomingMessage, response: ServerResponse) {
  const [, bucket = "", encodedKey = "", search] = /^\/([^/?]*)\/?([^?]*)\??(.*)$/s.exec(request.url ?? "") ?? [];
  const [key, query] = [decodeURIComponent(encodedKey), new URLSearchParams(search)];
  const fields = fieldsOf(request, query);
  const action = `${request.method} ${key ? "object" : bucket ? "bucket" : "service"}`;
  // In a bucket without versions, "null" is the version of every object.
  const isPlain = ([name, value]: string[]) =>
    SIGNING.test(name) ||
    PARAMETERS[action]?.includes(name) ||
    (key && name === "versionId" && value === "null" && request.method !== "PUT");
  const resources = [...query].filter((parameter) => !isPlain(parameter)).map(([name]) => name);
  const operation = OPERATIONS[[action, ...resources.sort()].join(" ")];
  if (!operation) throw notImplemented(action + resources.map((name) => ` ?${name}`).join(""));
  const unsupported = PRIVATE_ACLS.includes(fields["x-amz-acl"])
    ? Object.keys(fields).find((name) => UNSUPPORTED_HEADERS.test(name) && fields[name])
    : "x-amz-acl";
  if (unsupported) throw notImplemented(`The header ${unsupported}`);
  if (Buffer.byteLength(key) > 1024) throw new S3Error("KeyTooLongError", "A key has at most 1,024 bytes.", 400);
  if (bucket && (action !== "PUT bucket" || resources.length > 0)) store.requireBucket(bucket);
  await operation({ store, fauxqs, request, response, bucket, key, query, fields });
}

export function serveS3(store: DiskS3Store, fauxqs: Fauxqs, request: IncomingMessage, response: ServerResponse): void {
  // A request with an Origin can only come from this server's own page. That page needs CORS when it is opened at
  // localhost, because its links name 127.0.0.1.
  if (request.headers.origin) response.setHeader("access-control-allow-origin", request.headers.origin);
  answer(store, fauxqs, request, response).catch((cause: unknown) => {
    if (response.headersSent) return void response.destroy();
    const [code, status] = cause instanceof URIError ? ["InvalidURI", 400] : ["InternalError", 500];
    const error = cause instanceof S3Error ? cause : new S3Error(code, messageOf(cause), status);
    request.resume();
    response.writeHead(error.statusCode, { "content-type": "application/xml" }).end(error.toXml());
  });
}
