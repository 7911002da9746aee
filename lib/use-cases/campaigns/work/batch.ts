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
  /** The invocation before this one failed. It may have been throttled, and never have begun. */
  isRetry: boolean;
}

interface Shift {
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
const MOST_STRIKES = 2;

const CRASHED = {
  code: "crash-error",
  message: "The worker ran out of time or memory on this file, or crashed, each time that it was tried alone.",
};

/** Works on a batch until `timeIsUp`. False when it must be called again. It can be repeated, also at the same time. */
export async function workOnBatch(services: Services, batch: Batch, timeIsUp: () => boolean): Promise<boolean> {
  const campaign = await currentCampaign(services, batch);
  const run = campaign && (await runOrEnd(services, campaign));
  if (!campaign || !run) return true;
  // Only a worker that died leaves its lease behind: one that throws releases it, and one that was throttled took none.
  const work = (wasHeld: boolean) => workShift({ services, campaign, run }, batch, batch.isRetry && wasHeld, timeIsUp);
  return (await writingTo(services, run.name, work, `${campaign.id}#${batch.attempt}#${batch.parts[0]}`)) ?? true;
}

async function workShift(post: Omit<Shift, "shouldStop">, batch: Batch, afterCrash: boolean, timeIsUp: () => boolean) {
  const { services } = post;
  let cancelled = false;
  // A check that fails is made up for by the next.
  const check = () =>
    currentCampaign(services, batch).then(
      (current) => (cancelled ||= !current),
      () => {},
    );
  const watch = setInterval(check, CANCEL_CHECK_MS);
  try {
    const shift = { ...post, shouldStop: () => cancelled || timeIsUp() };
    for (const part of batch.parts) if (!(await workOnPart(shift, part, afterCrash))) return cancelled;
    return true;
  } finally {
    clearInterval(watch);
  }
}

async function workOnPart(shift: Shift, part: number, afterCrash: boolean): Promise<boolean> {
  const { services, campaign } = shift;
  const files = await readPart(services, campaign, part);
  const untouched = { part, files: files.length, revision: 0, ledgerKey: null, totals: addTotals([]) };
  // Ending the invocation returns to full speed, and gives the next crash a full set of retries.
  let handOver = false;
  let arrivals: ArrivalTimes | undefined;
  for (let round = 0; ; round++) {
    const state = (await getPartState(services, campaign.id, part)) ?? untouched;
    // Also before any work, in case the last invocation died between recording the part and summing its block.
    if (state.revision > 0) await refreshBlock(services, campaign.id, blockOf(part));
    const ledger = await readLedger(services, state.ledgerKey);
    const waiting = [...files.keys()].filter((index) => needsWork(ledger[index], campaign.attempt));
    if (waiting.length === 0) return !(afterCrash && round > 0);
    if (handOver || shift.shouldStop()) return false;

    arrivals ??= await arrivalsOf(
      services,
      waiting.map((index) => files[index]),
    );
    const faults = ledger[waiting[0]]?.faults ?? 0;
    if (faults > 0) await sleep(FAULT_PAUSE_MS * 2 ** faults);
    const strikes = afterCrash ? await addStrike(shift, state, waiting[0]) : 0;
    handOver = strikes > MOST_STRIKES;
    const outcomes = handOver
      ? { [waiting[0]]: givenUp(startingEntry(ledger[waiting[0]], campaign.attempt), CRASHED) }
      : await tryFiles(shift, files, afterCrash ? [waiting[0]] : waiting, ledger, arrivals);
    await record(shift, state, files, { ...ledger, ...outcomes });
  }
}

/** Notes the file before it is opened, since a worker that dies of it leaves no other trace. */
async function addStrike({ services, campaign }: Shift, state: PartState, file: number): Promise<number> {
  const { suspect } = state;
  const strikes = (suspect?.file === file && suspect.attempt === campaign.attempt ? suspect.strikes : 0) + 1;
  const marked = { ...state, suspect: { file, attempt: campaign.attempt, strikes } };
  await putPartState(services, campaign.id, marked, state.revision);
  return strikes;
}

/** The time of arrival decides between versions that were written in the same second, as it did in live ingestion. */
async function arrivalsOf(services: Services, files: SourceFile[]): Promise<ArrivalTimes> {
  const announced = files.filter(({ bucket }) => bucket !== ARCHIVE.bucket);
  return new Map((await getFileStatuses(services, announced)).map((file) => [urlOf(file), file.arrivedAt]));
}

async function tryFiles(shift: Shift, files: SourceFile[], indexes: number[], ledger: Ledger, arrivals: ArrivalTimes) {
  const { services, campaign, run, shouldStop } = shift;
  const checkpointAt = Date.now() + CHECKPOINT_MS;
  const outcomes: Ledger = {};
  const takeAll = (store: Store) => {
    const take = async (index: number) => {
      if (index !== indexes[0] && (shouldStop() || Date.now() > checkpointAt)) return;
      const { bucket, key } = files[index];
      const job = {
        bucket,
        key,
        run,
        store,
        arrivedAt: arrivals.get(urlOf(files[index])),
        shouldPause: shouldStop,
      };
      outcomes[index] = await tryFile(services, files[index], job, startingEntry(ledger[index], campaign.attempt));
    };
    return pMap(indexes, take, { concurrency: FILES_IN_FLIGHT });
  };
  await storingInto(services, run.name, takeAll, { bulk: true });
  return outcomes;
}

/** If another worker was quicker, its ledger stands and this one is dropped. The results are the same. */
async function record({ services, campaign }: Shift, seen: PartState, files: SourceFile[], ledger: Ledger) {
  const state: PartState = {
    part: seen.part,
    files: files.length,
    revision: seen.revision + 1,
    ledgerKey: await writeLedger(services, campaign.id, seen.part, ledger),
    totals: totalsOf(services, files, ledger),
  };
  await putPartState(services, campaign.id, state, seen.revision);
}
