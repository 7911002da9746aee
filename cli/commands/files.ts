import { type Command, Option } from "commander";
import { csvLine, csvTime } from "../../lib/formats/write/csv.ts";
import { UsageError } from "../../lib/model/errors.ts";
import type { FileStatus } from "../../lib/model/file-status.ts";
import { ApiClient } from "../client/api-client.ts";
import { waitForUploads } from "../client/uploads.ts";
import { fileTable } from "../support/file-table.ts";
import { apiOption, positiveInteger } from "../support/options.ts";

interface ListOptions {
  api: string;
  status?: string;
  key?: string;
  bucket?: string;
  limit?: number;
  json?: boolean;
  csv?: boolean;
}

const TABLE_ROWS = 100;

export function register(program: Command): void {
  const files = program.command("files").description("see what became of uploads, and retry those that failed");
  files
    .command("list", { isDefault: true })
    .description("list uploads, latest first (the default)")
    .addOption(apiOption())
    .option("--status <STATUS>", "pending, processed, refused or failed")
    .option("--key <KEY>", "one upload, with every member if it is a bundle")
    .option("--bucket <NAME>", "the key's bucket, if not the inbox")
    .option("--limit <N>", `at most this many (default: ${TABLE_ROWS} in a table, otherwise all)`, positiveInteger)
    .option("--json", "one line of JSON a file")
    .addOption(new Option("--csv", "comma-separated values").conflicts("json"))
    .action(list);
  files
    .command("retry")
    .description("queue the failed uploads again, or those named")
    .argument("[KEY...]")
    .addOption(apiOption())
    .option("--bucket <NAME>", "the keys' bucket, if not the inbox")
    .option("--wait", "return once they are processed")
    .action(retry);
}

async function list({ api, status, key, bucket, json, csv, ...options }: ListOptions): Promise<void> {
  const limit = options.limit ?? (json || csv ? Number.POSITIVE_INFINITY : TABLE_ROWS);
  const shown: FileStatus[] = [];
  let count = 0;
  if (csv)
    process.stdout.write(
      csvLine([
        "source",
        "status",
        "code",
        "message",
        "run",
        "processed",
        "refused",
        "failed",
        "skipped",
        "arrivedAt",
        "updatedAt",
        "supersededBy",
      ]),
    );
  for await (const file of new ApiClient(api).items<FileStatus>("/v1/files", {
    status,
    key,
    bucket,
    limit: Math.min(limit + 1, 1000),
  })) {
    if (++count > limit) break;
    if (json) console.log(JSON.stringify(file));
    else if (csv) process.stdout.write(csvRow(file));
    else shown.push(file);
  }
  if (!json && !csv) console.log(count > 0 ? fileTable(shown) : "No file matches.");
  if (count > limit) console.error(`These are the first ${limit}. Raise --limit for more.`);
}

function csvRow({ source, status, error, run, counts, arrivedAt, updatedAt, supersededBy }: FileStatus): string {
  const { processed, refused, failed, skipped } = counts;
  return csvLine([
    source,
    status,
    error?.code,
    error?.message,
    run,
    processed,
    refused,
    failed,
    skipped,
    csvTime(arrivedAt),
    csvTime(updatedAt),
    supersededBy?.[0].source,
  ]);
}

async function retry(keys: string[], options: { api: string; bucket?: string; wait?: boolean }): Promise<void> {
  const { bucket } = options;
  if (bucket && keys.length === 0) throw new UsageError("--bucket goes with the keys to retry.");
  const api = new ApiClient(options.api);
  const queued: { bucket: string; key: string }[] = [];
  let cursor: string | undefined;
  do {
    const body = keys.length > 0 ? { keys, bucket } : { cursor };
    const page = await api.post<{ items: typeof queued; nextCursor: string | null }>("/v1/files/retry", body);
    queued.push(...page.items);
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
  console.log(queued.length > 0 ? `Queued again: ${queued.length}.` : "No file has failed.");
  if (!options.wait) return;
  for (const bucket of new Set(queued.map((file) => file.bucket))) {
    const tickets = queued
      .filter((file) => file.bucket === bucket)
      .map(({ key }) => ({ key, previousArrivedAt: null }));
    const files = [...(await waitForUploads(api, tickets, { bucket })).values()];
    console.log(fileTable(files));
    if (files.some((file) => file.error)) process.exitCode = 1;
  }
}
