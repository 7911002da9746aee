import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CreateBucketCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { CAMPAIGN } from "../../lib/use-cases/campaigns/settings.ts";
import { faultyProxy } from "../client/faulty-proxy.ts";
import { everything, startCampaignBench } from "../support/campaigns.ts";
import { eventually, jsonLines, removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { s3At, startServe } from "../support/serve.ts";
import { HTML_PAGE, shortSounding } from "../support/soundings.ts";

const SETTING = ["--set", "s4WindowKm=3"];
const GOOD = 60;
const scratch = scratchFolder();
const serve = () => startServe(join(scratch, "data"), ["--jobs", "1", "--allow-source", "s3://centre/files"]);

let server;
const limbscan = (...args) => runCli([...args, "--api", server.url], { cwd: scratch });
const campaign = (...args) => limbscan("campaign", ...args);
const printed = async (command) => jsonLines((await command).stdout);
const put = (Bucket, Key, Body) => s3At(server.url).send(new PutObjectCommand({ Bucket, Key, Body }));
const summaries = async (query = "") => (await server.get(`/v1/occultations?limit=1000${query}`)).items;
const byId = (items) => Object.fromEntries(items.map(({ source, ...summary }) => [summary.id, summary]));

async function arrive(seed) {
  const { name, bytes, id } = shortSounding(seed);
  await put("limbscan-inbox", name, bytes);
  await eventually(async () => (await server.get(`/v1/files?status=processed`)).items.some(({ key }) => key === name));
  return id;
}

const good = Array.from({ length: GOOD }, (_, seed) => ({ ...shortSounding(seed), key: `files/${seed}_nc` }));
beforeAll(async () => {
  server = await serve();
  await s3At(server.url).send(new CreateBucketCommand({ Bucket: "centre" }));
  mkdirSync(join(scratch, "files"));
  for (const { key, bytes } of [...good, { key: "files/bad_nc", bytes: HTML_PAGE }]) {
    writeFileSync(join(scratch, key), bytes);
    await put("centre", key, bytes);
  }
  await arrive(1000);
});
afterAll(async () => {
  await server?.kill();
  removeFolder(scratch);
});

test("a campaign that a kill interrupts goes on at the restart, and gives the results of process", async () => {
  const live = await summaries();
  // Keys of no object fill the first part cheaply, so that the kill falls into the second.
  const absent = Array.from({ length: CAMPAIGN.partFiles - 3 }, (_, i) => `files/absent-${i}`);
  const keys = [good[0].key, good[1].key, "files/bad_nc", ...absent, ...good.slice(2).map(({ key }) => key)];
  writeFileSync(join(scratch, "keys.csv"), `\ufeffKey\r\n${keys.join("\r\n")}\r\n\r\n`, "utf16le");
  const start = ["start", "--run", "wide", ...SETTING, "--keys", "keys.csv", "--bucket", "centre"];
  expect((await campaign(...start, "--dry-run")).stdout).toMatch(/Files +61 \(.*\n +Not found +197 .*\n +Cost +under/);

  const starting = campaign(...start);
  const atKill = await eventually(async () =>
    (await server.get("/v1/campaigns")).items.find(({ files }) => files.processed > 0),
  );
  await server.kill("SIGKILL");
  expect(atKill.status).toBe("running");
  await starting;
  server = await serve();

  const waited = await campaign("status", "wide", "--wait");
  expect(waited.stdout).toMatch(/: completed\n.*\n +Files +258 .*: 60 processed, 198 refused, 0 failed, 0 remaining/);
  expect(waited.stdout).toMatch(/object-deleted +197 .*\nhtml-page +1 +s3:\/\/centre\/files\/bad_nc/);
  expect(waited.status).toBe(1);
  const processed = await printed(runCli(["process", "files", "--json", ...SETTING], { cwd: scratch }));
  expect(byId(await summaries("&run=wide"))).toEqual(byId(processed.filter(({ id }) => id)));
  expect(await summaries()).toEqual(live);
});

test("the list of failures is a key list for another campaign", async () => {
  const { stdout } = await campaign("failures", "wide", "--csv");
  writeFileSync(join(scratch, "failed.csv"), stdout);
  const [counted] = await printed(campaign("start", "--run", "other", "--keys", "failed.csv", "--dry-run", "--json"));
  expect(counted).toMatchObject({ files: 1, bytes: HTML_PAGE.length, missing: 197 });
});

test("a run is compared, promoted with what arrived meanwhile, and undone", async () => {
  expect((await campaign("start", "--run", "wide", ...SETTING, "--wait")).status).toBe(0);
  const meanwhile = await arrive(1001);
  expect((await campaign("compare", "wide")).stdout).toMatch(
    /s4WindowKm \S+ to 3\n.*1 in both, 1 only in "live", 60 only in "wide"/,
  );

  expect(await campaign("promote", "wide")).toMatchObject({
    status: 0,
    stderr: "",
    stdout: expect.stringMatching(/brought into it: 1\./),
  });
  const later = await arrive(1002);
  expect(await summaries()).toHaveLength(GOOD + 3);
  expect((await campaign("status", "wide")).stdout).toMatch(/Source +the inbox/);
  expect((await campaign("runs")).stdout).toMatch(/wide +yes .* s4WindowKm=3/);

  expect((await campaign("promote", "--undo")).status).toBe(0);
  expect(Object.keys(byId(await summaries())).sort()).toEqual([shortSounding(1000).id, meanwhile, later].sort());
});

test("a cancelled campaign is finished by a retry", async () => {
  const body = JSON.stringify({ run: "again", source: "s3://centre/files" });
  const post = async (path, init) =>
    (await fetch(`${server.url}/v1/campaigns${path}`, { method: "POST", ...init })).json();
  const { id } = await post("", { body, headers: { "content-type": "application/json" } });
  await post(`/${id}/cancel`);
  expect((await campaign("cancel", id)).stdout).toMatch(/: cancelled\n[\s\S]*limbscan campaign retry/);
  expect(await printed(campaign("retry", "--wait", "--json"))).toMatchObject([
    { id, status: "completed", attempt: 2, files: { processed: GOOD, refused: 1, remaining: 0 } },
  ]);
  expect((await campaign("list", "--run", "again")).stdout).toMatch(/again +completed +61 +60 +1 +0/);
});

test("commands outlast throttling, and act once when an answer is lost", async () => {
  const answered = new Set();
  const firstOfEachPost = ({ method, url }) => method === "POST" && !answered.has(url) && answered.add(url);
  const proxy = await faultyProxy(server.url, (request, count) =>
    count % 2 ? "throttle" : firstOfEachPost(request) && "lost",
  );
  const through = (...args) => runCli(["campaign", ...args, "--api", proxy.url]);
  expect(await through("start", "--run", "flaky", "--no-profiles", "--wait")).toMatchObject({ status: 0 });
  expect((await server.get("/v1/campaigns?run=flaky")).items).toMatchObject([{ status: "completed" }]);
  for (const run of ["flaky", "wide"]) await campaign("promote", run, "--force");
  expect(await through("promote", "--undo")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Run "flaky" is the default/),
  });
  expect(proxy.faults.filter((fault) => fault === "lost")).toHaveLength(2);
  await campaign("promote", "--undo");
});

