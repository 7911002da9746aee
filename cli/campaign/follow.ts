import { setTimeout as sleep } from "node:timers/promises";
import { csvLine } from "../../lib/formats/write/csv.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { type Campaign, type CampaignFailure, isActive, isWhole } from "../../lib/use-cases/campaigns/schemas.ts";
import { ApiClient } from "../client/api-client.ts";
import { progressBar } from "../support/progress.ts";
import { plain } from "../support/table.ts";
import { campaignTable, campaignText } from "./text.ts";

export interface FollowOptions {
  api: string;
  json?: boolean;
  csv?: boolean;
  run?: string;
  wait?: boolean;
  concurrency?: number;
}

const LONGEST_PAUSE_MS = 2000;

export const campaignPath = ({ id }: Pick<Campaign, "id">) => `/v1/campaigns/${encodeURIComponent(id)}`;

/** A successful catch-up is passed over, because it would hide the earlier campaign that filled its run. */
const isOfInterest = (campaign: Campaign) => !campaign.isCatchUp || !isWhole(campaign);

/**
 * Finds a campaign. `name` is a campaign's id or a run's name. Without an id, the choice is the only campaign that is
 * `wanted`, or else the latest that is not a successful catch-up.
 */
async function choose(
  api: ApiClient,
  name: string | undefined,
  run?: string,
  wanted?: (campaign: Campaign) => boolean,
) {
  if (name !== undefined && run !== undefined) throw new UsageError("Give a campaign or --run, not both.");
  if (name !== undefined && /^\d{8}-\d{6}-\w+$/.test(name)) return api.get<Campaign>(campaignPath({ id: name }));
  const { items } = await api.get<{ items: Campaign[] }>("/v1/campaigns", { run: name ?? run, limit: 50 });
  const matches = wanted ? items.filter(wanted) : [];
  if (matches.length > 1) throw new UsageError(`Say which campaign: ${matches.map(({ id }) => id).join(", ")}.`);
  if (items.length === 0) throw new Error("There is no campaign yet. 'limbscan campaign start' starts one.");
  return matches[0] ?? items.find(isOfInterest) ?? items[0];
}

/** The pauses between polls, in ms. They start short, so that a small job is reported promptly. */
export function* pauses(): Generator<number> {
  for (let pauseMs = 100; ; pauseMs = Math.min(1.2 * pauseMs, LONGEST_PAUSE_MS)) yield pauseMs;
}

export async function waitFor(api: ApiClient, first: Campaign, label: string): Promise<Campaign> {
  let campaign = first;
  const bar = progressBar(label, Math.max(campaign.files.total, 1));
  try {
    for (const pauseMs of pauses()) {
      if (!isActive(campaign)) break;
      bar.update(campaign.files.total - campaign.files.remaining, Math.max(campaign.files.total, 1));
      await sleep(pauseMs);
      campaign = await api.get<Campaign>(campaignPath(campaign));
    }
    return campaign;
  } finally {
    bar.stop();
  }
}

/** Returns the campaign's current state, or with `--wait` its final state. */
export async function follow(api: ApiClient, first: Campaign, { json, wait }: FollowOptions): Promise<Campaign> {
  if (!wait || !isActive(first)) return first;
  if (!json) console.error(`Waiting for campaign ${first.id}. It goes on if you stop waiting.`);
  return waitFor(api, first, "Processing");
}

/** Prints a campaign. After waiting, the exit status is 1 unless it completed with nothing refused or failed. */
export async function report(api: ApiClient, first: Campaign, options: FollowOptions): Promise<void> {
  const { json, wait } = options;
  const campaign = await follow(api, first, options);
  console.log(json ? JSON.stringify(campaign) : campaignText(campaign));
  const flawed = campaign.status !== "completed" || campaign.causes.length > 0;
  if (campaign.status === "failed" || (wait && flawed)) process.exitCode = 1;
}

export async function status(name: string | undefined, options: FollowOptions): Promise<void> {
  const api = new ApiClient(options.api);
  await report(api, await choose(api, name, options.run), options);
}

export async function cancel(name: string | undefined, options: FollowOptions): Promise<void> {
  const api = new ApiClient(options.api);
  const campaign = await choose(api, name, options.run, isActive);
  await report(
    api,
    await api.post<Campaign>(`${campaignPath(campaign)}/cancel`, { attempt: campaign.attempt }),
    options,
  );
}

export async function retry(name: string | undefined, options: FollowOptions): Promise<void> {
  const api = new ApiClient(options.api);
  const before = await choose(api, name, options.run);
  const after = await api.post<Campaign>(`${campaignPath(before)}/retry`, {
    concurrency: options.concurrency,
    attempt: before.attempt,
  });
  if (after.attempt === before.attempt) console.error("Every file has been processed, so there is nothing to retry.");
  await report(api, after, options);
}

export async function failures(name: string | undefined, { json, csv, ...options }: FollowOptions): Promise<void> {
  const api = new ApiClient(options.api);
  const campaign = await choose(api, name, options.run);
  if (csv) process.stdout.write(csvLine(["bucket", "key", "member", "status", "code", "message"]));
  let count = 0;
  for await (const failure of api.items<CampaignFailure>(`${campaignPath(campaign)}/failures`, { limit: 1000 })) {
    const { source, bucket, key, member, status, error } = failure;
    count++;
    if (csv) process.stdout.write(csvLine([bucket, key, member, status, error.code, error.message]));
    else console.log(json ? JSON.stringify(failure) : plain(`${source}: ${status} (${error.code}). ${error.message}`));
  }
  if (count === 0 && !json && !csv) console.log(`No file of campaign ${campaign.id} was refused or has failed.`);
}

export async function list({ api, run, json }: FollowOptions): Promise<void> {
  const campaigns: Campaign[] = [];
  for await (const campaign of new ApiClient(api).items<Campaign>("/v1/campaigns", { run })) campaigns.push(campaign);
  if (json) for (const campaign of campaigns) console.log(JSON.stringify(campaign));
  else console.log(campaigns.length > 0 ? campaignTable(campaigns) : "There is no campaign yet.");
}
