import { createHash, randomBytes } from "node:crypto";
import { Readable } from "node:stream";
import { GetObjectCommand, PutObjectCommand, paginateListObjectsV2, S3 } from "@aws-sdk/client-s3";
import { Upload } from "@aws-sdk/lib-storage";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startBench } from "../support/local.ts";

const Bucket = "limbscan-inbox";
const LARGE = randomBytes(13 * 2 ** 20);
const SMALL = LARGE.subarray(0, 70_000);

let bench;
let s3;
beforeAll(async () => {
  bench = await startBench();
  const credentials = { accessKeyId: "any", secretAccessKey: "any" };
  s3 = new S3({
    endpoint: bench.emulators.url,
    credentials,
    region: "us-east-1",
    forcePathStyle: true,
    maxAttempts: 1,
  });
});
afterAll(() => bench.stop());

const put = (Key, Body, more) => s3.send(new PutObjectCommand({ Bucket, Key, Body, ...more }));

async function read(Key, Range) {
  const { Body } = await s3.send(new GetObjectCommand({ Bucket, Key, Range }));
  return Buffer.from(await Body.transformToByteArray());
}

const streamed = (key, bytes) => put(key, Readable.from([bytes]), { ContentLength: bytes.length });
const multipart = (Key, Body) => new Upload({ client: s3, params: { Bucket, Key, Body } }).done();
const curl = (key, body) =>
  fetch(`${bench.emulators.url}/${Bucket}/${key}`, {
    method: "PUT",
    body,
    headers: { "content-type": "application/x-www-form-urlencoded" },
  });

test.each([
  ["a small put", put, SMALL],
  ["a large put", put, LARGE],
  ["an empty put", put, Buffer.alloc(0)],
  ["a small stream in checksummed chunks", streamed, SMALL],
  ["a large stream in checksummed chunks", streamed, LARGE],
  ["a multipart upload", multipart, LARGE],
  ["an unsigned put with curl's content type", curl, SMALL],
])("%s is read back whole", async (name, send, bytes) => {
  const key = name.replaceAll(/\W/g, "-");
  await send(key, bytes);
  expect((await read(key)).equals(bytes)).toBe(true);
});

test("a range of a large object is those bytes", async () => {
  await put("ranged", LARGE);
  expect(await read("ranged", "bytes=100-199")).toEqual(LARGE.subarray(100, 200));
  expect(await read("ranged", "bytes=-10")).toEqual(LARGE.subarray(-10));
});

test("a key may be both an object and the prefix of another", async () => {
  await put("both", "outer");
  await put("both/inner", "inner");
  expect([String(await read("both")), String(await read("both/inner"))]).toEqual(["outer", "inner"]);
});

test("a listing gives every key once, in byte order, across pages", async () => {
  const keys = ["list/A", "list/B", "list/Z", "list/_", "list/a", "list/a b", "list/b", "list/é"];
  for (const key of keys.toReversed()) await put(key, "x");
  const listed = [];
  for await (const page of paginateListObjectsV2({ client: s3, pageSize: 3 }, { Bucket, Prefix: "list/" })) {
    listed.push(...page.Contents.map((object) => object.Key));
  }
  expect(listed).toEqual(keys);
});

async function raw(method, target, { body, headers } = {}) {
  const answer = await fetch(`${bench.emulators.url}/${target}`, { method, body, headers });
  const text = await answer.text();
  return { status: answer.status, headers: answer.headers, text, code: /<Code>(\w+)/.exec(text)?.[1] };
}

/** The object's content, and all that a request could have changed about it. */
async function stateOf(Key) {
  const { $metadata, ...head } = await s3.headObject({ Bucket, Key });
  return { ...head, content: String(await read(Key)) };
}

const codeOf = (promise) =>
  promise.then(
    () => "accepted",
    ({ name }) => name,
  );

const SUB_RESOURCES = (
  "abac accelerate acl analytics attributes cors delete encryption intelligent-tiering inventory legal-hold lifecycle " +
  "location logging metadataConfiguration metadataTable metrics notification object-lock ownershipControls partNumber=1 " +
  "policy policyStatus publicAccessBlock renameObject replication requestPayment restore retention select&select-type=2 " +
  "session tagging %74agging tagging&x-id=PutObject torrent uploadId uploadId=none uploadId=&partNumber=1 uploads " +
  "versionId=3 versioning versions website yet-to-be-invented"
).split(" ");

