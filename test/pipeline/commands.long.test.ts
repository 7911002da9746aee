import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { processFile } from "../../lib/index.ts";
import { ALGORITHM_VERSION } from "../../lib/model/version.ts";
import { eventually, jsonLines, removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { s3At, startServe } from "../support/serve.ts";
import { hasSharedData, sharedData } from "../support/shared-data.ts";
import { simulatedCopies } from "./copies.ts";

const dataDir = scratchFolder();
let server;
beforeAll(async () => {
  server = await startServe(dataDir, ["--jobs", "1"]);
});
afterAll(() => server.kill().then(() => removeFolder(dataDir)));

const limbscan = (...args) => runCli([...args, "--api", server.url]);

async function arrive(Key, Body) {
  await s3At(server.url).send(new PutObjectCommand({ Bucket: "limbscan-inbox", Key, Body }));
  await eventually(async () => (await server.get(`/v1/files?key=${Key}`)).items[0]?.status === "processed");
}

test.skipIf(!hasSharedData)("the measured record goes through serve with the library's results", async () => {
  const bytes = readFileSync(join(sharedData, "measured/cosmic1-2009-01-07-G02.nc"));
  await arrive("measured.nc", bytes);
  const [{ profile }] = await processFile(bytes, { source: "measured.nc" });
  const summary = await server.get(`/v1/occultations/${profile.summary.id}`);
  expect(summary).toEqual(JSON.parse(JSON.stringify(profile.summary)));
  const number = expect.any(Number);
  expect(summary).toMatchObject({
    azimuthDeg: number,
    sporadicE: { fRegion: false },
    absorption: { gainCorrectionDb: number },
  });
  expect(summary.layers).toContainEqual(expect.objectContaining({ located: true, sheet: number, heightKm: number }));
  const { field } = await server.get(`/v1/occultations/${summary.id}/profile`);
  expect(field.signal.intensity).toHaveLength(profile.field.signal.intensity.length);
  const statistics = () => server.get("/v1/statistics/sporadic-e?mission=cosmic1");
  await eventually(async () => (await statistics()).algorithmVersions[ALGORITHM_VERSION] === 1);
});

test("withdraw says what it would remove, removes it with --yes, and is listed and lifted", async () => {
  const { good, "marked-bad": bad } = simulatedCopies();
  await arrive("vendor/good", good.bytes);
  await arrive("vendor/bad", bad.bytes);
  expect((await limbscan("files", "--csv", "--key", "vendor/bad")).stdout).toMatch(
    /supersededBy\r?\n.*,vendor\/good\r?\n$/,
  );
  const counted = async () => (await server.get("/v1/statistics/sporadic-e?mission=simulated")).totals.profiles;
  await eventually(async () => (await counted()) === 1);

  expect((await limbscan("withdraw", good.id)).stdout).toMatch(new RegExp(`live +1 +0 +2 +${good.id}\n.*Add --yes`));
  expect((await server.get(`/v1/occultations/${good.id}`)).source).toBe("vendor/good");
  const [{ withdrawal, runs }] = jsonLines(
    (await limbscan("withdraw", "--source", "vendor", "--yes", "--json")).stdout,
  );
  expect(runs).toMatchObject([{ removed: 1, copies: 2 }]);
  await eventually(async () => (await counted()) === 0);

  expect((await limbscan("withdraw", "--list")).stdout).toMatch(new RegExp(`${withdrawal.token} .* vendor\n`));
  expect(await limbscan("withdraw", "--lift", withdrawal.token)).toMatchObject({ status: 0 });
  expect(await limbscan("withdraw", "--lift", withdrawal.token)).toMatchObject({ status: 1 });
  expect(await limbscan("withdraw", good.id, "--source", "vendor")).toMatchObject({ status: 2 });
  expect((await limbscan("files", "retry", "vendor/good", "--wait")).stdout).toContain(good.id);
  await eventually(async () => (await counted()) === 1);
});
