import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { randomScenario, simulateFile } from "../../lib/science/simulation/index.ts";
import { summariseFile } from "../../lib/use-cases/analyse-file/process-file.ts";
import { archiveKey, startArchive } from "../support/archive.ts";
import { cliEnv, cliPath, runCli } from "../support/local.ts";
import { catalogueIds, folderOf } from "./support.ts";

const COUNT = 210;
const WEEK = ["--mission", "cosmic2", "--from", "2023-06-01", "--to", "2023-06-07"];

const FILES = Array.from({ length: COUNT }, (_, seed) => {
  const startTime = new Date(Date.UTC(2023, 5, 1, 0, 5 + 47 * seed)).toISOString();
  const layers = seed % 10 === 0 ? "strong" : "none";
  const scenario = randomScenario(seed, { class: layers, startTime, topKm: 125, bottomKm: 70, sampleRateHz: 50 });
  const name = `${String(seed).padStart(3, "0")}.nc4`;
  return { name, key: archiveKey(startTime.slice(0, 10), name), bytes: simulateFile(scenario).bytes };
});

/** Eligible and detected soundings by cell, counted from each file on its own. */
async function recount() {
  const cells = {};
  for (const { key, bytes } of FILES) {
    const [{ summary }] = await summariseFile(bytes, { source: key });
    if (!summary.sporadicE.eligible) continue;
    const cell = [5 * Math.floor(summary.sporadicE.latitudeDeg / 5), Math.floor(summary.sporadicE.localTimeH)].join();
    const [eligible, detected] = cells[cell] ?? [0, 0];
    cells[cell] = [eligible + 1, detected + Number(summary.sporadicE.detected)];
  }
  return cells;
}

/** Kills the command at the first moment at which it has reported this many, and gives all that it reported. */
async function killedAfter(count, args, cwd) {
  const child = spawn(process.execPath, [cliPath, ...args, "--json"], { cwd, env: cliEnv, stdio: "pipe" });
  const exit = once(child, "exit");
  const lines = [];
  for await (const line of createInterface({ input: child.stdout })) {
    if (lines.push(line) === count) child.kill("SIGKILL");
  }
  expect(await exit).toEqual([null, "SIGKILL"]);
  return lines.filter((line) => line.endsWith("]}")).map((line) => JSON.parse(line));
}

test("two commands, killed and run again, give the statistics of a failing archive's files", async () => {
  const archive = await startArchive(FILES, { pageKeys: 25, failEvery: 11 });
  onTestFinished(archive.stop);
  const cwd = folderOf([]);
  const command = ["process", ...WEEK, "--archive-url", archive.url, "--catalog", "june"];

  // The archive stalls on one file, so each run is still under way when it is killed.
  const reported = [];
  for (const [count, stallAt] of [
    [50, 50],
    [1, 150],
  ]) {
    archive.before = (key) => key === FILES[stallAt].key && new Promise(() => {});
    reported.push(...(await killedAfter(count, command, cwd)));
    expect(await catalogueIds(join(cwd, "june"))).toEqual(expect.arrayContaining(reported.map(({ id }) => id)));
  }
  expect(reported.length).toBeGreaterThan(50);

  Object.assign(archive, { before() {}, fetched: [] });
  const last = await runCli(command, { cwd });
  expect(last).toMatchObject({ status: 0, stderr: expect.stringMatching(/processed, \d+ already in the catalogue/) });
  const sources = archive.fetched.map((key) => `s3://gnss-ro-data/${key}`);
  expect(reported.filter(({ source }) => sources.includes(source))).toEqual([]);

  archive.fetched = [];
  expect((await runCli(command, { cwd })).stderr).toBe(
    `7 of 7 days have files (7 in layout 2.0).\n${COUNT} already in the catalogue.\n`,
  );
  expect(archive.fetched).toEqual([]);
  expect(await catalogueIds(join(cwd, "june"))).toHaveLength(COUNT);

  const stats = ["stats", "--catalog", "june", "--group-by", "latitude,localTime", "--json"];
  const { stdout, stderr } = await runCli(stats, { cwd });
  expect(stderr).toBe("");
  const cells = JSON.parse(stdout).cells.map((cell) => [
    [cell.latitude, cell.localTime],
    [cell.eligible, cell.detected],
  ]);
  const expected = await recount();
  expect(Object.fromEntries(cells)).toEqual(expected);
  expect(Object.values(expected).filter(([, detected]) => detected > 0).length).toBeGreaterThan(10);
});