test("no sub-resource, read or written, gives or changes the object or its bucket", async () => {
  await put("kept", "the content", { Metadata: { note: "a" } });
  await s3.createBucket({ Bucket: "empty" });
  const before = await stateOf("kept");
  const served = [];
  for (const [target, path] of Object.entries({
    object: `${Bucket}/kept`,
    bucket: "empty",
    slash: "empty/",
    inbox: Bucket,
  })) {
    for (const resource of SUB_RESOURCES.filter((name) => target !== "inbox" || name !== "notification")) {
      for (const method of ["GET", "HEAD", "PUT", "POST", "DELETE"]) {
        const body = method.startsWith("P") ? "<Tagging><Tag><Key>kept</Key></Tag></Tagging>" : undefined;
        const { status, text } = await raw(method, `${path}?${resource}`, { body });
        expect(text).not.toMatch(/the content|ListBucketResult/);
        if (status !== 501 && /object|bucket/.test(target)) served.push(`${method} ${target} ${resource}: ${status}`);
      }
    }
  }
  expect(served).toEqual([
    "GET object attributes: 200",
    "GET object tagging: 200",
    "GET object %74agging: 200",
    "GET object tagging&x-id=PutObject: 200",
    "POST object uploadId: 404",
    "DELETE object uploadId: 404",
    "POST object uploadId=none: 404",
    "DELETE object uploadId=none: 404",
    "PUT object uploadId=&partNumber=1: 404",
    "POST object uploads: 200",
    "POST bucket delete: 400",
    "GET bucket location: 200",
    "GET bucket notification: 200",
    "PUT bucket notification: 400",
    "GET bucket versioning: 200",
  ]);
  expect(await stateOf("kept")).toEqual(before);
  expect(await codeOf(s3.headBucket({ Bucket: "empty" }))).toBe("accepted");
});

test("what is not done is refused as NotImplemented, when a header asks for it too", async () => {
  await put("asked", "old");
  const Key = "asked";
  const calls = [
    s3.putObjectTagging({ Bucket, Key, Tagging: { TagSet: [] } }),
    s3.deleteObject({ Bucket, Key, VersionId: "3" }),
    s3.deleteObjects({ Bucket, Delete: { Objects: [{ Key, VersionId: "3" }] } }),
    put(Key, "new", { Tagging: "a=b" }),
    put(Key, "new", { ACL: "public-read" }),
    put(Key, "new", { WriteOffsetBytes: 3 }),
  ];
  expect(await Promise.all(calls.map(codeOf))).toEqual(calls.map(() => "NotImplemented"));
  expect(String(await read(Key))).toBe("old");
});

describe("digests", () => {
  const digest = (name, bytes, encoding = "base64") => createHash(name).update(bytes).digest(encoding);
  const hex = (text) => Buffer.from(text, "hex").toString("base64");
  // The CRCs are the check values of their catalogue entries.
  const DIGESTS = {
    "content-md5": digest("md5", "123456789"),
    "x-amz-checksum-crc32": hex("cbf43926"),
    "x-amz-checksum-crc32c": hex("e3069283"),
    "x-amz-checksum-crc64nvme": hex("ae8b14860a799888"),
    "x-amz-checksum-sha1": digest("sha1", "123456789"),
    "x-amz-checksum-sha256": digest("sha256", "123456789"),
    "x-amz-content-sha256": digest("sha256", "123456789", "hex"),
  };

  test.each(Object.entries(DIGESTS))("%s lets only its own body in", async (name, value) => {
    const send = (body) => raw("PUT", `${Bucket}/${name}`, { body, headers: { [name]: value } });
    expect((await send("123456789")).status).toBe(200);
    for (const body of ["123456780", "", LARGE]) expect((await send(body)).code).toMatch(/BadDigest|SHA256Mismatch/);
    expect(String(await read(name))).toBe("123456789");
  });

  test("are checked in a trailer, a link, a form and a list of deletions", async () => {
    await put("digest", "old");
    const [name, target] = ["x-amz-checksum-crc32", `${Bucket}/digest`];
    const chunked = (trailer) => ({
      body: `9\r\n123456780\r\n0\r\n${trailer}\r\n\r\n`,
      headers: { "content-encoding": "aws-chunked", "x-amz-decoded-content-length": "9", "x-amz-trailer": name },
    });
    const form = (content) => {
      const body = new FormData();
      for (const field of [
        ["key", "digest"],
        [name, DIGESTS[name]],
        ["file", new Blob([content])],
      ])
        body.set(...field);
      return { body };
    };
    const deletion = "<Delete><Object><Key>digest</Key></Object></Delete>";
    const answers = [
      await raw("PUT", target, chunked(`${name}:${DIGESTS[name]}`)),
      await raw("PUT", `${target}?${name}=${encodeURIComponent(DIGESTS[name])}`, { body: "new" }),
      await raw("POST", Bucket, form("new")),
      await raw("POST", `${Bucket}?delete`, { body: deletion, headers: { "content-md5": DIGESTS["content-md5"] } }),
      await raw("PUT", target, chunked("")),
      await raw("PUT", target, { body: "new", headers: { "content-md5": "short" } }),
    ];
    expect(answers.map(({ code }) => code)).toEqual([
      ...Array(4).fill("BadDigest"),
      "MalformedTrailerError",
      "InvalidDigest",
    ]);
    expect(String(await read("digest"))).toBe("old");
    await raw("POST", Bucket, form("123456789"));
    expect(String(await read("digest"))).toBe("123456789");
  });

  test("are checked for a part, for the list of parts and for the whole", async () => {
    const upload = { Bucket, Key: "parts" };
    upload.UploadId = (await s3.createMultipartUpload(upload)).UploadId;
    const part = (more) => s3.uploadPart({ ...upload, PartNumber: 1, Body: "123456789", ...more });
    expect(await codeOf(part({ ContentMD5: digest("md5", "other") }))).toBe("BadDigest");
    const { ETag } = await part();
    const complete = (listed, more) =>
      codeOf(
        s3.completeMultipartUpload({
          ...upload,
          MultipartUpload: { Parts: [{ PartNumber: 1, ETag, ...listed }] },
          ...more,
        }),
      );
    expect(await complete({ ChecksumCRC32: "AAAAAA==" })).toBe("InvalidPart");
    expect(await complete({}, { ChecksumCRC32: "AAAAAA==" })).toBe("BadDigest");
    expect(await codeOf(read("parts"))).toBe("NoSuchKey");
    expect(await complete({}, { ChecksumCRC32: DIGESTS["x-amz-checksum-crc32"] })).toBe("accepted");
  });
});

