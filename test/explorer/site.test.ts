import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { writeBundle } from "../../infra/bundle.ts";
import { writePage } from "../../lib/delivery/page-hosting/page.ts";
import { removeFolder, scratchFolder } from "../support/local.ts";

const BUCKET = "https://data.s3.eu-west-1.amazonaws.com";
const folder = scratchFolder();
let get;

beforeAll(async () => {
  writeBundle("explorer", folder);
  writePage(join(folder, "page"));
  vi.stubEnv("LIMBSCAN_LINK_ORIGIN", BUCKET);
  const { handler } = await import(join(folder, "index.mjs"));
  get = (rawPath, headers = {}) => handler({ rawPath, headers });
});
afterAll(() => {
  vi.unstubAllEnvs();
  removeFolder(folder);
});

it("the function's bundle serves the page and all that it names", async () => {
  const named = [...(await get("/")).body.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, name]) => `/${name}`);
  const types = await Promise.all(named.map(async (path) => (await get(path)).headers["content-type"].split(";")[0]));
  expect(types).toEqual(["image/svg+xml", "text/css", "text/javascript"]);
});

it("allows no inline code, and no other host than the data bucket", async () => {
  const policy = (await get("/")).headers["content-security-policy"];
  expect(policy).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';/);
  expect(policy).not.toMatch(/unsafe|\*|data:/);
  expect(policy.match(/https?:[^ ;]*/g)).toEqual([BUCKET]);
});

it("compresses the script, and does not send it twice", async () => {
  const first = await get("/explorer.js", { "accept-encoding": "gzip, br" });
  expect(gunzipSync(Buffer.from(first.body, "base64")).equals(readFileSync(join(folder, "page/explorer.js")))).toBe(
    true,
  );
  expect(await get("/explorer.js", { "if-none-match": first.headers.etag })).toMatchObject({
    statusCode: 304,
    body: "",
  });
  expect((await get("/explorer.css", { "if-none-match": first.headers.etag })).statusCode).toBe(200);
});

it("carries the licences of what is bundled", async () => {
  const { body } = await get("/licenses.txt");
  for (const name of ["@observablehq/plot", "preact", "world-atlas", "d3-scale"])
    expect(body.split("\n")).toContain(name);
});

it.each(["/index.mjs", "/../index.mjs", "constructor"])("serves nothing at %s", async (path) => {
  expect((await get(path)).statusCode).toBe(404);
});
