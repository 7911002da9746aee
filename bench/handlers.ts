/** Measures the synthesised Lambda bundles, each in a process of its own, against the emulators on this machine. */
import { mkdtempSync, rmSync } from "node:fs";
import { arch, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { renderTable } from "../cli/support/table.ts";
import { deployLocally } from "../test/support/deployment/index.ts";
import type { Instance } from "../test/support/deployment/instance.ts";
import { coldStarts } from "./handlers/cold-start.ts";
import { requestTable, storedBytes } from "./handlers/footprint.ts";
import { bundleOf, inflating, netcdf4Sounding, soundings } from "./handlers/inputs.ts";
import { overlap } from "./handlers/overlap.ts";
import { requireProcessed, upload } from "./handlers/uploads.ts";

/** Files in each load: the first argument. */
const COUNT = Number(process.argv[2] ?? 100);
/** A function's peak may take this share of its memory. The rest is for Lambda's runtime and for what was not tried. */
const MOST_MEMORY_SHARE = 0.8;

const scratch = mkdtempSync(join(tmpdir(), "limbscan-bench-"));
const aws = await deployLocally(scratch, { publicRead: true });
const rows: (string | number)[][] = [];

/** Runs `work` on a new instance of a function, from its first invocation on. */
async function measure(fn: string, name: string, count: number, work: (instance: Instance) => Promise<unknown>) {
  const instance = aws.coldStart(fn);
  const { usage: before } = await instance.ready;
  const firstCall = aws.gate.calls.length;
  await work(instance);
  instance.stop();
  const { cpuMs, peakMb } = instance.usage ?? before;
  const share = peakMb / aws.functions.get(fn).MemorySize;
  const verdict = `${Math.round(100 * share)}%, ${share <= MOST_MEMORY_SHARE ? "met" : "MISSED"}`;
  if (share > MOST_MEMORY_SHARE) process.exitCode = 1;
  rows.push([fn, name, ((cpuMs - before.cpuMs) / count).toFixed(1), Math.round(peakMb), verdict]);
  return { name, count, calls: aws.gate.calls.slice(firstCall) };
}

async function ingest(name: string, objects: Uint8Array[], count = objects.length) {
  const keys = await upload(aws, objects);
  const load = await measure("ingest", name, count, (instance) => aws.drain(instance));
  const [{ ids }] = await requireProcessed(aws, keys, count);
  return { ...load, id: ids[0] };
}

/** Over all that is in the inbox. */
async function campaign(count: number) {
  const { id } = (await aws.http("POST", "/v1/campaigns", { run: "bench" })).json;
  await measure("campaign-steps", "listing and closing that campaign", 1, async (steps) => {
    await measure("campaign-worker", "all of these files again", count, (worker) =>
      aws.execute((name) => (name === "campaign-worker" ? worker : steps)),
    );
  });
  const { counts } = (await aws.http("GET", `/v1/campaigns/${id}`)).json;
  if (counts.processed !== count) throw new Error(`The campaign processed ${counts.processed} of ${count}.`);
}

function request(name: string, target: string, count: number, fn = "api") {
  return measure(fn, name, count, async (instance) => {
    for (let i = 0; i < count; i++) {
      const { status } = await aws.http("GET", target, undefined, instance);
      if (status >= 400) throw new Error(`${target} gave status ${status}.`);
    }
  });
}

try {
  console.log(
    `Node ${process.versions.node} on ${arch()}, ${cpus()[0].model}. Simulated files; nothing here ran on AWS.`,
  );
  console.log(`\n${await coldStarts(aws)}`);

  const single = await ingest(`${COUNT} files`, soundings(COUNT));
  console.log(`\n${await storedBytes(aws, COUNT)}`);
  const bundled = await ingest(`a tar.gz of ${COUNT}`, [await bundleOf(soundings(COUNT))], COUNT);
  console.log(`\n${requestTable([single, bundled])}`);

  const first = await ingest("the first file", soundings(1));
  const netcdf4 = await ingest("the first NetCDF-4 file", [await netcdf4Sounding()]);
  const long = await ingest("10 files at 1 kHz", Array(10).fill(soundings(1, { sampleRateHz: 1000 })[0]));
  const large = await ingest("10 gzip files at the size limit", Array(10).fill(inflating(soundings(1)[0])));
  await campaign([single, bundled, first, netcdf4, long, large].reduce((sum, { count }) => sum + count, 0));
  for (const task of ["snapshots", "exports"])
    await measure("rollup", `the ${task} of both runs`, 1, (instance) => instance.invoke({ task }));
  await upload(aws, Array(10).fill(new Uint8Array(1)));
  await measure("dead-letter", "10 messages", 10, (instance) => aws.drain(instance));
  await request("the page's script", "/explorer.js", 1, "explorer");
  await request("the first summary", `/v1/occultations/${single.id}`, 1);
  await request("20 profiles as NetCDF-4", `/v1/occultations/${single.id}/profile?format=netcdf`, 20);
  await request("a 1 kHz profile as JSON", `/v1/occultations/${long.id}/profile`, 1);
  const header = ["Function", "Work", "CPU ms each", "Peak MB", `Of its memory (at most ${100 * MOST_MEMORY_SHARE}%)`];
  console.log(`\nA new instance at work\n${renderTable(header, rows)}`);

  const { report, met } = await overlap(aws);
  console.log(`\n${report}`);
  if (!met) process.exitCode = 1;
} finally {
  await aws.stop();
  rmSync(scratch, { recursive: true, force: true });
}
