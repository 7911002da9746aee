/** Runs campaigns through the real handlers in a process of its own, so that the emulators' time is not counted. */

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runExecution } from "../../cli/local/campaigns.ts";
import { lambdaContext } from "../../cli/local/context.ts";
import type { Invocation } from "../../cli/local/function-thread.ts";
import { createHandler as createSteps } from "../../functions/campaign-steps.ts";
import { createHandler as createWorker } from "../../functions/campaign-worker.ts";
import type { Handler } from "../../functions/lambda.ts";
import { ARCHIVE } from "../../lib/model/archive.ts";
import { quantile } from "../../lib/science/signal/statistics.ts";
import { readerFor } from "../../lib/storage/cloud/objects.ts";
import { createServices } from "../../lib/storage/cloud/services.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";
import type { Usage } from "../../lib/use-cases/campaigns/cost.ts";
import { CAMPAIGN } from "../../lib/use-cases/campaigns/settings.ts";
import { startCampaign } from "../../lib/use-cases/campaigns/start.ts";
import { campaignStatus } from "../../lib/use-cases/campaigns/status.ts";
import { batchSize } from "../../lib/use-cases/campaigns/work/steps.ts";

/** Into a child execution, and through its task, its choice and its end. */
const TRANSITIONS_A_BATCH = 4;

/** The most workers that the model is given for. More would mean smaller batches. */
const WORKERS = 50;
const ROUNDS = 3;

export interface Measurement {
  /** CPU time to read a file from disk and analyse it. */
  analysisS: number;
  withProfiles: Usage;
  summariesAlone: Usage;
}

type Capacity = { CapacityUnits: number };

const nothing = (): Usage => ({ workerS: 0, s3Writes: 0, s3Reads: 0, writeUnits: 0, readUnits: 0, transitions: 0 });
let usage = nothing();

const services = createServices(process.env);
for (const client of [services.s3, readerFor(services, ARCHIVE.bucket)])
  client.middlewareStack.add((next, { commandName = "" }) => (args) => {
    usage[/^(Get|Head)/.test(commandName) ? "s3Reads" : "s3Writes"]++;
    return next(args);
  });
services.db.middlewareStack.add((next, { commandName = "" }) => async (args) => {
  const reply = await next({ ...args, input: { ...args.input, ReturnConsumedCapacity: "TOTAL" } });
  const { ConsumedCapacity } = reply.output as { ConsumedCapacity: Capacity | Capacity[] };
  for (const { CapacityUnits } of [ConsumedCapacity].flat())
    usage[/Get|Query/.test(commandName) ? "readUnits" : "writeUnits"] += CapacityUnits;
  return reply;
});

const handlers = { "campaign-steps": createSteps(services), "campaign-worker": createWorker(services) };

function invoke<Result>({ name, timeoutS, event }: Invocation): Promise<Result> {
  return (handlers[name as keyof typeof handlers] as Handler<unknown, Result>)(event, lambdaContext(name, timeoutS));
}

async function cpuS(work: () => Promise<unknown>): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** Batches grow with a campaign, so transitions are those that the planner gives a million files. */
function transitionsOfOneFile(): number {
  const parts = 1e6 / CAMPAIGN.partFiles;
  return TRANSITIONS_A_BATCH / (CAMPAIGN.partFiles * batchSize({ files: 1e6, parts }, parts, WORKERS));
}

async function usageOfOneFile(run: string, profiles: boolean): Promise<Usage> {
  const request = { run, profiles, source: JSON.parse(process.argv[3]), parameters: {}, dryRun: false };
  const { id, attempt } = await startCampaign(services, request, () => false);
  usage = nothing();
  const driver = { services, invoke, threads: 1, signal: new AbortController().signal };
  usage.workerS = await cpuS(() => runExecution(driver, { campaign: id, attempt }));
  const total = { ...usage };
  const { files } = await campaignStatus(services, id);
  if (files.processed !== files.total)
    throw new Error(`Only ${files.processed} of ${files.total} files were processed.`);
  for (const name of Object.keys(total) as (keyof Usage)[]) total[name] /= files.total;
  return { ...total, transitions: transitionsOfOneFile() };
}

async function analysisOfOneFile(folder: string): Promise<number> {
  const names = readdirSync(folder);
  const all = async () => {
    for (const source of names) await processFile(readFileSync(join(folder, source)), { source });
  };
  return (await cpuS(all)) / names.length;
}

const rounds: Measurement[] = [];
for (let round = 0; round <= ROUNDS; round++)
  rounds.push({
    analysisS: await analysisOfOneFile(process.argv[2]),
    withProfiles: await usageOfOneFile(`whole-${round}`, true),
    summariesAlone: await usageOfOneFile(`lean-${round}`, false),
  });

// A worker of a large campaign takes thousands of files, so it is warm for nearly all of them.
const [, ...warm] = rounds;
const median = (read: (round: Measurement) => number) => quantile(Float64Array.from(warm, read), 0.5);
const typical = (kind: "withProfiles" | "summariesAlone") => ({
  ...warm[0][kind],
  workerS: median((round) => round[kind].workerS),
});
const measurement: Measurement = {
  analysisS: median((round) => round.analysisS),
  withProfiles: typical("withProfiles"),
  summariesAlone: typical("summariesAlone"),
};
console.log(JSON.stringify(measurement));
