import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { expect, it, onTestFinished } from "vitest";
import { ApiClient } from "../../cli/client/api-client.ts";
import { bytesUpload, upload } from "../../cli/client/uploads.ts";
import { closeServer } from "../../cli/local/loopback.ts";
import { reach } from "../../lib/storage/http/reach.ts";
import { cliEnv, jsonLines, removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { FAULTS, faultyProxy, serving } from "./faulty-proxy.ts";

/** Gives out numbered upload links, and keeps what is put there. */
async function inbox() {
  const stored = new Map();
  let links = 0;
  const { url } = await serving(async (request, response) => {
    const body = await buffer(request);
    if (request.method === "PUT") return response.end(void stored.set(request.url.split(/[/?]/)[2], body.toString()));
    const { name } = JSON.parse(body);
    const previousArrivedAt = stored.has(name) ? "2020-01-01T00:00:00Z" : null;
    response.end(JSON.stringify({ key: name, url: `${url}/inbox/${name}?link=${++links}`, previousArrivedAt }));
  });
  return { url, stored };
}

function folderOf(count) {
  const folder = scratchFolder();
  onTestFinished(() => removeFolder(folder));
  mkdirSync(join(folder, "in"));
  for (let i = 0; i < count; i++) writeFileSync(join(folder, "in", `${i}.nc`), `CDF\x01 file ${i}`);
  return join(folder, "in");
}

it("uploads every file but the one that is denied, through throttling, resets and idle timeouts", async () => {
  const { url, stored } = await inbox();
  const links = [];
  const proxy = await faultyProxy(url, ({ method, url }, count) => {
    if (method === "PUT") links.push(url);
    if (url.startsWith("/inbox/7.nc")) return "denied";
    if (count % 23 === 0) return "reset";
    if (count % 5 === 0) return "throttle";
    if (count % 7 === 0) return method === "PUT" ? "idle" : "cut";
  });
  const { status, stdout } = await runCli(["upload", folderOf(48), "--api", proxy.url, "--json"]);
  expect(new Set(proxy.faults)).toEqual(new Set(["denied", "reset", "throttle", "idle", "cut"]));
  expect(stored.size).toBe(47);
  for (const [name, text] of stored) expect(text).toBe(`CDF\x01 file ${Number.parseInt(name, 10)}`);
  expect(new Set(links).size).toBe(links.length);
  const errors = jsonLines(stdout).flatMap((line) => line.error?.message ?? []);
  expect([status, errors]).toEqual([1, ["The inbox did not take 7.nc (HTTP 403 AccessDenied)."]]);
});

it("goes on after a file that is throttled to the end", async () => {
  const { url, stored } = await inbox();
  const proxy = await faultyProxy(url, ({ url }) => (url.startsWith("/inbox/0.nc") ? "throttle" : undefined));
  const env = { ...cliEnv, LIMBSCAN_RETRY_SECONDS: "0.2" };
  const { status, stderr } = await runCli(["upload", folderOf(12), "--api", proxy.url], { env });
  expect([status, stored.size, stderr]).toEqual([1, 11, expect.stringMatching(/0\.nc was not uploaded.*429/)]);
});

it("uploads the files of a list, one of them with a name that is not UTF-8", async () => {
  const { url, stored } = await inbox();
  const folder = folderOf(2);
  const odd = Buffer.from(join(folder, "caf\xe9.nc"), "latin1");
  writeFileSync(odd, "CDF\x01");
  writeFileSync(join(folder, "list"), Buffer.concat([Buffer.from(`${join(folder, "1.nc")}\n`), odd]));
  const { stdout } = await runCli(["upload", "--files-from", join(folder, "list"), "--api", url, "--json"]);
  expect([stored.size, jsonLines(stdout).map(({ key }) => key)]).toEqual([2, ["1.nc", "caf\\xE9.nc"]]);
});

it("does not take its own first try for an earlier upload", async () => {
  const proxy = await faultyProxy((await inbox()).url, (_, count) => (count === 2 ? "lost" : undefined));
  const ticket = await upload(new ApiClient(proxy.url), bytesUpload("a.nc", Buffer.from("a")));
  expect([proxy.faults, ticket.previousArrivedAt]).toEqual([["lost"], null]);
});

it.each([2, 4])("sends no file whose size has changed from %i to 3", async (size) => {
  const { url, stored } = await inbox();
  const file = { ...bytesUpload("a.nc", Buffer.from("abc")), size };
  await expect(upload(new ApiClient(url), file)).rejects.toThrow("changed while it was read");
  expect(stored.size).toBe(0);
});

it("starts a download anew when it breaks off, follows a redirect and undoes compression", async () => {
  let count = 0;
  const { url } = await serving((request, response) => {
    if (request.url === "/old") response.writeHead(307, { location: "/new" }).end();
    else if (++count === 1) FAULTS.cut(response);
    else response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync("whole"));
  });
  let text;
  const consume = async (body) => {
    text = (await buffer(body)).toString();
  };
  expect([(await reach(new URL(`${url}/old`), { consume })).status, text, count]).toEqual([200, "whole", 2]);
});

it("says that a server which was never there cannot be reached", async () => {
  const { server, url } = await serving(() => {});
  await closeServer(server);
  await expect(new ApiClient(url).get("/v1/runs")).rejects.toThrow(/Cannot reach .*ECONNREFUSED.*Check --api/);
});

const behind = (proxy) => {
  const address = proxy.replace("//", "//user:secret@");
  const credentials = { AWS_ACCESS_KEY_ID: "any", AWS_SECRET_ACCESS_KEY: "any", AWS_REGION: "us-east-1" };
  const proxies = { NODE_USE_ENV_PROXY: "1", HTTP_PROXY: address, HTTPS_PROXY: address };
  return { env: { ...cliEnv, ...credentials, ...proxies, LIMBSCAN_RETRY_SECONDS: "0" } };
};

it("reaches a loopback API and its inbox without the proxy", async () => {
  const { url, stored } = await inbox();
  const proxy = await serving((_, response) => response.writeHead(502).end());
  const { status } = await runCli(["upload", folderOf(1), "--api", url], behind(proxy.url));
  expect([status, stored.size]).toEqual([0, 1]);
});

// The name is reserved, and only the proxy on loopback ever hears it.
it.each([
  ["https", 407, "it answered 407"],
  ["http", 502, "it answered 502"],
  ["https", null, "ECONNREFUSED"],
])("names the proxy, and not its password, when %s fails there with %s", async (scheme, status, cause) => {
  const { server, url } = await serving((_, response) => response.writeHead(status).end());
  server.on("connect", (_, socket) => socket.end(`HTTP/1.1 ${status} No\r\n\r\n`));
  if (status === null) await closeServer(server);
  const { stderr } = await runCli(["files", "--api", `${scheme}://api.invalid`], behind(url));
  expect(stderr).toContain(`The proxy ${new URL(url).host} did not pass on`);
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/secret|server is running/);
});
