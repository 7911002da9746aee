import { setTimeout as sleep } from "node:timers/promises";
import {
  type CampaignRecord,
  isDeletion,
  type Listing,
  listCampaigns,
  updateCampaign,
} from "../../../storage/campaigns/records.ts";
import {
  deleteRecords,
  deleteRunItems,
  deleteRunObjects,
  deleteRunState,
} from "../../../storage/campaigns/run-contents.ts";
import { INGESTION, liveLeases } from "../../../storage/cloud/run-writers.ts";
import { changeDefaultRun, type DefaultRun, deletionOf, getDefaultRun } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { setsOf } from "../sources/file-sets.ts";

const POLL_MS = 250;

/** Continues a deletion until `timeIsUp`, and returns whether it is complete. Safe to interrupt and to repeat. */
export async function removeRun(
  services: Services,
  deletion: CampaignRecord,
  timeIsUp: () => boolean,
): Promise<boolean> {
  const { run } = deletion;
  const setting = await getDefaultRun(services);
  // If the setting does not name this deletion, only its record is left, and a new run may have taken the name.
  if (deletionOf(setting, run) === deletion.id) {
    if (!(await waitForWriters(services, setting, run, timeIsUp))) return false;
    // Deleted first, so that the rollup stops scheduling the run.
    await deleteRunState(services, run);
    const all = (await listCampaigns(services)).filter((campaign) => !isDeletion(campaign));
    const ids = all.filter((campaign) => campaign.run === run).map(({ id }) => id);
    const passes = await Promise.allSettled([
      removeItems(services, deletion, new Set(ids), timeIsUp),
      deleteRunObjects(services, run, ids, unsharedLists(run, all), timeIsUp),
    ]);
    for (const pass of passes) if (pass.status === "rejected") throw pass.reason;
    if (passes.some((pass) => pass.status === "fulfilled" && !pass.value)) return false;

    await deleteRecords(services, ids, run);
    await freeName(services, run);
  }
  await deleteRecords(services, [deletion.id]);
  return true;
}

/** Waits until no lease allows a write to the run. Returns false if time ran out first. */
async function waitForWriters(services: Services, { behindSince }: DefaultRun, run: string, timeIsUp: () => boolean) {
  // Only the leases held by now matter: an ingestion that starts later finds another run as the default.
  const begun = new Set(Object.hasOwn(behindSince, run) ? await liveLeases(services, INGESTION) : []);
  const isIngesting = async () =>
    begun.size > 0 && (await liveLeases(services, INGESTION)).some((name) => begun.has(name));
  while ((await liveLeases(services, run)).length > 0 || (await isIngesting())) {
    if (timeIsUp()) return false;
    await sleep(POLL_MS);
  }
  return true;
}

/** The key lists that only this run's campaigns use. Other lists are kept, because an upgrade reads them again. */
function unsharedLists(run: string, campaigns: CampaignRecord[]): string[] {
  const listsOf = ({ selection }: CampaignRecord) =>
    selection.kind === "deletion" ? [] : setsOf(selection).flatMap((set) => (set.kind === "keys" ? [set.list] : []));
  const own = campaigns.filter((campaign) => campaign.run === run);
  const shared = new Set(campaigns.filter((campaign) => campaign.run !== run).flatMap(listsOf));
  return own.flatMap(listsOf).filter((list) => !shared.has(list));
}

/** Deletes the run's items page by page, and saves the position after each. Returns false if it did not finish. */
async function removeItems(services: Services, start: CampaignRecord, campaigns: Set<string>, timeIsUp: () => boolean) {
  for (let record: CampaignRecord | null = start; !record.listing.done; ) {
    const { done, cursor, removed } = await deleteRunItems(services, start.run, campaigns, record.listing.cursor);
    const listing: Listing = { ...record.listing, done, cursor, files: record.listing.files + removed };
    record = await updateCampaign(services, record, { listing });
    if (!record || (!done && timeIsUp())) return false;
  }
  return true;
}

async function freeName(services: Services, run: string): Promise<void> {
  for (;;) {
    const seen = await getDefaultRun(services);
    const { [run]: _, ...behindSince } = seen.behindSince;
    const deleting = seen.deleting.filter((entry) => entry.run !== run);
    if (await changeDefaultRun(services, seen, { behindSince, deleting })) return;
  }
}
