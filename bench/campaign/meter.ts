/** Runs campaigns through the real handlers in a process of its own, so that the emulators' time is not counted. */
import { runExecution } from "../../cli/local/campaigns.ts";
import { lambdaContext } from "../../cli/local/context.ts";
import type { Invocation } from "../../cli/local/function-thread.ts";
import { createHandler as createSteps } from "../../functions/campaign-steps.ts";
import { createHandler as createWorker } from "../../functions/campaign-worker.ts";
import type { Handler } from "../../functions/lambda.ts";
import { createServices } from "../../lib/storage/cloud/services.ts";
import type { Usage } from "../../lib/use-cases/campaigns/cost.ts";
import { startCampaign } from "../../lib/use-cases/campaigns/start.ts";
import { campaignStatus } from "../../lib/use-cases/campaigns/status.ts";

/** Into a child execution, and through its task, its choice and its end. */
const TRANSITIONS_A_BATCH = 4;

type Capacity = { CapacityUnits: number };

const nothing = (): Usage => ({ workerS: 0, s3Writes: 0, s3Reads: 0, writeUnits: 0, readUnits: 0, transitions: 0 });
let usage = nothing();

const services = createServices(process.env);
services.s3.middlewareStack.add((next, { commandName = "" }) => (args) => {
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
  if (name === "campaign-worker") usage.transitions += TRANSITIONS_A_BATCH;
  return (handlers[name as keyof typeof handlers] as Handler<unknown, Result>)(event, lambdaContext(name, timeoutS));
}

async function usageOfOneFile(run: string): Promise<Usage> {
  usage = nothing();
  const before = process.cpuUsage();
  const { id, attempt } = await startCampaign(services, { run, parameters: {}, dryRun: false }, () => false);
  await runExecution({ services, invoke, threads: 1, signal: new AbortController().signal }, { campaign: id, attempt });
  const { user, system } = process.cpuUsage(before);
  usage.workerS = (user + system) / 1e6;
  const { files } = await campaignStatus(services, id);
  if (files.processed !== files.total)
    throw new Error(`Only ${files.processed} of ${files.total} files were processed.`);
  for (const name of Object.keys(usage) as (keyof Usage)[]) usage[name] /= files.total;
  return usage;
}

// A worker of a large campaign takes thousands of files, so it is warm for nearly all of them.
await usageOfOneFile("warm-up");
console.log(JSON.stringify(await usageOfOneFile("measured")));
