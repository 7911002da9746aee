/**
 * Queries at the size of the world's archive, beside DuckDB, and the freshness of statistics under `serve`.
 * `--only` takes scale or freshness, and `--rows` another size than 20 million.
 */
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs, promisify } from "node:util";
import { startEmulators } from "../cli/local/emulators.ts";
import { renderTable } from "../cli/support/table.ts";
import { median } from "../lib/science/signal/statistics.ts";
import { API_MEMORY_MB } from "../lib/storage/cloud/resources.ts";
import { createServices, type Environment } from "../lib/storage/cloud/services.ts";
import { startServer } from "./campaign/server.ts";
import { monthsOfArchive, RARE_HEIGHT_KM, storeArchive, syntheticMonths } from "./statistics/archive.ts";
import { writeParquet } from "./statistics/duckdb.ts";
import { secondsUntilCounted } from "./statistics/freshness.ts";
import type { Job, Measures } from "./statistics/instance.ts";

/** About what COSMIC-2 gives. */
const ROWS_A_MONTH = 166_667;
const SPORADIC_E = "/v1/statistics/sporadic-e?run=base";
const ABSORPTION = "/v1/statistics/absorption?run=base";
const MAP = `${SPORADIC_E}&groupBy=latitude,longitude`;
const BESIDE_DUCKDB = {
  map: MAP,
  search: `/v1/occultations?run=base&layerHeight=${RARE_HEIGHT_KM},&limit=1000`,
  compare: "/v1/runs/rerun/compare?base=base",
};
/** Between them they read more columns than the cache holds. The last reads each profile's bands. */
const OTHER_QUERIES = [
  `${ABSORPTION}&groupBy=latitude`,
  ABSORPTION,
  `${MAP}&position=corrected&criterion=snr-std`,
  `${SPORADIC_E}&groupBy=magneticLatitude,localTime,season,mission&constellation=gps&receiver=metopa`,
  `${SPORADIC_E}&groupBy=dipLatitude,height&position=corrected`,
  `${MAP}&latitudeBin=1&longitudeBin=1`,
  `${SPORADIC_E}&near=41.8,12.5,170`,
  `${ABSORPTION}&groupBy=latitude&latitudeBin=2.5&to=2010`,
];

const { only, rows = "20e6" } = parseArgs({ options: { only: { type: "string" }, rows: { type: "string" } } }).values;
if (!(Number(rows) >= 1000)) throw new Error(`--rows takes a number from 1000 up, not "${rows}".`);
const scratch = mkdtempSync(join(tmpdir(), "limbscan-bench-"));
const targets: [name: string, measured: number, most: number][] = [];

async function newInstance(env: Environment, job: Job): Promise<Measures> {
  const args = [join(import.meta.dirname, "statistics/instance.ts"), JSON.stringify(job)];
  const measures: Measures = JSON.parse((await promisify(execFile)(process.execPath, args, { env })).stdout);
  const lines = measures.first.map(({ ms, cpuMs, bytes, requests, peakMb }, i) => [
    job.targets[i].replace(/^.*\/|run=base&?/g, ""),
    ...[ms, cpuMs, bytes / 1e6, requests, peakMb].map(Math.round),
  ]);
  const header = ["A new instance's first answers", "ms", "CPU ms", "MB read", "S3 requests", "Peak MB so far"];
  console.log(`\n${renderTable(header, lines)}`);
  return measures;
}

async function fill(env: Environment, months: number): Promise<void> {
  const templates = syntheticMonths(Math.ceil(Number(rows) / months));
  const { summaries, mergeMs } = templates.base;
  console.log(
    `\n${months} months of ${summaries.length} summaries with 28 bands. Merging one: ${Math.round(mergeMs)} ms`,
  );
  const store = async ([run, template]: [string, typeof templates.base]) => {
    await Promise.all([
      storeArchive(createServices(env), run, template, months),
      writeParquet(join(scratch, run), template, months),
    ]);
  };
  for (const entry of Object.entries(templates)) await store(entry);
}

