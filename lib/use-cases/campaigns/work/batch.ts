import { setTimeout as sleep } from "node:timers/promises";
import pMap from "p-map";
import { ARCHIVE } from "../../../model/archive.ts";
import { readPart, writeLedger } from "../../../storage/campaigns/documents.ts";
import { blockOf, getPartState, type PartState, putPartState } from "../../../storage/campaigns/progress.ts";
import { type CampaignRecord, currentCampaign, type Execution } from "../../../storage/campaigns/records.ts";
import type { SourceFile } from "../../../storage/campaigns/selection.ts";
import { getFileStatuses } from "../../../storage/cloud/files.ts";
import { writingTo } from "../../../storage/cloud/run-writers.ts";
import type { Run } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { type Store, storingInto } from "../../ingest/storing.ts";
import { urlOf } from "../sources/allow-list.ts";
import { type Ledger, needsWork, readLedger, totalsOf } from "./ledger.ts";
import { runOrEnd } from "./target-run.ts";
import { addTotals, refreshBlock } from "./totals.ts";
import { givenUp, startingEntry, tryFile } from "./try-file.ts";

export interface Batch extends Execution {
  parts: number[];
  /** Whether the previous invocation failed. That invocation may have been throttled, and so never have started. */
  isRetry: boolean;
}

interface WorkContext {
  services: Services;
  campaign: CampaignRecord;
  run: Run;
  shouldStop(): boolean;
}

/** When each file arrived, by its URL. */
type ArrivalTimes = Map<string, string>;

/** Enough that the processor never waits for S3. */
const FILES_IN_FLIGHT = 8;
const CHECKPOINT_MS = 15_000;
const CANCEL_CHECK_MS = 2000;
const FAULT_PAUSE_MS = 500;
const MOST_CRASHES = 2;

const CRASHED = {
  code: "crash-error",
  message: "The worker ran out of time or memory on this file, or crashed, each time that it was tried alone.",
};

/** Works until `timeIsUp`, and returns false if work is left. Idempotent, also when two calls run concurrently. */
export async function workOnBatch(services: Services, batch: Batch, timeIsUp: () => boolean): Promise<boolean> {
  const campaign = await currentCampaign(services, batch);
  const run = campaign && (await runOrEnd(services, campaign));
  if (!campaign || !run) return true;
  // A worker holds a lease while it runs. If a retry finds the lease still held, the worker crashed: a worker that
  // throws releases its lease, and a throttled call never takes one.
  const work = (wasHeld: boolean) =>
    workOnParts({ services, campaign, run }, batch, batch.isRetry && wasHeld, timeIsUp);
  return (await writingTo(services, run.name, work, `${campaign.id}#${batch.attempt}#${batch.parts[0]}`)) ?? true;
}

async function workOnParts(
  base: Omit<WorkContext, "shouldStop">,
  batch: Batch,
  afterCrash: boolean,
  timeIsUp: () => boolean,
) {
  const { services } = base;
  let cancelled = false;
  // A failed check for cancellation is ignored, because the next check follows soon.
  const check = () =>
    currentCampaign(services, batch).then(
      (current) => (cancelled ||= !current),
      () => {},
    );
  const watch = setInterval(check, CANCEL_CHECK_MS);
  try {
    const context = { ...base, shouldStop: () => cancelled || timeIsUp() };
    for (const part of batch.parts) if (!(await workOnPart(context, part, afterCrash))) return cancelled;
    return true;
  } finally {
    clearInterval(watch);
  }
}

