import { Conflict } from "../../model/errors.ts";
import { changeDefaultRun, type DefaultRun, getDefaultRun, type Run, requireRun } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { concurrencyLimit } from "./control.ts";
import { launch } from "./executions.ts";
import { readinessOf, versionWarning } from "./readiness.ts";
import { type Campaign, isActive, isWhole, type Promotion } from "./schemas.ts";
import { campaignStatus, describeCampaign } from "./status.ts";
import { createCampaign, findCampaign, newCampaignId } from "./store.ts";

const REMEMBERED_PROMOTIONS = 50;
/** These are live arrivals, so a catch-up does not wait for other campaigns to free their workers. */
const CATCH_UP_SHARE = 0.25;

/** Makes a run the default for queries and arrivals. Promoting the default again repairs a catch-up that broke off. */
export async function promote(services: Services, name: string, force: boolean): Promise<Promotion> {
  const run = await requireRun(services, name);
  const seen = await getDefaultRun(services);
  if (seen.run === run.name) return promoteAgain(services, seen, run);

  const { objections, gaps } = await readinessOf(services, run, seen);
  if (objections.length > 0 && !force)
    throw new Conflict(`Run "${run.name}" is not ready. ${objections.join(" ")} To promote it as it is, use force.`);
  const warnings = [...objections, ...gaps];
  return switchTo(services, seen, run, [...seen.earlier, seen.run].slice(-REMEMBERED_PROMOTIONS), warnings);
}

/** Goes back to the run that was the default before, and brings it up to date. */
export async function undoPromotion(services: Services): Promise<Promotion> {
  const seen = await getDefaultRun(services);
  const previous = seen.earlier.at(-1);
  if (previous === undefined) throw new Conflict(`There is no promotion to undo. The default run is "${seen.run}".`);
  const run = await requireRun(services, previous);
  return switchTo(services, seen, run, seen.earlier.slice(0, -1), versionWarning(run));
}

async function promoteAgain(services: Services, seen: DefaultRun, run: Run): Promise<Promotion> {
  const warnings = [`Run "${run.name}" is the default already.`];
  const catchUp = await lastCatchUp(services, seen);
  if (seen.catchUp && !(catchUp && (isActive(catchUp) || isWhole(catchUp))))
    return switchTo(services, seen, run, seen.earlier, warnings);
  return { run: run.name, previous: seen.earlier.at(-1) ?? null, warnings, catchUp };
}

async function lastCatchUp(services: Services, { catchUp }: DefaultRun): Promise<Campaign | null> {
  const record = catchUp && (await findCampaign(services, catchUp.id));
  return record && describeCampaign(services, record);
}

/**
 * The switch is one write. What was ingested before it is found by its status, from the time at which the run fell
 * behind; an ingestion that the switch overtakes queues its file again by itself.
 */
async function switchTo(services: Services, seen: DefaultRun, run: Run, earlier: string[], warnings: string[]) {
  // The outgoing run is complete up to now only if its own catch-up was.
  const outgoing = await lastCatchUp(services, seen);
  const owed = outgoing && isWhole(outgoing) ? null : seen.catchUp;
  const behindSince = { ...seen.behindSince, [seen.run]: owed?.since ?? new Date().toISOString() };
  const since = Object.hasOwn(behindSince, run.name) ? behindSince[run.name] : run.createdAt;
  const id = newCampaignId();
  if (!(await changeDefaultRun(services, seen, { run: run.name, earlier, behindSince, catchUp: { id, since } })))
    throw new Conflict("Another promotion came in between. Look at the runs, and try again.");

  const catchUp = await createCampaign(services, {
    id,
    run: run.name,
    source: `arrivals since ${since}`,
    selection: { kind: "arrivals", run: run.name, since },
    concurrency: Math.ceil(CATCH_UP_SHARE * (concurrencyLimit(services) ?? 16)),
  });
  await launch(services, catchUp);
  return { run: run.name, previous: earlier.at(-1) ?? null, warnings, catchUp: await campaignStatus(services, id) };
}
