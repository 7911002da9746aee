import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import pMap from "p-map";
import type { ApiClient } from "../../cli/client/api-client.ts";
import { bytesUpload, upload, waitForUploads } from "../../cli/client/uploads.ts";
import { LOCAL } from "../../cli/local/provision.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { randomScenario, simulateFile } from "../../lib/science/simulation/index.ts";
import { collect } from "../../lib/storage/cloud/table.ts";
import type { Failure } from "../../lib/use-cases/analyse-file/failure.ts";
import type { Campaign, CampaignFailure } from "../../lib/use-cases/campaigns/schemas.ts";
import { s3At } from "../test-support.ts";
import { cliJson, startServer } from "./server.ts";

const SETTING = ["--set", "s4WindowKm=3"];
const BAD_ONE_IN = 100;
const WITH_LAYER_ONE_IN = 10;

/** What must hold, and whether it did. */
export type Verdicts = Record<string, boolean>;

/** Only the E region, and mostly without a layer, which keeps the files quick to make. */
function sounding(seed: number) {
  const layer = seed % WITH_LAYER_ONE_IN === 1 ? "moderate" : "none";
  return simulateFile(randomScenario(seed, { class: layer, topKm: 125, bottomKm: 76, sampleRateHz: 50 }));
}

function writeFiles(folder: string, count: number) {
  mkdirSync(join(folder, "files"));
  return Array.from({ length: count }, (_, seed) => {
    const { name, bytes } = sounding(seed);
    const damaged = [bytes.subarray(0, bytes.length >> 1), Buffer.from("<html>Not found</html>"), Buffer.alloc(0)];
    const bad = seed % BAD_ONE_IN === 0;
    writeFileSync(join(folder, "files", name), bad ? damaged[(seed / BAD_ONE_IN) % damaged.length] : bytes);
    return { key: `files/${name}`, bad };
  });
}

async function ingestAll(api: ApiClient, folder: string, keys: string[]): Promise<void> {
  const s3 = s3At(api.url);
  const put = (Key: string) =>
    s3.send(new PutObjectCommand({ Bucket: LOCAL.inboxBucket, Key, Body: readFileSync(join(folder, Key)) }));
  await pMap(keys, put, { concurrency: 8 });
  await waitForUploads(
    api,
    keys.map((key) => ({ key, previousArrivedAt: null })),
  );
}

const bySource = <Item extends { source: string }>(items: Item[]) =>
  items.toSorted((a, b) => (a.source < b.source ? -1 : 1));

/** All that the API shows of a run, and of the inbox's files. */
async function contents(api: ApiClient, run: string) {
  const all = async <Item extends { source: string }>(path: string, query = {}) =>
    bySource(await collect(api.items<Item>(path, { ...query, limit: 1000 })));
  return { summaries: await all<Summary>("/v1/occultations", { run }), files: await all("/v1/files") };
}

/** Polls a campaign until `reached`, and notes how long each answer took. */
async function follow(api: ApiClient, id: string, reached: (campaign: Campaign) => boolean, answersMs: number[] = []) {
  for (; ; await sleep(20)) {
    const started = performance.now();
    const campaign = await api.get<Campaign>(`/v1/campaigns/${id}`);
    answersMs.push(performance.now() - started);
    if (reached(campaign) || campaign.endedAt) return campaign;
  }
}

async function arrivalSeconds(api: ApiClient, seed: number): Promise<number> {
  const { name, bytes } = sounding(seed);
  const started = performance.now();
  await waitForUploads(api, [await upload(api, { ...bytesUpload(name, bytes), probe: true })]);
  return (performance.now() - started) / 1000;
}

/** Two campaigns over `count` simulated files under `serve`, the second with the server killed midway, against `process`. */
export async function checkCampaigns(folder: string, count: number) {
  const files = writeFiles(folder, count);
  const lines = await cliJson<Summary | Failure>(["process", "files", ...SETTING], folder);
  const summaries = bySource(lines.filter((line) => "id" in line));
  const refusals = bySource(lines.filter((line) => "error" in line));
  const bad = bySource(files.flatMap(({ key, bad }) => (bad ? [{ source: key }] : []))).map(({ source }) => source);

  let server = await startServer(folder);
  const campaignCli = <Line>(...args: string[]) =>
    cliJson<Line>(["campaign", ...args, "--api", server.api.url], folder);
  const verdicts: Verdicts = {};
  try {
    await ingestAll(
      server.api,
      folder,
      files.map(({ key }) => key),
    );
    const live = await contents(server.api, "live");
    verdicts["The changed parameter changes the results"] = !isDeepStrictEqual(live.summaries, summaries);

    const judge = async (label: string, { id, run, status, files, counts }: Campaign) => {
      const listed = bySource(await campaignCli<CampaignFailure>("failures", id)).map(({ source, error }) => ({
        source,
        error,
      }));
      const [processed, refused] = [count - bad.length, bad.length];
      verdicts[`${label}: the counts are exact`] = isDeepStrictEqual(
        [status, files, counts],
        [
          "completed",
          { total: count, processed, refused, failed: 0, remaining: 0 },
          { processed, refused, failed: 0, skipped: 0 },
        ],
      );
      verdicts[`${label}: the summaries are those of process`] =
        summaries.length === processed && isDeepStrictEqual((await contents(server.api, run)).summaries, summaries);
      verdicts[`${label}: exactly the bad files are listed`] =
        isDeepStrictEqual(listed, refusals) &&
        isDeepStrictEqual(
          listed.map(({ source }) => source),
          bad,
        );
      verdicts[`${label}: live and the file statuses are untouched`] = isDeepStrictEqual(
        await contents(server.api, "live"),
        live,
      );
    };

    const idleArrivalS = await arrivalSeconds(server.api, count + 2);
    const answersMs: number[] = [];
    const [first] = await campaignCli<Campaign>("start", "--run", "plain", ...SETTING);
    await follow(server.api, first.id, ({ files }) => files.processed > 0, answersMs);
    const busyArrivalS = await arrivalSeconds(server.api, count + 3);
    const plain = await follow(server.api, first.id, () => false, answersMs);
    await judge("Undisturbed", plain);

    const [second] = await campaignCli<Campaign>("start", "--run", "killed", ...SETTING);
    const atKill = await follow(server.api, second.id, ({ files }) => files.processed >= count / 3);
    await server.kill("SIGKILL");
    verdicts["The server was killed midway"] = atKill.files.processed > 0 && atKill.files.remaining > 0;
    server = await startServer(folder);
    await judge("Killed and restarted", (await campaignCli<Campaign>("status", second.id, "--wait"))[0]);

    return {
      verdicts,
      filesPerS: plain.filesPerS,
      answersMs,
      idleArrivalS,
      busyArrivalS,
      doneAtKill: atKill.files.processed,
    };
  } finally {
    await server.kill("SIGTERM");
  }
}
