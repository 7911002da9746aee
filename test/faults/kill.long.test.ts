import { PutObjectCommand } from "@aws-sdk/client-s3";
import pMap from "p-map";
import { expect, onTestFinished, test } from "vitest";
import { ApiClient } from "../../cli/client/api-client.ts";
import { eventually, removeFolder, scratchFolder } from "../support/local.ts";
import { s3At, startServe } from "../support/serve.ts";
import { shortSounding } from "../support/soundings.ts";

const UPLOADS = 1000;
const KILLED_AFTER = [150, 500, 850];

test("kill -9 during 1,000 uploads loses none that was acknowledged, and counts none twice", async () => {
  const dataDir = scratchFolder();
  let server = await startServe(dataDir);
  onTestFinished(async () => {
    await server.kill();
    removeFolder(dataDir);
  });
  const files = Array.from({ length: UPLOADS }, (_, i) =>
    shortSounding(i, { startTime: new Date(Date.UTC(2021, 2, 28, 0, 10 * i)).toISOString() }),
  );

  // An acknowledged upload is never sent again, so only the server's own memory of it can bring it to a result.
  const acknowledged = new Set();
  for (const killAt of [...KILLED_AFTER, undefined]) {
    const s3 = s3At(server.url, { maxAttempts: 1 });
    let killed;
    const upload = async (file) => {
      if (killed) return;
      try {
        await s3.send(new PutObjectCommand({ Bucket: "limbscan-inbox", Key: file.id, Body: file.bytes }));
        if (acknowledged.add(file).size === killAt) killed = server.kill("SIGKILL");
      } catch (error) {
        if (!killed) throw error;
      }
    };
    const unsent = files.filter((file) => !acknowledged.has(file));
    await pMap(unsent, upload, { concurrency: 8 });
    if (killAt === undefined) break;
    expect(await killed).toBe(null);
    server = await startServe(dataDir);
  }

  const api = new ApiClient(server.url);
  const all = (path, query) => Array.fromAsync(api.items(path, { limit: 500, ...query }));
  const eligible = async () => (await server.get("/v1/statistics/sporadic-e")).cells[0].eligible;
  await eventually(async () => (await eligible()) >= UPLOADS, 500);
  await eventually(async () => (await all("/v1/files", { status: "processed" })).length >= UPLOADS);

  const ids = files.map((file) => file.id).sort();
  expect((await all("/v1/occultations")).map((summary) => summary.id).sort()).toEqual(ids);
  expect((await all("/v1/files")).map((file) => file.key).sort()).toEqual(ids);
  const profileId = async (id) => (await server.get(`/v1/occultations/${id}/profile`)).summary?.id;
  expect(await pMap(ids, profileId, { concurrency: 4 })).toEqual(ids);
  expect(await eligible()).toBe(UPLOADS);
}, 900_000);
