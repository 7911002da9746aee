import { GetObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { respond } from "../../lib/delivery/api/respond.ts";
import { Reply } from "../../lib/delivery/api/route.ts";
import { startBench } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";
import { sha256 } from "./support.ts";

let bench;
beforeAll(async () => {
  bench = await startBench();
});
afterAll(() => bench.stop());

async function everyPage(target) {
  const items = [];
  for (let cursor = ""; cursor !== null; ) {
    const { json } = await bench.get(target + (cursor && `&cursor=${cursor}`));
    items.push(...json.items);
    cursor = json.nextCursor;
  }
  return items;
}

test("the pages of the file listing hold each upload once, latest first", async () => {
  const keys = Array.from({ length: 11 }, (_, i) => `file-${i}`);
  for (const [i, key] of keys.entries()) await bench.arrive(key, i % 3 ? HTML_PAGE : shortSounding(i).bytes);
  expect((await everyPage("/v1/files?limit=4")).map((file) => file.key)).toEqual(keys.toReversed());
  const processed = await everyPage("/v1/files?limit=2&status=processed");
  expect(processed.map((file) => file.key)).toEqual(["file-9", "file-6", "file-3", "file-0"]);
});

test.each([1, 2, 12])("a bundle's members are listed in order, %i to a page", async (limit) => {
  const names = Array.from({ length: 11 }, (_, i) => `member-${i}_nc`);
  await bench.arrive("many.tar", await tarOf(names.map((name) => ({ name, bytes: HTML_PAGE }))));
  expect((await everyPage(`/v1/files?key=many.tar&limit=${limit}`)).map((file) => file.member)).toEqual([
    null,
    ...names,
  ]);
});

test("an upload link stores the bytes under a key that no name can steer", async () => {
  const { bytes } = shortSounding(20);
  const { status, json } = await bench.call("POST", "/v1/uploads", { name: "../.probe/é #1", sha256: sha256(bytes) });
  expect([status, json.key]).toEqual([201, `uploads/${sha256(bytes).slice(0, 16)}/.._.probe_é #1`]);
  expect((await fetch(json.url, { method: "PUT", body: bytes })).status).toBe(200);
  const { Body } = await bench.services.s3.send(new GetObjectCommand({ Bucket: "limbscan-inbox", Key: json.key }));
  expect(sha256(await Body.transformToByteArray())).toBe(sha256(bytes));
});

test("an id is found in any letter case, and its profile in each format", async () => {
  const { bytes, id } = shortSounding(21);
  await bench.arrive("case", bytes);
  expect((await bench.get(`/v1/occultations/${id.toUpperCase()}`)).json.id).toBe(id);
  const netcdf = await bench.get(`/v1/occultations/${id}/profile?format=NetCDF`);
  expect(Buffer.from(netcdf.body, "base64").toString("latin1", 1, 4)).toBe("HDF");
  expect(netcdf.headers["content-disposition"]).toBe(`attachment; filename="${id}.nc"`);
  expect((await bench.get(`/v1/occultations/${id}/profile?format=csv`)).headers["content-type"]).toContain("text/csv");
});

test("an answer too large for Lambda goes through a link", async () => {
  const body = "é".repeat(2_000_000);
  const { statusCode, headers } = await respond(bench.services, new Reply(body, "text/csv"));
  expect(statusCode).toBe(303);
  expect((await (await fetch(headers.location)).text()) === body).toBe(true);
});

test.each([
  ["GET", "/v1/files?state=refused", undefined, 400, '"state"'],
  ["GET", "/v1/files?status=refused&STATUS=failed", undefined, 400, "twice"],
  ["GET", "/v1/files?cursor=nonsense", undefined, 400, '"cursor"'],
  ["GET", "/v1/files?limit=0", undefined, 400, '"limit"'],
  ["GET", "/v1/occultations/sim1-G01-200001010000", undefined, 404, "no occultation"],
  ["GET", "/v1/occultations/%3Cb%3E", undefined, 404, '"<b>"'],
  ["GET", "/v1/occultations/sim1-G01-200001010000?run=other", undefined, 404, 'no run named "other"'],
  ["GET", "/v1/nothing", undefined, 404, "no route"],
  ["POST", "/v1/uploads", { name: "a", sizeBytes: 6e9 }, 400, "5 GiB"],
  ["POST", "/v1/files/retry", { keys: ["never-seen"] }, 404, "never-seen"],
])("%s %s is a problem document that names the cause", async (method, target, body, status, cause) => {
  const reply = await bench.call(method, target, body);
  expect([reply.status, reply.headers["content-type"]]).toEqual([status, "application/problem+json"]);
  expect(reply.json).toMatchObject({ status, detail: expect.stringContaining(cause) });
});
