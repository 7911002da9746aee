import { setTimeout as sleep } from "node:timers/promises";
import type { Listing } from "../../../storage/campaigns/records.ts";
import { type CampaignRecord, isDeletion, listCampaigns, updateCampaign } from "../../../storage/campaigns/records.ts";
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

/** Goes on with a deletion until `timeIsUp`, and says whether it has ended. It can be broken off and repeated anywhere. */
export async function removeRun(
  services: Services,
  deletion: CampaignRecord,
  timeIsUp: () => boolean,
): Promise<boolean> {
  const { run } = deletion;
  const setting = await getDefaultRun(services);
  // Otherwise only this record is left, and the name may be another run's by now.
  if (deletionOf(setting, run) === deletion.id) {
    if (!(await waitForWriters(services, setting, run, timeIsUp))) return false;
    // First, so that the statistics of the run are no longer due.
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

/** False if time ran out while something could still write to the run. */
async function waitForWriters(services: Services, { behindSince }: DefaultRun, run: string, timeIsUp: () => boolean) {
  // An ingestion that takes its lease from here on finds another run as the default.
  const begun = new Set(Object.hasOwn(behindSince, run) ? await liveLeases(services, INGESTION) : []);
  const isIngesting = async () =>
    begun.size > 0 && (await liveLeases(services, INGESTION)).some((name) => begun.has(name));
  while ((await liveLeases(services, run)).length > 0 || (await isIngesting())) {
    if (timeIsUp()) return false;
    await sleep(POLL_MS);
  }
  return true;
}

/** A key list stays while a campaign into another run has it, since an upgrade of that run would read it. */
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