test("DeleteObjects deletes the keys that it is given, whatever they hold", async () => {
  const keys = ["gone/a&<b>'\"", "gone/line\r\nend", "gone/&amp; é"];
  for (const key of [...keys, "gone/not"]) await put(key, "x");
  const Objects = [...keys.map((Key) => ({ Key })), { Key: "gone/not", ETag: '"other"' }];
  const { Deleted, Errors } = await s3.deleteObjects({ Bucket, Delete: { Objects } });
  expect([Deleted.map(({ Key }) => Key), Errors.map(({ Code }) => Code)]).toEqual([keys, ["PreconditionFailed"]]);
  expect((await s3.listObjectsV2({ Bucket, Prefix: "gone/" })).Contents.map(({ Key }) => Key)).toEqual(["gone/not"]);
});

test("conditions hold for reading, writing, copying and deleting, and one of racing writers wins", async () => {
  const Key = "conditional";
  const race = await Promise.all([LARGE, SMALL, "x"].map((body) => codeOf(put(Key, body, { IfNoneMatch: "*" }))));
  expect(race.sort()).toEqual(["PreconditionFailed", "PreconditionFailed", "accepted"]);
  const { ETag, LastModified } = await s3.headObject({ Bucket, Key });
  const IfMatch = '"other"';
  const copy = { Bucket, Key: "copy", CopySource: `${Bucket}/${Key}`, CopySourceIfMatch: IfMatch };
  const calls = [
    put(Key, "y", { IfMatch }),
    s3.getObject({ Bucket, Key, IfMatch }),
    s3.deleteObject({ Bucket, Key, IfMatch }),
    s3.copyObject(copy),
  ];
  expect(await Promise.all(calls.map(codeOf))).toEqual(calls.map(() => "PreconditionFailed"));
  for (const headers of [{ "if-none-match": ETag }, { "if-modified-since": LastModified.toUTCString() }])
    expect((await raw("GET", `${Bucket}/${Key}`, { headers })).status).toBe(304);
  expect(await codeOf(put(Key, "y", { IfMatch: ETag }))).toBe("accepted");
});

test("a copy keeps the content and its headers, and a link can ask for others", async () => {
  await put("source é", LARGE, { ContentDisposition: "inline", Metadata: { note: "a" } });
  await s3.copyObject({ Bucket, Key: "copied", CopySource: `${Bucket}/${encodeURIComponent("source é")}` });
  expect((await read("copied")).equals(LARGE)).toBe(true);
  const head = await s3.headObject({ Bucket, Key: "copied", ResponseContentType: "text/csv" });
  expect(head).toMatchObject({ ContentDisposition: "inline", ContentType: "text/csv", Metadata: { note: "a" } });
});
