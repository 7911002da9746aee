/** One instance of the API function, from its cold start on. It prints a `Measures` as JSON. */
import { lambdaContext } from "../../cli/local/context.ts";
import { httpEvent } from "../../cli/local/gateway.ts";
import { createHandler } from "../../functions/api.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import { type Columns, openMonth, readColumns } from "../../lib/queries/columns/reader.ts";
import { median } from "../../lib/science/signal/statistics.ts";
import { createServices } from "../../lib/storage/cloud/services.ts";
import { getManifest, getRunState } from "../../lib/storage/snapshots/manifest.ts";
import { peakKib } from "../../test/support/peak-memory.js";
import { cpuTimed, interleave, medianRatio } from "../speed/timing.ts";
import { barePass, MAP_COLUMNS } from "./bare-pass.ts";

export interface FirstAnswer {
  ms: number;
  cpuMs: number;
  bytes: number;
  requests: number;
  /** Of the process, so far. */
  peakMb: number;
}

export interface Measures {
  cold: FirstAnswer;
  warm: { ms: number; cpuMs: number; bareCpuMs: number; ratio: number };
  others: FirstAnswer[];
}

const ROUNDS = 9;
const [run, map, ...otherTargets] = process.argv.slice(2);
const services = createServices(process.env);
const handler = createHandler(services);

const read = { bytes: 0, requests: 0 };
services.s3.middlewareStack.add((next, { commandName }) => async (args) => {
  const result = await next(args);
  if (commandName !== "GetObjectCommand") return result;
  read.requests++;
  read.bytes += (result.output as { ContentLength: number }).ContentLength;
  return result;
});

async function ask(target: string): Promise<string> {
  const { statusCode, body } = await handler(httpEvent("GET", `${target}&run=${run}`), lambdaContext("api", 29));
  if (statusCode >= 400) throw new Error(`${target} gave ${body}`);
  return body;
}

async function firstAnswer(target: string): Promise<FirstAnswer> {
  Object.assign(read, { bytes: 0, requests: 0 });
  const started = performance.now();
  const cpuMs = await cpuTimed(() => ask(target))();
  return { ms: performance.now() - started, cpuMs, ...read, peakMb: peakKib() / 1024 };
}

async function warmAgainstBare(): Promise<Measures["warm"]> {
  const manifest = await getManifest(services, (await getRunState(services, run)).manifestKey);
  const months: Columns[] = [];
  for (const [month, entry] of Object.entries(manifest.months)) {
    months.push(await readColumns(services, await openMonth(services, run, month, entry), MAP_COLUMNS));
  }
  const { eligible, detected } = barePass(months);
  const { cells }: SporadicEAnswer = JSON.parse(await ask(map));
  const agree = cells.every((cell, i) => cell.eligible === eligible[i] && cell.detected === detected[i]);
  if (!agree || cells.length !== eligible.length) throw new Error("The query and the bare pass give different maps.");

  const elapsedMs: number[] = [];
  const query = async () => {
    const started = performance.now();
    await ask(map);
    elapsedMs.push(performance.now() - started);
  };
  const [queryMs, bareMs] = await interleave([cpuTimed(query), cpuTimed(() => barePass(months))], 3, ROUNDS);
  const [ms, cpuMs, bareCpuMs] = [elapsedMs.slice(-ROUNDS), queryMs, bareMs].map((times) => median(times));
  return { ms, cpuMs, bareCpuMs, ratio: medianRatio(queryMs, bareMs) };
}

const measures: Measures = { cold: await firstAnswer(map), warm: await warmAgainstBare(), others: [] };
for (const target of otherTargets) measures.others.push(await firstAnswer(target));
console.log(JSON.stringify(measures));
