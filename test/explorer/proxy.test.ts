import { spawn } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished } from "vitest";
import { ApiClient } from "../../cli/client/api-client.ts";
import { startProxy } from "../../cli/explore-server/proxy.ts";
import { closeServer, listenOnLoopback } from "../../cli/local/loopback.ts";
import { cliEnv, cliPath, runCli } from "../support/local.ts";

const LARGE = randomBytes(8 * 2 ** 20);
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** What the stand-ins for the API and for S3 were asked. */
const seen = [];
const recording = (who, answer) =>
  createServer(async (request, response) => {
    const { method, url, headers } = request;
    seen.push({ who, method, url, headers, body: await buffer(request) });
    answer(request, response);
  });

let s3Url;
let apiUrl;
let proxy;
const s3 = recording("s3", ({ method, url }, response) => {
  if (url.includes("denied")) response.writeHead(403).end("<Error/>");
  else response.writeHead(200, { "content-disposition": "attachment" }).end(method === "GET" ? LARGE : "");
});
const api = recording("api", ({ url }, response) => {
  if (url.endsWith("/uploads")) {
    const { name } = JSON.parse(seen.at(-1).body);
    response.writeHead(201).end(JSON.stringify({ key: name, url: `${s3Url}/inbox/${name}?signature=1` }));
  } else if (url.endsWith("/large")) response.writeHead(303, { location: `${s3Url}/data/large?signature=2` }).end();
  else if (url.endsWith("/missing")) response.writeHead(404).end('{"detail":"No such thing."}');
  else if (url.startsWith("/private")) response.writeHead(403).end('{"message":"Forbidden"}');
  else response.writeHead(200, { "content-type": "text/html", "set-cookie": "a=1" }).end('{"items":[]}');
});

beforeAll(async () => {
  [s3Url, apiUrl] = [await listenOnLoopback(s3, 0), await listenOnLoopback(api, 0)];
  proxy = await startProxy(new ApiClient(`${apiUrl}/stage`), 0);
});
beforeEach(() => {
  seen.length = 0;
});
afterAll(() => Promise.all([proxy.stop(), closeServer(api), closeServer(s3)]));

/** Unlike `fetch`, this sends the path and the headers as they are. */
const statusOf = (path, headers = {}, method = "GET") =>
  new Promise((resolve) =>
    request(proxy.url, { path, headers, method }, (answer) => resolve(answer.resume().statusCode)).end(),
  );

const ticketFor = async (name) =>
  (await fetch(`${proxy.url}/v1/uploads`, { method: "POST", body: JSON.stringify({ name }) })).json();

it("passes on the path and the query, and none of the browser's headers", async () => {
  const answer = await fetch(`${proxy.url}/v1/files?key=a%20b%2B`, {
    headers: { cookie: "mine", authorization: "mine" },
  });
  expect(await answer.json()).toEqual({ items: [] });
  expect(seen).toMatchObject([{ who: "api", url: "/stage/v1/files?key=a%20b%2B" }]);
  expect(Object.values(seen[0].headers)).not.toContain("mine");
  expect(answer.headers.get("set-cookie")).toBeNull();
  expect(answer.headers.get("content-security-policy")).toContain("sandbox");
});

it("passes on an error as it is", async () => {
  const answer = await fetch(`${proxy.url}/v1/missing`);
  expect([answer.status, await answer.json()]).toEqual([404, { detail: "No such thing." }]);
});

it("fetches a large answer from its link", async () => {
  const answer = await fetch(`${proxy.url}/v1/large`, { redirect: "error" });
  expect(sha256(await answer.bytes())).toBe(sha256(LARGE));
  expect(answer.headers.get("content-disposition")).toBe("attachment");
});

it("relays an upload, larger than any API request, to the link that the API gave", async () => {
  const { key, url } = await ticketFor("a.tar");
  expect([key, new URL(url).origin]).toEqual(["a.tar", proxy.url]);
  expect((await fetch(url, { method: "PUT", body: LARGE })).status).toBe(200);
  const { who, url: path, body } = seen.at(-1);
  expect([who, path, sha256(body)]).toEqual(["s3", "/inbox/a.tar?signature=1", sha256(LARGE)]);
});

it("tells when the inbox turns an upload down", async () => {
  const answer = await fetch((await ticketFor("denied")).url, { method: "PUT", body: "x" });
  expect([answer.status, (await answer.json()).detail]).toEqual([502, "The inbox answered 403."]);
});

it("sends nothing on for another site, another host name, or a path outside the API", async () => {
  const statuses = [
    await statusOf("/v1/files", { origin: s3Url }),
    await statusOf("/v1/files", { "sec-fetch-site": "cross-site" }),
    await statusOf("/v1/files", { host: "elsewhere.test" }),
    await statusOf("/v1/%2e%2e/other"),
    await statusOf(`/${new URL(s3Url).host}/v1/files`),
    await statusOf("/upload/guessed", {}, "PUT"),
    await statusOf("/v1/files", {}, "DELETE"),
  ];
  expect(statuses).toEqual([403, 403, 403, 404, 404, 404, 405]);
  expect(seen).toEqual([]);
});

it("says so when the API has gone away", async () => {
  const gone = createServer();
  const orphan = await startProxy(new ApiClient(await listenOnLoopback(gone, 0)), 0);
  onTestFinished(orphan.stop);
  await closeServer(gone);
  const answer = await fetch(`${orphan.url}/v1/files`);
  expect([answer.status, (await answer.json()).detail]).toEqual([502, expect.stringContaining("Cannot reach")]);
});

it("limbscan explore prints the address of the page", async () => {
  const child = spawn(process.execPath, [cliPath, "explore", "--api", apiUrl, "--port", "0"], { env: cliEnv });
  onTestFinished(() => void child.kill());
  const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(child.stdout, "data"));
  expect(await (await fetch(url)).text()).toContain("<title>Limbscan</title>");
});

it("limbscan explore does not start without the right to read", async () => {
  const { status, stderr } = await runCli(["explore", "--api", `${apiUrl}/private`, "--port", "0"]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("AWS credentials")]);
});