async function scale(): Promise<void> {
  const { env, stop } = await startEmulators({ dataDir: join(scratch, "archive") });
  try {
    const months = 10 * Math.ceil(Number(rows) / ROWS_A_MONTH / 10);
    await fill(env, months);
    const beside = (name: keyof typeof BESIDE_DUCKDB) =>
      newInstance(env, { targets: [BESIDE_DUCKDB[name]], peer: { name, folder: scratch } });
    const [map, search, compare] = [await beside("map"), await beside("search"), await beside("compare")];
    const tenth = await newInstance(env, { targets: [`${MAP}&to=${monthsOfArchive(months / 10).at(-1)?.month}`] });
    const others = await newInstance(env, { targets: OTHER_QUERIES });

    const lines = Object.entries({ map, search, compare }).map(([name, { warm, peer }]) => [
      name,
      ...[warm.ms, warm.cpuMs, peer?.ms, peer?.cpuMs].map((ms) => Math.round(ms ?? Number.NaN)),
    ]);
    console.log(`\n${renderTable(["When warm, as medians", "ms", "CPU ms", "DuckDB ms", "DuckDB CPU ms"], lines)}`);
    const overDuckDb = ({ peer }: Measures) => peer?.ratio ?? Number.NaN;
    const slowestMs = Math.max(...[...map.first, ...others.first].map(({ ms }) => ms));
    const peakMb = Math.max(...[map, search, compare, others].flatMap(({ first }) => first.map((each) => each.peakMb)));
    targets.push(
      ["Warm map over DuckDB", overDuckDb(map), 1],
      ["Warm search by layer over DuckDB", overDuckDb(search), 5],
      ["Warm comparison over DuckDB", overDuckDb(compare), 5],
      ["Cold search by layer, all pages, in s", search.first[0].ms / 1000, 30],
      ["Cold comparison, all pages, in s", compare.first[0].ms / 1000, 30],
      ["Warm map over a bare pass", map.overBare ?? Number.NaN, 3],
      ["Warm map's CPU time over that of a tenth", map.warm.cpuMs / tenth.warm.cpuMs, 10],
      ["Cold map's CPU time over that of a tenth", map.first[0].cpuMs / tenth.first[0].cpuMs, 10],
      ["Slowest first statistics in s, with half of the API's 30 s to spare", slowestMs / 1000, 15],
      [`Peak over the function's ${API_MEMORY_MB} MB`, peakMb / API_MEMORY_MB, 0.8],
    );
  } finally {
    await stop();
  }
}

async function freshness(): Promise<void> {
  const server = await startServer(scratch);
  try {
    const cases = {
      "The first file after the start": await secondsUntilCounted(server.api, 1, 1, 0),
      "5 files, one every 3 s": await secondsUntilCounted(server.api, 2, 5, 3000),
      "150 files, 5 a second": await secondsUntilCounted(server.api, 3, 150, 200),
    };
    const row = ([name, seconds]: [string, number[]]) => [
      name,
      median(seconds).toFixed(1),
      Math.max(...seconds).toFixed(1),
    ];
    const table = renderTable(["Arrivals", "Median s", "Longest s"], Object.entries(cases).map(row));
    console.log(`\nFrom an upload's end until it is counted, under serve\n${table}`);
    targets.push(["Longest wait to be counted, in s", Math.max(...Object.values(cases).flat()), 10]);
  } finally {
    await server.kill("SIGTERM");
  }
}

try {
  console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}.`);
  console.log("Synthetic summaries, read from the S3 emulator on this machine; nothing here ran on AWS.");
  if (only !== "freshness") await scale();
  if (only !== "scale") await freshness();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
const verdicts = targets.map(([name, value, most]) => [name, value.toFixed(2), most, value <= most ? "met" : "MISSED"]);
console.log(`\n${renderTable(["Target", "Measured", "At most", ""], verdicts)}`);
if (verdicts.some((row) => row.includes("MISSED"))) process.exitCode = 1;
