/**
 * node test/stored/make-fixture.ts test/fixtures/NAME
 *
 * Stores a data folder of simulated files in the present format, and what the API answers about it.
 */
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { ApiClient } from "../../cli/client/api-client.ts";
import { startRuntime } from "../../cli/local/runtime.ts";
import { randomScenario, simulateFile } from "../../lib/science/simulation/index.ts";
import { eventually, removeFolder, scratchFolder, startBench } from "../support/local.ts";
import { HTML_PAGE, shortSounding, tarOf } from "../support/soundings.ts";
import { lasting, seriesDigests } from "./answers.ts";

const [out] = process.argv.slice(2);
// Fails for a fixture that exists: one that is remade proves nothing about older releases.
mkdirSync(out);
const dataDir = scratchFolder();

const whole = simulateFile(
  randomScenario(1, { class: "thin", sampleRateHz: 50, topKm: 125, bottomKm: 7, layout: "conPhs" }),
);
const uploads = {
  [`simulated/é +/${whole.name}.gz`]: gzipSync(whole.bytes),
  "simulated/day.tar.gz": gzipSync(await tarOf([shortSounding(2), { name: "error_nc", bytes: HTML_PAGE }])),
  "simulated/page_nc": HTML_PAGE,
  "simulated/second-copy_nc.gz": gzipSync(shortSounding(2, { snr: 500 }).bytes),
  "simulated/withdrawn_nc.gz": gzipSync(shortSounding(4).bytes),
};

const runtime = await startRuntime({ dataDir, threads: 1 });
const { s3, inboxBucket } = runtime.services;
const api = new ApiClient(runtime.url);
for (const [Key, Body] of Object.entries(uploads)) {
  await s3.send(new PutObjectCommand({ Bucket: inboxBucket, Key, Body }));
  await eventually(async () =>
    (await api.post("/v1/files/status", { keys: [Key] })).items.some((f) => f.status !== "pending"),
  );
}
await api.post("/v1/withdrawals", { source: "simulated/withdrawn_nc.gz", confirm: true });
const campaign = await api.post("/v1/campaigns", { run: "strict", parameters: { s4Threshold: 0.35 }, profiles: false });
const campaignsEnded = async () => (await api.get("/v1/campaigns")).items.every(({ status }) => status === "completed");
await eventually(campaignsEnded);
await api.post("/v1/runs/strict/promote");
await eventually(campaignsEnded);
for (const run of ["live", "strict"]) {
  await eventually(async () => !(await api.get(`/v1/statistics/sporadic-e?run=${run}`)).pending);
  await eventually(async () => (await api.get(`/v1/exports?run=${run}`)).pendingMonths.length === 0);
}
await runtime.stop();

const bench = await startBench({}, dataDir);
const targets = [
  ...["live", "strict"].flatMap((run) => [
    `/v1/occultations?run=${run}`,
    `/v1/statistics/sporadic-e?run=${run}&groupBy=latitude,year,height&position=corrected`,
    `/v1/statistics/absorption?run=${run}&height=8,12`,
    `/v1/exports?run=${run}`,
  ]),
  "/v1/files",
  "/v1/files?key=simulated/day.tar.gz",
  "/v1/runs",
  "/v1/withdrawals",
  "/v1/campaigns",
  `/v1/campaigns/${campaign.id}/failures`,
];
const answers = {};
for (const target of targets) {
  const { status, json, body } = await bench.get(target);
  if (status !== 200) throw new Error(`${target}: ${body}`);
  answers[target] = lasting(json);
}
const profiles = {};
for (const { id } of answers["/v1/occultations?run=live"].items) {
  const target = `/v1/occultations/${id}/profile?run=live`;
  profiles[target] = seriesDigests((await bench.get(target)).json);
}
const queued = shortSounding(3);
await bench.put("simulated/queued_nc.gz", gzipSync(queued.bytes));
await bench.emulators.stop();

const note = "Simulated data. What the release that stored data.tar.gz answered about it.";
writeFileSync(join(out, "answers.json"), `${JSON.stringify({ note, queuedId: queued.id, answers, profiles })}\n`);
const anonymous = ["--owner=0", "--group=0", "--numeric-owner", "--exclude=LOG*"];
execFileSync("tar", ["-czf", join(out, "data.tar.gz"), ...anonymous, "-C", dataDir, "."]);
removeFolder(dataDir);
