import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { z } from "zod";
import { counted } from "../../lib/delivery/plots/words.ts";
import { messageOf, UsageError } from "../../lib/model/errors.ts";
import { parseSettings } from "../../lib/model/parameters.ts";
import { nativePath } from "../../lib/storage/file-names.ts";
import { reach } from "../../lib/storage/http/reach.ts";
import type { Campaign, DryRun, sourceSchema, startRequestSchema } from "../../lib/use-cases/campaigns/schemas.ts";
import { checkListSize } from "../../lib/use-cases/campaigns/sources/key-list.ts";
import { ApiClient } from "../client/api-client.ts";
import { type ArchiveOptions, archiveQueryOf } from "../support/archive-options.ts";
import { type FollowOptions, report } from "./follow.ts";
import { dryRunText } from "./text.ts";

interface StartOptions extends FollowOptions, ArchiveOptions {
  run: string;
  set: string[];
  source?: string;
  keys?: string;
  bucket?: string;
  sourcesOf?: string;
  profiles: boolean;
  dryRun?: boolean;
}

type Request = z.input<typeof startRequestSchema>;

export async function start(options: StartOptions): Promise<void> {
  const api = new ApiClient(options.api);
  const { run, concurrency } = options;
  const profiles = options.profiles ? undefined : false;
  const request = {
    run,
    concurrency,
    profiles,
    parameters: parseSettings(options.set),
    source: await sourceOf(api, options),
  };
  await (options.dryRun ? countSource(api, request, options) : report(api, await startCampaign(api, request), options));
}

/** The idempotency token makes it safe for the client to repeat the request. */
export function startCampaign(api: ApiClient, request: Request): Promise<Campaign> {
  return api.post("/v1/campaigns", { ...request, token: randomUUID() });
}

export async function countSource(api: ApiClient, request: Request, options: FollowOptions): Promise<void> {
  let totals: DryRun | undefined;
  do {
    if (totals) console.error(`Counted ${counted(totals.files)} files so far.`);
    totals = await api.post<DryRun>("/v1/campaigns", { ...request, dryRun: true, cursor: totals?.nextCursor });
  } while (totals.nextCursor);
  console.log(options.json ? JSON.stringify(totals) : dryRunText(totals));
}

async function sourceOf(api: ApiClient, options: StartOptions): Promise<z.input<typeof sourceSchema>> {
  const { source, keys, bucket } = options;
  if (bucket !== undefined && keys === undefined) throw new UsageError("--bucket goes with --keys.");
  const archive = await archiveQueryOf(options);
  if (archive) return { type: "archive", ...archive };
  if (options.sourcesOf !== undefined) return { type: "run", run: options.sourcesOf };
  if (keys !== undefined) return { type: "keys", list: await uploadKeyList(api, keys), bucket };
  return source === undefined || source === "inbox" ? { type: "inbox" } : { type: "prefix", url: source };
}

/** Uploads the list unchanged and directly to S3, because it may be far larger than an API request allows. */
async function uploadKeyList(api: ApiClient, path: string): Promise<string> {
  const body = await (path === "-" ? buffer(process.stdin) : readFile(nativePath(path))).catch((error: unknown) => {
    throw new UsageError(`The key list cannot be read: ${messageOf(error)}`);
  });
  checkListSize(body.length);
  const { list, url } = await api.post<{ list: string; url: string }>("/v1/campaigns/key-lists");
  const headers = { "content-type": "application/octet-stream" };
  const response = await reach(new URL(url), { method: "PUT", body, headers });
  if (!response.ok) throw new Error(`The key list could not be uploaded (HTTP ${response.status}).`);
  return list;
}
