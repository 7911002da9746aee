import { randomUUID } from "node:crypto";
import { counted } from "../../lib/delivery/plots/words.ts";
import { UsageError } from "../../lib/model/errors.ts";
import {
  type Comparison,
  isActive,
  isWhole,
  type Promotion,
  type RunView,
} from "../../lib/use-cases/campaigns/schemas.ts";
import { ApiClient, type Query } from "../client/api-client.ts";
import { progressBar } from "../support/progress.ts";
import { plain } from "../support/table.ts";
import { type FollowOptions, waitFor } from "./follow.ts";
import { campaignText, comparisonText, runTable } from "./text.ts";

interface Options extends FollowOptions {
  base?: string;
  from?: string;
  to?: string;
  undo?: boolean;
  force?: boolean;
}

export const runPath = (run: string) => `/v1/runs/${encodeURIComponent(run)}`;

export function runNamed(argument: string | undefined, option: string | undefined): string {
  const run = argument ?? option;
  if (!run || (argument && option)) throw new UsageError("Name one run.");
  return run;
}

export async function listRuns({ api, json }: Options): Promise<void> {
  const { items } = await new ApiClient(api).get<{ items: RunView[] }>("/v1/runs");
  console.log(json ? items.map((run) => JSON.stringify(run)).join("\n") : runTable(items));
}

export async function compare(names: string[], { from, to, json, ...options }: Options): Promise<void> {
  const unused = [...names];
  const run = options.run ?? unused.pop();
  const base = options.base ?? unused.pop();
  if (!run || unused.length > 0) throw new UsageError("Name one run to compare with the default, or a base and a run.");
  const comparison = await fetchComparison(new ApiClient(options.api), run, { base, from, to });
  console.log(json ? JSON.stringify(comparison) : comparisonText(comparison));
}

export async function fetchComparison(api: ApiClient, run: string, query: Query): Promise<Comparison> {
  const page = (cursor?: string) => api.get<Comparison>(`${runPath(run)}/compare`, { ...query, cursor });
  let comparison = await page();
  const bar = progressBar("Comparing days", comparison.days.total);
  try {
    while (comparison.nextCursor) {
      bar.update(comparison.days.compared);
      comparison = await page(comparison.nextCursor);
    }
  } finally {
    bar.stop();
  }
  return comparison;
}

export async function promote(
  name: string | undefined,
  { undo, force, wait, json, ...options }: Options,
): Promise<void> {
  const run = name ?? options.run;
  if ([name, options.run, undo].filter(Boolean).length !== 1)
    throw new UsageError("Name the run to promote, or give --undo.");
  const api = new ApiClient(options.api);
  const promotion = await api.post<Promotion>(run ? `${runPath(run)}/promote` : "/v1/runs/undo-promotion", {
    force,
    token: randomUUID(),
  });
  for (const warning of promotion.warnings) console.error(plain(`Warning: ${warning}`));
  const back = promotion.previous ? ` 'limbscan campaign promote --undo' goes back to "${promotion.previous}".` : "";
  if (!json) console.log(`Run "${promotion.run}" is the default.${back}`);

  const catchUp = promotion.catchUp && wait ? await waitFor(api, promotion.catchUp, "Catching up") : promotion.catchUp;
  if (catchUp && !isActive(catchUp) && !isWhole(catchUp)) process.exitCode = 1;
  if (json) console.log(JSON.stringify({ ...promotion, catchUp }));
  else if (catchUp?.status === "completed" && catchUp.causes.length === 0)
    console.log(`Uploads that arrived meanwhile and were brought into it: ${counted(catchUp.files.total)}.`);
  else if (catchUp) console.log(`\n${campaignText(catchUp)}`);
}
