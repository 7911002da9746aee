import { Conflict } from "../../../model/errors.ts";
import { compareCatalogues } from "../../../queries/compare.ts";
import {
  type CampaignRecord,
  createCampaign,
  findCampaign,
  isDeletion,
  listCampaigns,
  newCampaignId,
  updateCampaign,
} from "../../../storage/campaigns/records.ts";
import { countExportFiles } from "../../../storage/campaigns/run-contents.ts";
import { listDays } from "../../../storage/cloud/days.ts";
import {
  changeDefaultRun,
  type DefaultRun,
  deletionOf,
  findRun,
  getDefaultRun,
  noSuchRun,
  type Run,
} from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { nextAttempt } from "../control.ts";
import { launch, reconciled } from "../executions.ts";
import { type Deletion, type DeletionRequest, isActive } from "../schemas.ts";
import { pageDeadline } from "../settings.ts";
import { openBoth } from "./compare.ts";

/** Reports what deleting a run would remove, or the deletion's progress. `confirm` starts or resumes the deletion. */
export async function deleteRun(services: Services, asked: string, request: DeletionRequest): Promise<Deletion> {
  const name = asked.toLowerCase();
  const setting = await getDefaultRun(services);
  const run = await findRun(services, name);
  const createdAt = request.createdAt ?? run?.createdAt ?? null;
  const blank = { run: name, createdAt, error: null, removedRecords: null, contents: null };
  if (run && run.createdAt !== createdAt) return { ...blank, status: "deleted" };

  const own = (await listCampaigns(services)).filter((campaign) => campaign.run === name);
  // The deletion's own record is removed last, after the run and its entry in the default-run setting.
  let id = deletionOf(setting, name) ?? (run ? undefined : own.find(isDeletion)?.id);
  if (id === undefined) {
    if (!run && request.createdAt === undefined) throw noSuchRun(asked);
    if (!run) return { ...blank, status: "deleted" };
    await checkIdle(services, run, setting, own);
    if (!request.confirm)
      return { ...blank, status: "planned", contents: await contentsOf(services, run, setting, own) };
    id = await markAsDeleting(services, run, setting);
    if (id === undefined) return deleteRun(services, asked, request);
  }

  if (request.confirm) await startDeletion(services, name, id);
  const stored = await findCampaign(services, id);
  if (!stored && deletionOf(await getDefaultRun(services), name) !== id) return { ...blank, status: "deleted" };
  if (!stored) return { ...blank, status: "failed", error: "The request that began it broke off." };
  const { error, listing, ...record } = await reconciled(services, stored);
  // The execution may have ended because the deletion is complete.
  if (!isActive(record) && !(await findCampaign(services, id))) return { ...blank, status: "deleted" };
  return { ...blank, status: isActive(record) ? "deleting" : "failed", error, removedRecords: listing.files };
}

async function checkIdle(services: Services, { name }: Run, setting: DefaultRun, campaigns: CampaignRecord[]) {
  if (setting.run === name) throw new Conflict(`Run "${name}" is the default. Promote another run before deleting it.`);
  for (const campaign of campaigns.filter((each) => isActive(each) && !isDeletion(each))) {
    if (!isActive(await reconciled(services, campaign))) continue;
    throw new Conflict(`A campaign is filling run "${name}". Stop it first: limbscan campaign cancel ${campaign.id}`);
  }
}

async function contentsOf(services: Services, run: Run, setting: DefaultRun, campaigns: CampaignRecord[]) {
  const [{ differences, position }, days, exports] = await Promise.all([
    compareCatalogues(...(await openBoth(services, setting.run, run.name)), { timeIsUp: pageDeadline() }),
    listDays(services, run.name),
    countExportFiles(services, run.name),
  ]);
  const { common, onlyInRun } = differences.occultations;
  return {
    occultations: common + onlyInRun,
    notInDefault: onlyInRun,
    exact: position === null,
    profiles: run.profiles !== false,
    days: days.length,
    exports,
    campaigns: campaigns.length,
    isFormerDefault: setting.earlier.includes(run.name),
  };
}

/** Hides the run from promotions, queries and writers in one write. Undefined if the setting changed meanwhile. */
async function markAsDeleting(services: Services, { name }: Run, seen: DefaultRun): Promise<string | undefined> {
  const campaign = newCampaignId();
  const history = [...seen.earlier.filter((earlier) => earlier !== name), seen.run];
  const earlier = history.filter((run, at) => at < history.length - 1 && run !== history[at + 1]);
  const deleting = [...seen.deleting, { run: name, campaign }];
  return (await changeDefaultRun(services, seen, { earlier, deleting })) ? campaign : undefined;
}

async function startDeletion(services: Services, run: string, id: string): Promise<void> {
  const fields = { id, run, source: "the run's deletion", concurrency: 0 };
  const stored = await createCampaign(services, { ...fields, selection: { kind: "deletion" } });
  const isRunning = isActive(await reconciled(services, stored));
  const record = isRunning ? stored : await updateCampaign(services, stored, nextAttempt(stored));
  if (record) await launch(services, record);
}
