/** What `limbscan process` costs on bad files, NetCDF-4, a daily bundle and two cores. Name sections to run only those. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { renderTable } from "../cli/support/table.ts";
import { median } from "../lib/science/signal/statistics.ts";
import { buildCommand, type Run } from "./formats/command.ts";
import { classicFiles, netcdf4Files, refusedInputs, writeBundle, writeFolder } from "./formats/inputs.ts";

const NETCDF4_FILES = 2000;
const BUNDLE_MEMBERS = 3000;
/** About a day and a week of COSMIC-2. Each thread compiles its own code, which weighs on the day. */
const MANY_FILES = [5000, 35_000];
const ROUNDS = 3;

const folder = mkdtempSync(join(tmpdir(), "limbscan-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
const run = buildCommand(folder);
const classic = classicFiles();

function judge(target: string, found: string, isMet: boolean): void {
  console.log(`${isMet ? "met   " : "MISSED"}  ${target}: ${found}`);
  if (!isMet) process.exitCode = 1;
}

async function runAll(path: string, count: number, cores?: string): Promise<Run> {
  const done = await run(path, cores);
  if (done.results !== count) throw new Error(`${done.results} of ${count} occultations in ${path} gave a result.`);
  return done;
}

async function refusals(): Promise<void> {
  const runs: (Run & { label: string })[] = [];
  for (const { label, bytes, refused } of await refusedInputs(classic[0])) {
    writeFileSync(join(folder, "input"), bytes);
    const done = await run(join(folder, "input"));
    if (done.refusals.join() !== refused.join()) throw new Error(`${label} gave "${done.refusals}", not ${refused}.`);
    runs.push({ label, ...done });
  }
  const rows = runs.map((r) => [r.label, r.refusals[0], r.wallS.toFixed(2), r.cpuS.toFixed(2), r.peakMb.toFixed(0)]);
  console.log(renderTable(["Input", "Code", "Wall s", "CPU s", "Peak MB"], rows));
  const [wallS, peakMb] = (["wallS", "peakMb"] as const).map((key) => Math.max(...runs.map((done) => done[key])));
  judge("each refusal under 2 s, start-up included", `${wallS.toFixed(2)} s at most`, wallS < 2);
  judge("each refusal under 300 MB", `${peakMb.toFixed(0)} MB at most`, peakMb < 300);
}

async function netcdf4(): Promise<void> {
  const path = writeFolder(join(folder, "netcdf4"), await netcdf4Files(), NETCDF4_FILES);
  const { residentMb, cpuS } = await runAll(path, NETCDF4_FILES);
  const quarter = residentMb.length / 4;
  const quartersMb = [0, 1, 2, 3].map((k) => median(residentMb.slice(k * quarter, (k + 1) * quarter)));
  judge(
    `${NETCDF4_FILES} NetCDF-4 files leave memory flat (last quarter within 10% of the second)`,
    `${quartersMb.map(Math.round).join(", ")} MB by quarter; ${((1000 * cpuS) / NETCDF4_FILES).toFixed(1)} ms of CPU a file`,
    quartersMb[3] < 1.1 * quartersMb[1],
  );
}

async function bundle(): Promise<void> {
  const path = await writeBundle(join(folder, "day.tar.gz"), classic, BUNDLE_MEMBERS);
  const { peakMb, wallS } = await runAll(path, BUNDLE_MEMBERS);
  const found = `${peakMb.toFixed(0)} MB for a tar.gz of ${(statSync(path).size / 1e6).toFixed(0)} MB, in ${wallS.toFixed(1)} s`;
  judge(`a bundle of ${BUNDLE_MEMBERS} members under 500 MB`, found, peakMb < 500);
  rmSync(path);
}

async function twoCoresOverOne(count: number): Promise<void> {
  const path = writeFolder(join(folder, `many-${count}`), classic, count);
  const pairs: Run[][] = [];
  for (let round = 0; round < ROUNDS; round++) {
    pairs.push([await runAll(path, count, "0"), await runAll(path, count, "0,1")]);
  }
  const ratio = median(pairs.map(([one, two]) => one.wallS / two.wallS));
  const times = (key: "wallS" | "cpuS") => pairs.map((pair) => pair.map((r) => r[key].toFixed(1)).join("/")).join(", ");
  const found = `${ratio.toFixed(2)} times (wall ${times("wallS")} s; CPU ${times("cpuS")} s)`;
  judge(`${count} files at least 1.7 times faster on two cores than on one`, found, ratio >= 1.7);
}

async function cores(): Promise<void> {
  if (spawnSync("taskset", ["-c", "1", "true"]).status !== 0) {
    console.log("not run  two cores against one: this needs taskset, and cores 0 and 1");
    return;
  }
  for (const count of MANY_FILES) await twoCoresOverOne(count);
}

const SECTIONS = { refusals, netcdf4, bundle, cores };
const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) throw new Error(`There is no section "${unknown}". They are: ${Object.keys(SECTIONS).join(", ")}.`);
for (const [name, section] of Object.entries(SECTIONS)) {
  if (wanted.length === 0 || wanted.includes(name)) await section();
}
