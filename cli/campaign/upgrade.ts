import { counted } from "../../lib/delivery/plots/words.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { changedParameters } from "../../lib/use-cases/campaigns/runs/run-settings.ts";
import { type Campaign, isActive, isWhole, type RunView, sourcesOf } from "../../lib/use-cases/campaigns/schemas.ts";
import { ApiClient } from "../client/api-client.ts";
import { campaignPath, type FollowOptions, follow } from "./follow.ts";
import { fetchComparison } from "./runs.ts";
import { countSource, startCampaign } from "./start.ts";
import { campaignText, comparisonText } from "./text.ts";

interface UpgradeOptions extends FollowOptions {
  profiles: boolean;
  dryRun?: boolean;
}

/**
 * Fills a new run from the default run's sources, with the default run's parameters. A repeated call resumes the work.
 */
export async function upgrade(options: UpgradeOptions): Promise<void> {
  const { json, concurrency } = options;
  const api = new ApiClient(options.api);
  const { items: runs, algorithmVersion } = await api.get<{ items: RunView[]; algorithmVersion: string }>("/v1/runs");
  const base = runs.find(({ isDefault }) => isDefault) as RunView;
  if (options.run === undefined && base.algorithmVersion === algorithmVersion) {
    const text = `The default run "${base.name}" has algorithm version ${algorithmVersion} already, so there is nothing to upgrade.`;
    return console.log(
      json ? JSON.stringify({ run: base.name, base: base.name, campaign: null, comparison: null }) : text,
    );
  }
  const run = options.run?.toLowerCase() ?? `${base.name.replace(/-v\d+$/, "").slice(0, 56)}-v${algorithmVersion}`;
  if (run === base.name) throw new UsageError(`Run "${run}" is the default. Name a new run, or leave --run out.`);
  const isNew = !runs.some(({ name }) => name === run);
  const profiles = options.profiles && (base.profiles || !isNew) ? undefined : false;
  const source = { type: "run", run: base.name } as const;
  const request = { run, parameters: changedParameters(base), source, profiles, concurrency };
  if (options.dryRun) return countSource(api, request, options);

  const begun = isNew ? undefined : await resumeEarlierUpgrade(api, run, base.name, concurrency);
  const campaign = await follow(api, begun ?? (await startCampaign(api, request)), options);
  const comparison = isWhole(campaign) ? await fetchComparison(api, run, { base: base.name }) : null;
  if (!isActive(campaign) && !comparison) process.exitCode = 1;
  if (json) return console.log(JSON.stringify({ run, base: base.name, campaign, comparison }));

  console.log(`${campaignText(campaign)}\n`);
  const again = `limbscan campaign upgrade${options.run ? ` --run ${run}` : ""}`;
  if (!comparison) return console.log(`The default is still "${base.name}". To go on to the comparison: ${again}`);
  const { onlyInBase } = comparison.occultations;
  console.log(`${comparisonText(comparison)}\n`);
  if (onlyInBase > 0)
    console.log(
      `Run "${run}" lacks ${counted(onlyInBase, "occultation")} of "${base.name}". A promotion brings along what has ` +
        "arrived meanwhile, and is refused if any other is missing.",
    );
  console.log(`The default is still "${base.name}". To switch to the new run: limbscan campaign promote ${run}`);
}

/**
 * Finds the campaign of an earlier upgrade, and retries it if it is incomplete. Returns undefined if a new campaign is
 * needed: there is none, the default run has had a campaign since, or the earlier one ended with a notice.
 */
async function resumeEarlierUpgrade(api: ApiClient, run: string, base: string, concurrency?: number) {
  for await (const campaign of api.items<Campaign>("/v1/campaigns")) {
    if (campaign.run === base && !campaign.isCatchUp) return undefined;
    if (campaign.run !== run || campaign.source !== sourcesOf(base)) continue;
    if (campaign.notices.length > 0 && !isActive(campaign)) return undefined;
    if (isActive(campaign) || isWhole(campaign)) return campaign;
    return api.post<Campaign>(`${campaignPath(campaign)}/retry`, { attempt: campaign.attempt, concurrency });
  }
  return undefined;
}
