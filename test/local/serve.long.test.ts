import { mkdirSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { eventually, jsonLines, removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { s3At, startServe } from "../support/serve.ts";
import { hasSharedData, measuredFile } from "../support/shared-data.ts";
import { HTML_PAGE, shortSounding } from "../support/soundings.ts";

const scratch = scratchFolder();
const dataDir = join(scratch, "data");
let server;
beforeAll(async () => {
  server = await startServe(dataDir, ["--jobs", "1"]);
});
afterAll(async () => {
  await server.kill();
  removeFolder(scratch);
});

const cli = (...args) => runCli([...args, "--api", server.url], { cwd: scratch });

function write(name, bytes) {
  mkdirSync(join(scratch, name, ".."), { recursive: true });
  writeFileSync(join(scratch, name), bytes);
  return name;
}

async function expectSameAsProcess(path, id) {
  const [local] = jsonLines((await runCli(["process", path, "--json"], { cwd: scratch })).stdout);
  expect(await server.get(`/v1/occultations/${id}`)).toEqual({ ...local, source: expect.stringMatching(/^uploads\//) });
}

test("a new server is empty, and doctor finds it healthy and leaves it so", async () => {
  const { status, stdout } = await cli("doctor");
  expect([status, stdout]).toEqual([0, expect.stringContaining("is healthy")]);
  const checked = new Date().toISOString();
  const { cells } = await eventually(async () => {
    const answer = await server.get("/v1/statistics/sporadic-e");
    return answer.asOf > checked && answer;
  });
  expect(cells).toMatchObject([{ eligible: 0, rate: null }]);
  for (const listing of ["files", "occultations"]) expect((await server.get(`/v1/${listing}`)).items).toEqual([]);
});

test("an upload gives what process gives, once however often it is sent, and outlives a restart", async () => {
  const { bytes, id } = shortSounding(1, { class: "moderate", topKm: 135, bottomKm: 2 });
  const path = write("a b+é.nc", bytes);
  for (const _ of [1, 2]) {
    expect(await cli("upload", path, "--wait")).toMatchObject({ status: 0, stdout: expect.stringContaining(id) });
  }
  expect(await server.kill()).toBe(0);
  server = await startServe(dataDir, ["--jobs", "1"]);
  await expectSameAsProcess(path, id);
  expect((await server.get("/v1/occultations")).items.map((summary) => summary.id)).toEqual([id]);
  expect((await server.get("/v1/files")).items).toHaveLength(1);
  expect((await server.get(`/v1/occultations/${id}/profile`)).samples.timeS.length).toBeGreaterThan(1000);
});

test.skipIf(!hasSharedData)("the measured file gives through the API what process gives", async () => {
  expect((await cli("upload", measuredFile, "--wait")).status).toBe(0);
  await expectSameAsProcess(measuredFile, "cosmic1c1-G02-200901070042");
});

test("a file put by any S3 client is processed", async () => {
  const { bytes, id } = shortSounding(2);
  await s3At(server.url).send(new PutObjectCommand({ Bucket: "limbscan-inbox", Key: "day 1/a+é", Body: bytes }));
  expect(await eventually(async () => (await server.get(`/v1/occultations/${id}`)).source)).toBe("day 1/a+é");
});

test("uploading a folder skips its clutter, and exits with 1 over a refused or missing file", async () => {
  write("folder/good_nc", shortSounding(3).bytes);
  write("folder/=page.nc", HTML_PAGE);
  write("folder/README.txt", "Simulated");
  const { status, stdout, stderr } = await cli("upload", "folder", "absent.nc", "--wait", "--json");
  expect(jsonLines(stdout).map((line) => [line.path ?? line.source, line.error?.code])).toEqual([
    ["absent.nc", "not-uploaded"],
    ["folder/=page.nc", "html-page"],
    ["folder/good_nc", undefined],
  ]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("Skipped folder/README.txt")]);
  expect((await cli("files", "--status", "Refused", "--csv")).stdout).toMatch(
    /\nuploads\/\w+\/=page.nc,refused,html-page,/,
  );
});

describe("a clear error ends", () => {
  const serve = (port, folder) => runCli(["serve", "--port", port, "--data", folder]);
  const failure = (text, status = 1) => ({ status, stdout: "", stderr: expect.stringMatching(text) });

  test("a second server on the same folder, which leaves the first at work", async () => {
    expect(await serve("0", dataDir)).toEqual(failure(/^limbscan: The data folder .* is in use by another/));
    expect((await cli("upload", write("after.nc", shortSounding(4).bytes), "--wait")).status).toBe(0);
  });

  test("a server on a taken port", async () => {
    const { port } = new URL(server.url);
    expect(await serve(port, join(scratch, "other"))).toEqual(failure(`^limbscan: Port ${port} is already in use`));
  });

  test("a server on a folder of a later format", async () => {
    write("later/limbscan.json", '{"format":99}');
    expect(await serve("0", join(scratch, "later"))).toEqual(failure("has format 99.*Upgrade"));
  });

  test("a wrong call, with status 2", async () => {
    expect(await cli("files", "--status", "done")).toEqual(failure('"status"', 2));
    expect(await cli("upload")).toEqual(failure("PATH", 2));
  });
});

test("requests under a foreign Host or Origin are turned away", async () => {
  const status = (path, headers) =>
    new Promise((resolve, reject) => {
      const answered = (response) => resolve(response.resume().statusCode);
      request(server.url + path, { headers }, answered)
        .on("error", reject)
        .end();
    });
  for (const path of ["/v1/files", "/limbscan-inbox"]) {
    expect(await status(path, { origin: server.url })).toBe(200);
    expect(await status(path, { origin: "https://elsewhere.example" })).toBe(403);
    expect(await status(path, { host: "elsewhere.example" })).toBe(403);
  }
});