test.each([
  [["--source", "s3://centre/other"], /not on the allow-list.*--allow-source/],
  [["--mission", "champ"], /needs --from and --to/],
])("starting with %j is a wrong call", async (args, message) => {
  const { status, stderr } = await campaign("start", "--run", "wrong", ...args);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("a deletion whose server is killed finishes at the restart, and leaves the other runs as they were", async () => {
  const others = async () => Promise.all(["live", "wide"].map((run) => summaries(`&run=${run}`)));
  const before = await others();
  expect((await campaign("delete", "again")).stdout).toMatch(
    /Occultations +60, with their profiles\n +Only here +60,[\s\S]*Nothing was removed/,
  );
  expect(await campaign("delete", "live", "--yes")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/is the default/),
  });
  const post = async (body) => {
    const request = { method: "POST", body: JSON.stringify(body), headers: { "content-type": "application/json" } };
    return (await fetch(`${server.url}/v1/runs/again/delete`, request)).json();
  };
  const { createdAt, status } = await post({ confirm: true });
  expect(status).toBe("deleting");
  await server.kill("SIGKILL");
  server = await serve();
  await eventually(async () => (await post({ createdAt })).status === "deleted");
  expect(await others()).toEqual(before);
  expect(await campaign("delete", "flaky", "--yes", "--wait")).toMatchObject({
    status: 0,
    stdout: 'Run "flaky" has been deleted.\n',
  });

  await server.kill();
  const bench = await startCampaignBench({}, join(scratch, "data"));
  const left = Object.keys(await everything(bench.services).finally(bench.stop));
  expect(left.filter((name) => /profiles.wide/.test(name)).length).toBeGreaterThan(GOOD);
  expect(left.filter((name) => /again|flaky/.test(name))).toEqual([]);
});
