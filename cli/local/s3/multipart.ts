import { createReadStream } from "node:fs";
import { type Call, elements, malformed, receiveDocument, receiveFile, sendXml, tags } from "./call.ts";
import { badDigest, CHECKSUM_PREFIX, checksumAlgorithm, Digests, digester, type Fields } from "./digests.ts";
import { S3Error } from "./fauxqs.ts";
import type { WrittenBody } from "./store.ts";
import { commit, copyOfSource, sendWritten } from "./writing.ts";

const MOST_PARTS = 10_000;
const SMALLEST_PART_BYTES = 5 * 2 ** 20;

function uploadOf({ store, bucket, key, query }: Call) {
  const id = query.get("uploadId") ?? "";
  const upload = store.getMultipartUpload(id);
  if (upload?.bucket !== bucket || upload.key !== key)
    throw new S3Error("NoSuchUpload", "There is no such multipart upload. Start it again.", 404);
  return { id, upload };
}

/** UploadPart and UploadPartCopy. */
export async function uploadPart(call: Call): Promise<void> {
  const { id } = uploadOf(call);
  const number = Number(call.query.get("partNumber"));
  if (!(Number.isInteger(number) && number >= 1 && number <= MOST_PARTS))
    throw new S3Error("InvalidArgument", `A part has a number from 1 to ${MOST_PARTS}.`, 400);
  const isCopy = call.fields["x-amz-copy-source"] !== undefined;
  const body = isCopy ? (await copyOfSource(call)).body : await receiveFile(call);
  call.store.adoptPart(id, number, body);
  if (isCopy) sendXml(call, "CopyPartResult", tags({ ETag: `"${body.md5}"`, LastModified: new Date().toISOString() }));
  else sendWritten(call, body);
}

function listedParts({ store }: Call, id: string, listed: Fields[]): WrittenBody[] {
  if (listed.length === 0) throw malformed("it lists no part");
  if (listed.some(({ PartNumber }, k) => Number(PartNumber) <= Number(listed[k - 1]?.PartNumber)))
    throw new S3Error("InvalidPartOrder", "The parts must be listed by rising number.", 400);
  const parts = listed.map(({ PartNumber, ETag, ...checksums }) => {
    const part = store.partOf(id, Number(PartNumber));
    const matches = Object.values(checksums).every((value) => value === part?.checksum?.value);
    if (!part || ETag?.replaceAll('"', "") !== part.md5 || !matches)
      throw new S3Error("InvalidPart", `Part ${PartNumber} was not uploaded with this ETag and checksum.`, 400);
    return part;
  });
  if (parts.slice(0, -1).some(({ size }) => size < SMALLEST_PART_BYTES))
    throw new S3Error("EntityTooSmall", "Every part but the last has at least 5 MiB.", 400);
  return parts;
}

/** A digest of the parts' digests, followed by their count. */
function composite(algorithm: string, digests: Buffer[], encoding: "hex" | "base64"): string {
  const running = digester(algorithm);
  running.update(Buffer.concat(digests));
  return `${running.digest().toString(encoding)}-${digests.length}`;
}

export async function completeUpload(call: Call): Promise<void> {
  const { store, bucket, key, fields } = call;
  const { id, upload } = uploadOf(call);
  // In this request the checksum headers describe the whole object. Only the other digests describe the XML body.
  const ofBody = Object.entries(fields).filter(([name]) => !name.startsWith(CHECKSUM_PREFIX));
  const xml = await receiveDocument(call, Object.fromEntries(ofBody));
  const parts = listedParts(call, id, elements(xml.toString(), "Part"));
  const size = fields["x-amz-mp-object-size"];
  if (size !== undefined && Number(size) !== parts.reduce((sum, part) => sum + part.size, 0))
    throw new S3Error("InvalidRequest", "The parts do not add up to x-amz-mp-object-size.", 400);

  const algorithm = checksumAlgorithm(fields);
  const name = CHECKSUM_PREFIX + algorithm;
  const stated = fields[name];
  let ofObject: Fields = {};
  if (algorithm && stated) {
    const ofParts = composite(
      algorithm,
      parts.map((part) => Buffer.from(part.checksum?.value ?? "", "base64")),
      "base64",
    );
    if (stated !== ofParts && `${stated}-${parts.length}` !== ofParts) ofObject = { [name]: stated };
    if (ofObject[name] && fields["x-amz-checksum-type"] === "COMPOSITE") throw badDigest(name);
  }
  async function* joined() {
    for (const { file } of parts) yield* createReadStream(store.persistence.pathOf(file), { highWaterMark: 1 << 20 });
  }
  const body = await store.writeBody(joined(), new Digests(ofObject));
  const md5 = composite(
    "md5",
    parts.map((part) => Buffer.from(part.md5, "hex")),
    "hex",
  );
  const { etag } = commit(call, upload, { ...body, md5 }, "CompleteMultipartUpload");
  store.abortMultipartUpload(id);
  const location = `http://${fields.host}${call.request.url?.split("?")[0]}`;
  sendXml(call, "CompleteMultipartUploadResult", tags({ Location: location, Bucket: bucket, Key: key, ETag: etag }));
}

export function abortUpload(call: Call): void {
  call.store.abortMultipartUpload(uploadOf(call).id);
  call.response.writeHead(204).end();
}
