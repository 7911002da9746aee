import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { jsonLines, removeFolder, runCli, scratchFolder } from "../support/local.ts";
import { startServe } from "../support/serve.ts";
import { shortSounding } from "../support/soundings.ts";
import { faultyProxy } from "./faulty-proxy.ts";

test("48 uploads and a campaign end well when a fifth of the requests is throttled and every 23rd reset", async () => {
  const folder = scratchFolder();
  const serve = await startServe(join(folder, "data"));
  onTestFinished(() => serve.kill().then(() => removeFolder(folder)));
  mkdirSync(join(folder, "in"));
  const files = Array.from({ length: 48 }, (_, seed) => shortSounding(seed));
  for (const { name, bytes } of files) writeFileSync(join(folder, "in", name), bytes);
  const { url, faults } = await faultyProxy(serve.url, (_, count) => {
    if (count % 23 === 0) return "reset";
    return count % 5 === 0 ? "throttle" : undefined;
  });

  const uploaded = await runCli(["upload", join(folder, "in"), "--api", url, "--wait", "--json"]);
  const ids = jsonLines(uploaded.stdout).flatMap((file) => file.ids);
  expect([uploaded.status, ids.sort()]).toEqual([0, files.map(({ id }) => id).sort()]);
  const campaign = await runCli(["campaign", "start", "--run", "again", "--api", url, "--wait", "--json"]);
  expect([campaign.status, JSON.parse(campaign.stdout).files.processed]).toEqual([0, 48]);
  expect(new Set(faults)).toEqual(new Set(["reset", "throttle"]));
});
