import { randomUUID } from "node:crypto";
import pMap from "p-map";
import { UsageError } from "../../../model/errors.ts";
import { writePart, writeWorkList } from "../../../storage/campaigns/documents.ts";
import { BLOCK_PARTS } from "../../../storage/campaigns/progress.ts";
import {
  type CampaignRecord,
  currentCampaign,
  type Execution,
  executionOf,
  type Listing,
  updateCampaign,
} from "../../../storage/campaigns/records.ts";
import type { FileSet } from "../../../storage/campaigns/selection.ts";
import { writingTo } from "../../../storage/cloud/run-writers.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { endCampaign } from "../ending.ts";
import { removeRun } from "../runs/removal.ts";
import { CAMPAIGN } from "../settings.ts";
import type { Page } from "../sources/file-sets.ts";
import { pages } from "../sources/listing.ts";
import { cutIntoParts } from "./parts.ts";
import { runOrEnd } from "./target-run.ts";
import { fileTotals, refreshBlock } from "./totals.ts";

/** What the Map state needs. The work list is a JSON array of `{ part }` in the data bucket. */
export interface Plan {
  workListKey: string;
  partsInBatch: number;
  concurrency: number;
}

export type Prepared = Execution & ({ next: "prepare" | "finish" | "stop" } | ({ next: "work" } & Plan));

/** Each worker gets several batches, so that none is left with a long batch while the others idle. */
const BATCHES_A_WORKER = 4;

/** The first step: lists the source, over as many invocations as needed, and then plans the remaining work. */
export async function prepare(services: Services, execution: Execution, timeIsUp: () => boolean): Promise<Prepared> {
  const campaign = await currentCampaign(services, execution);
  if (!campaign || campaign.status === "completed") return { ...execution, next: "stop" };
  const { selection } = campaign;
  if (selection.kind === "deletion")
    return { ...execution, next: (await removeRun(services, campaign, timeIsUp)) ? "stop" : "prepare" };
  // Under a lease on the run, because a cancelled listing still stores the page that it has fetched.
  const prepared =
    (await runOrEnd(services, campaign)) &&
    (await writingTo(services, campaign.run, () => listOrPlan(services, campaign, selection, timeIsUp)));
  return prepared ?? { ...execution, next: "stop" };
}

async function listOrPlan(
  services: Services,
  campaign: CampaignRecord,
  set: FileSet,
  timeIsUp: () => boolean,
): Promise<Prepared> {
  const execution = executionOf(campaign);
  try {
    if (campaign.listing.done) return await plan(services, execution, campaign);
    await list(services, campaign, set, timeIsUp);
    return { ...execution, next: "prepare" };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    await endCampaign(services, execution, "failed", error.message);
    return { ...execution, next: "stop" };
  }
}

async function list(services: Services, start: CampaignRecord, set: FileSet, timeIsUp: () => boolean): Promise<void> {
  const writers = [...start.listing.writers, { firstPart: start.listing.parts, token: randomUUID().slice(0, 8) }];
  // Each page is stored while the next is fetched.
  let stored: Promise<CampaignRecord | null> = Promise.resolve({ ...start, listing: { ...start.listing, writers } });
  try {
    for await (const page of pages(services, set, start.listing.cursor)) {
      const campaign = await stored;
      if (!campaign) return;
      stored = storePage(services, campaign, page);
      // Prevents an unhandled rejection. The error is thrown where `stored` is awaited.
      stored.catch(() => {});
      if (timeIsUp()) return;
    }
  } finally {
    await stored;
  }
}

async function storePage(services: Services, campaign: CampaignRecord, { files, skipped = 0, cursor, days }: Page) {
  const before = campaign.listing;
  const parts = cutIntoParts(services, files);
  const listing = {
    ...before,
    done: cursor === null,
    cursor,
    days,
    parts: before.parts + parts.length,
    files: before.files + files.length,
    skipped: (before.skipped ?? 0) + skipped,
    bytes: files.reduce((sum, file) => sum + (file.bytes ?? 0), before.bytes),
  };
  await pMap(parts, (part, i) => writePart(services, { ...campaign, listing }, before.parts + i, part), {
    concurrency: 16,
  });
  return updateCampaign(services, campaign, { listing });
}

/** Sums every block anew, and finds the parts that this attempt has yet to finish. */
async function findUnfinished(services: Services, { id, attempt, listing }: CampaignRecord) {
  const unfinished = new Set(Array(listing.parts).keys());
  let [filesDone, filesSkipped] = [0, 0];
  const examine = async (block: number) => {
    for (const { part, files, totals } of await refreshBlock(services, id, block)) {
      const { remaining } = fileTotals(files, totals, attempt);
      filesDone += files - remaining;
      filesSkipped += totals.skipped ?? 0;
      if (remaining === 0) unfinished.delete(part);
    }
  };
  await pMap(Array(Math.ceil(listing.parts / BLOCK_PARTS)).keys(), examine, { concurrency: 8 });
  return { parts: [...unfinished], filesDone, filesSkipped };
}

async function plan(services: Services, execution: Execution, campaign: CampaignRecord): Promise<Prepared> {
  const { concurrency, listing, selection } = campaign;
  if (listing.files === 0 && selection.kind !== "arrivals")
    throw new UsageError(`There are no files in ${campaign.source}.`);
  const { parts, filesDone } = await findUnfinished(services, campaign);
  if (parts.length === 0) return { ...execution, next: "finish" };

  const workListKey = await writeWorkList(services, execution, parts);
  const baseline = { at: new Date().toISOString(), filesDone };
  const running = await updateCampaign(services, campaign, { status: "running", error: null, endedAt: null, baseline });
  if (!running) return { ...execution, next: "prepare" };
  const partsInBatch = batchSize(listing, parts.length, concurrency);
  return { ...execution, next: "work", workListKey, partsInBatch, concurrency };
}

/** Parts in a batch. Batching saves state transitions, which matter only for quick parts, not for large bundles. */
export function batchSize(listing: Pick<Listing, "files" | "parts">, partsLeft: number, concurrency: number): number {
  const most = listing.files > 10 * listing.parts ? CAMPAIGN.mostPartsInBatch : 1;
  return Math.max(1, Math.min(most, Math.floor(partsLeft / (BATCHES_A_WORKER * concurrency))));
}

/** The last step. The outcome comes from the ledgers, because the Map state tolerates some failed batches. */
export async function finish(services: Services, execution: Execution): Promise<{ complete: boolean }> {
  const campaign = await currentCampaign(services, execution);
  if (!campaign) return { complete: true };
  const { filesDone, filesSkipped } = await findUnfinished(services, campaign);
  const left = campaign.listing.files - filesDone;
  if (filesSkipped === campaign.listing.files && campaign.selection.kind !== "arrivals") {
    await endCampaign(services, execution, "failed", `There are no data files in ${campaign.source}.`);
    return { complete: true };
  }
  if (left > 0 && !(await runOrEnd(services, campaign))) return { complete: false };
  const error = `${left} files were not reached, because their batches kept failing. The worker's log has the cause.`;
  await endCampaign(services, execution, left === 0 ? "completed" : "failed", left === 0 ? null : error);
  return { complete: left === 0 };
}
