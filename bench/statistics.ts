/** Statistics at the size of the world's archive, and their freshness under `serve`. `--only` takes scale or freshness. */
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
import { storeArchive, syntheticMonth, withoutBands } from "./statistics/archive.ts";
import { secondsUntilCounted } from "./statistics/freshness.ts";
import type { FirstAnswer, Measures } from "./statistics/instance.ts";

/** About what COSMIC-2 gives. */
const ROWS_A_MONTH = 166_667;
const MAP = "sporadic-e?groupBy=latitude,longitude";
/** Between them they read every column of sporadic E, which is more than the cache holds. */
const OTHER_QUERIES = [
  `${MAP}&position=corrected&criterion=snr-std`,
  "sporadic-e?groupBy=magneticLatitude,localTime,season,mission&constellation=gps&receiver=metopa",
  "sporadic-e?groupBy=magneticLatitude,height&position=corrected",
  `${MAP}&latitudeBin=1&longitudeBin=1`,
];

const { only } = parseArgs({ options: { only: { type: "string" } } }).values;
const scratch = mkdtempSync(join(tmpdir(), "limbscan-bench-"));
const targets: [name: string, measured: number, most: number][] = [];

async function newInstance(env: Environment, run: string, queries: string[]): Promise<Measures> {
  const script = join(import.meta.dirname, "statistics/instance.ts");
  const args = [script, run, ...queries.map((query) => `/v1/statistics/${query}`)];
  return JSON.parse((await promisify(execFile)(process.execPath, args, { env })).stdout);
}

function printFirstAnswers(size: string, queries: string[], { cold, others }: Measures): void {
  const row = ({ ms, cpuMs, bytes, requests, peakMb }: FirstAnswer, i: number) => [
    queries[i],
    ...[ms, cpuMs, bytes / 1e6, requests, peakMb].map(Math.round),
  ];
  const header = ["Query", "ms", "CPU ms", "MB read", "S3 requests", "Peak MB so far"];
  console.log(`\nA new instance's first answers, over ${size}\n${renderTable(header, [cold, ...others].map(row))}`);
}

async function scale(): Promise<void> {
  const { env, stop } = await startEmulators({ dataDir: join(scratch, "archive") });
  try {
    const { month, mergeMs } = await syntheticMonth(ROWS_A_MONTH);
    console.log(`\nMerging a month of ${ROWS_A_MONTH} summaries with 28 bands each: ${Math.round(mergeMs)} ms`);
    await storeArchive(createServices(env), "small", month, 12);
    await storeArchive(createServices(env), "large", withoutBands(month), 120);

    const [smallQueries, largeQueries] = [["absorption?groupBy=latitude"], OTHER_QUERIES].map((rest) => [MAP, ...rest]);
    const small = await newInstance(env, "small", smallQueries);
    printFirstAnswers("2 million summaries", smallQueries, small);
    const large = await newInstance(env, "large", largeQueries);
    printFirstAnswers("20 million summaries", largeQueries, large);
    const warmRow = (size: string, { warm }: Measures) => [
      size,
      ...[warm.ms, warm.cpuMs, warm.bareCpuMs].map(Math.round),
    ];
    const rows = [warmRow("2 million", small), warmRow("20 million", large)];
    console.log(`\nThe 5° map when warm, as medians\n${renderTable(["Summaries", "ms", "CPU ms", "Bare pass"], rows)}`);

    const answers = [large.cold, ...large.others];
    targets.push(
      ["Warm CPU time, 20 million over 2 million", large.warm.cpuMs / small.warm.cpuMs, 10],
      ["Cold CPU time, 20 million over 2 million", large.cold.cpuMs / small.cold.cpuMs, 10],
      ["Warm request over the bare pass, 2 million", small.warm.ratio, 3],
      ["Warm request over the bare pass, 20 million", large.warm.ratio, 3],
      [
        "Slowest first answer in s, with half of the API's 30 s to spare",
        Math.max(...answers.map((a) => a.ms)) / 1000,
        15,
      ],
      [`Peak over the function's ${API_MEMORY_MB} MB`, Math.max(...answers.map((a) => a.peakMb)) / API_MEMORY_MB, 0.8],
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
