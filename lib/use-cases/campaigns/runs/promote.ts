import { Conflict } from "../../../model/errors.ts";
import { createCampaign, findCampaign, newCampaignId } from "../../../storage/campaigns/records.ts";
import { changeDefaultRun, type DefaultRun, getDefaultRun, type Run, requireRun } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { launch } from "../executions.ts";
import { type Campaign, isActive, isWhole, type Promotion } from "../schemas.ts";
import { campaignStatus, describeCampaign } from "../status.ts";
import { concurrencyLimit } from "../workers.ts";
import { lackingWarning } from "./lacking.ts";
import { objectionsTo, versionWarning } from "./readiness.ts";

const REMEMBERED_PROMOTIONS = 50;
/** A catch-up's share of the worker limit. It handles live arrivals, so it does not wait for free workers. */
const CATCH_UP_SHARE = 0.25;

export interface SwitchRequest {
  force?: boolean;
  token?: string;
}

/** Makes a run the default for queries and arrivals. Promoting the default again restarts a failed catch-up. */
export async function promote(services: Services, name: string, { force, token }: SwitchRequest): Promise<Promotion> {
  const seen = await getDefaultRun(services);
  if (wasApplied(seen, token)) return repeatAnswer(services, seen, token);
  const run = await requireRun(services, name);
  if (seen.run === run.name) return promoteAgain(services, seen, run, token);

  const warnings = await objectionsTo(services, run, seen);
  if (warnings.length > 0 && !force)
    throw new Conflict(`Run "${run.name}" is not ready. ${warnings.join(" ")} To promote it as it is, use --force.`);
  const earlier = [...seen.earlier, seen.run].slice(-REMEMBERED_PROMOTIONS);
  return switchTo(services, seen, run, { earlier, warnings, token });
}

/** Restores the previous default run and brings it up to date. That run's warnings never block the undo. */
export async function undoPromotion(services: Services, { token }: SwitchRequest = {}): Promise<Promotion> {
  const seen = await getDefaultRun(services);
  if (wasApplied(seen, token)) return repeatAnswer(services, seen, token);
  const previous = seen.earlier.at(-1);
  if (previous === undefined) throw new Conflict(`There is no promotion to undo. The default run is "${seen.run}".`);
  const run = await requireRun(services, previous);
  const warnings = [...versionWarning(run), ...(await lackingWarning(services, run, seen))];
  return switchTo(services, seen, run, { earlier: seen.earlier.slice(0, -1), warnings, token });
}

const wasApplied = ({ tokens }: DefaultRun, token?: string) => token !== undefined && tokens.includes(token);

function repeatAnswer(services: Services, setting: DefaultRun, token?: string): Promise<Promotion> {
  const superseded = ["This request had its effect earlier, and the default has been switched again since."];
  return withCatchUp(services, setting, setting.tokens.at(-1) === token ? setting.warnings : superseded);
}

async function promoteAgain(services: Services, seen: DefaultRun, run: Run, token?: string): Promise<Promotion> {
  const warnings = [`Run "${run.name}" is the default already.`];
  const catchUp = await lastCatchUp(services, seen);
  if (catchUp && !isActive(catchUp) && !isWhole(catchUp))
    return switchTo(services, seen, run, { earlier: seen.earlier, warnings, token });
  return withCatchUp(services, seen, warnings);
}

async function lastCatchUp(services: Services, { catchUp }: DefaultRun): Promise<Campaign | null> {
  const record = catchUp && (await findCampaign(services, catchUp.id));
  return record && describeCampaign(services, record);
}

/**
 * Switches the default in one write. The catch-up finds earlier arrivals by their statuses, from the time at which the
 * run fell behind. An ingestion that is under way during the switch queues its file again.
 */
async function switchTo(
  services: Services,
  seen: DefaultRun,
  run: Run,
  { token, ...change }: Pick<DefaultRun, "earlier" | "warnings"> & { token?: string },
): Promise<Promotion> {
  // The outgoing run is complete up to this moment only if its own catch-up finished without failures.
  const outgoing = await lastCatchUp(services, seen);
  const unfinishedCatchUp = outgoing && isWhole(outgoing) ? null : seen.catchUp;
  const behindSince = { ...seen.behindSince, [seen.run]: unfinishedCatchUp?.since ?? new Date().toISOString() };
  const since = Object.hasOwn(behindSince, run.name) ? behindSince[run.name] : run.createdAt;
  const id = newCampaignId();
  const catchUp = { id, since };
  const tokens = [...seen.tokens, token ?? id].slice(-REMEMBERED_PROMOTIONS);
  const next = await changeDefaultRun(services, seen, { ...change, run: run.name, behindSince, catchUp, tokens });
  if (next) return withCatchUp(services, next, change.warnings);

  const latest = await getDefaultRun(services);
  if (wasApplied(latest, token)) return repeatAnswer(services, latest, token);
  throw new Conflict("Another promotion or a deletion came in between. Look at the runs, and try again.");
}

/** Starts the catch-up that the setting names, unless an earlier call has. */
async function withCatchUp(services: Services, setting: DefaultRun, warnings: string[]): Promise<Promotion> {
  const { run, earlier, catchUp } = setting;
  const answer = { run, previous: earlier.at(-1) ?? null, warnings };
  if (!catchUp) return { ...answer, catchUp };
  const { id, since } = catchUp;
  const campaign = await createCampaign(services, {
    ...{ id, run, source: `arrivals since ${since}` },
    selection: { kind: "arrivals", run, since },
    concurrency: Math.ceil(CATCH_UP_SHARE * (concurrencyLimit(services) ?? 16)),
  });
  await launch(services, campaign);
  return { ...answer, catchUp: await campaignStatus(services, id) };
}