async function workOnPart(context: WorkContext, part: number, afterCrash: boolean): Promise<boolean> {
  const { services, campaign } = context;
  const files = await readPart(services, campaign, part);
  const untouched = { part, files: files.length, revision: 0, ledgerKey: null, totals: addTotals([]) };
  // After a crash, files are tried one at a time. Once the cause is found, the invocation ends: the next invocation
  // runs at full speed, and has a full set of retries for another crash.
  let isGivingUp = false;
  let arrivals: ArrivalTimes | undefined;
  for (let round = 0; ; round++) {
    const state = (await getPartState(services, campaign.id, part)) ?? untouched;
    // Also done before any work, in case the last invocation crashed between recording the part and summing its block.
    if (state.revision > 0) await refreshBlock(services, campaign.id, blockOf(part));
    const ledger = await readLedger(services, state.ledgerKey);
    const waiting = [...files.keys()].filter((index) => needsWork(ledger[index], campaign.attempt));
    if (waiting.length === 0) return !(afterCrash && round > 0);
    if (isGivingUp || context.shouldStop()) return false;

    arrivals ??= await arrivalsOf(
      services,
      waiting.map((index) => files[index]),
    );
    const faults = ledger[waiting[0]]?.faults ?? 0;
    if (faults > 0) await sleep(FAULT_PAUSE_MS * 2 ** faults);
    const strikes = afterCrash ? await recordSoloTry(context, state, waiting[0]) : 0;
    isGivingUp = strikes > MOST_CRASHES;
    const outcomes = isGivingUp
      ? { [waiting[0]]: givenUp(startingEntry(ledger[waiting[0]], campaign.attempt), CRASHED) }
      : await tryFiles(context, files, afterCrash ? [waiting[0]] : waiting, ledger, arrivals);
    await record(context, state, files, { ...ledger, ...outcomes });
  }
}

/** Counts a try of one file alone, before the file is opened, because a crash leaves no other trace of its cause. */
async function recordSoloTry({ services, campaign }: WorkContext, state: PartState, file: number): Promise<number> {
  const { suspect } = state;
  const strikes = (suspect?.file === file && suspect.attempt === campaign.attempt ? suspect.strikes : 0) + 1;
  const marked = { ...state, suspect: { file, attempt: campaign.attempt, strikes } };
  await putPartState(services, campaign.id, marked, state.revision);
  return strikes;
}

/** The arrival time orders versions of an object that were written in the same second, as in live ingestion. */
async function arrivalsOf(services: Services, files: SourceFile[]): Promise<ArrivalTimes> {
  const ingestible = files.filter(({ bucket }) => bucket !== ARCHIVE.bucket);
  return new Map((await getFileStatuses(services, ingestible)).map((file) => [urlOf(file), file.arrivedAt]));
}

async function tryFiles(
  context: WorkContext,
  files: SourceFile[],
  indexes: number[],
  ledger: Ledger,
  arrivals: ArrivalTimes,
) {
  const { services, campaign, run, shouldStop } = context;
  const checkpointAt = Date.now() + CHECKPOINT_MS;
  const outcomes: Ledger = {};
  const takeAll = (store: Store) => {
    const take = async (index: number) => {
      if (index !== indexes[0] && (shouldStop() || Date.now() > checkpointAt)) return;
      const { bucket, key } = files[index];
      const arrivedAt = arrivals.get(urlOf(files[index]));
      const job = { bucket, key, run, store, arrivedAt, shouldPause: shouldStop };
      outcomes[index] = await tryFile(services, files[index], job, startingEntry(ledger[index], campaign.attempt));
    };
    return pMap(indexes, take, { concurrency: FILES_IN_FLIGHT });
  };
  await storingInto(services, run.name, takeAll, { bulk: true });
  return outcomes;
}

/** Commits the ledger. If another worker committed first, its ledger is kept; both hold the same results. */
async function record({ services, campaign }: WorkContext, seen: PartState, files: SourceFile[], ledger: Ledger) {
  const state: PartState = {
    part: seen.part,
    files: files.length,
    revision: seen.revision + 1,
    ledgerKey: await writeLedger(services, campaign.id, seen.part, ledger),
    totals: totalsOf(services, files, ledger),
  };
  await putPartState(services, campaign.id, state, seen.revision);
}
