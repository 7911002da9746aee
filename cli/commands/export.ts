import { mkdir, readdir } from "node:fs/promises";
import { join } from "node:path";
import { type Command, Option } from "commander";
import type { ExportsAnswer } from "../../lib/delivery/api/routes/exports.ts";
import { csvLine } from "../../lib/formats/write/csv.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { exportsQuerySchema } from "../../lib/queries/parameters.ts";
import { nativePath, shownPath } from "../../lib/storage/file-names.ts";
import { cutShort } from "../../lib/storage/http/exchange.ts";
import { reach } from "../../lib/storage/http/reach.ts";
import { writeStreamedFile } from "../../lib/storage/write-file.ts";
import { ApiClient, type Query } from "../client/api-client.ts";
import { addCatalogueOptions, type CatalogueOptions } from "../client/catalogue.ts";
import { onceFresh } from "../client/freshness.ts";
import { progressBar } from "../support/progress.ts";
import { addQueryOptions, inTermsOfFlags } from "../support/query-options.ts";
import { plain, renderTable } from "../support/table.ts";

interface Options extends CatalogueOptions {
  out: string;
  list?: boolean;
  wait?: boolean;
  json?: boolean;
  csv?: boolean;
}

type Item = ExportsAnswer["items"][number];

/** Long enough for `serve` to write what has just been uploaded. */
const PATIENCE_S = 20;

const fileName = (run: string, month: string) => `${run}-${month}.parquet`.replace(/[^\w.-]/g, "_");

export function register(program: Command): void {
  const command = program
    .command("export")
    .description("download a run as Parquet, or merge catalogues ('query --csv' gives a selection as CSV)");
  addCatalogueOptions(command, "in place of --api: a catalogue to merge into the new folder --out; repeatable");
  const queryOf = addQueryOptions(command, exportsQuerySchema);
  command
    .option("--out <DIR>", "the folder for the files", "limbscan-export")
    .addOption(new Option("--list", "only list the files, with their links").conflicts("out"))
    .option("--wait", `wait for months that are being rewritten for as long as it takes, not only ${PATIENCE_S} s`)
    .option("--json", "report each file as a line of JSON")
    .addOption(new Option("--csv", "report the files as comma-separated values").conflicts("json"))
    .action((options: Options) => inTermsOfFlags(run(queryOf(options), options)));
}

async function run(query: Query, options: Options): Promise<void> {
  if (options.catalog) return merge(options.catalog, query, options);
  if (options.api === undefined)
    throw new UsageError("Say what to export: --api <URL> (or LIMBSCAN_API), or --catalog <DIR>.");
  const api = new ApiClient(options.api);
  // A month that keeps receiving files is always pending, so wait only for one export that is newer than the first
  // request.
  let first: ExportsAnswer | undefined;
  const asOf = (answer: ExportsAnswer, month: string) => answer.items.find((item) => item.month === month)?.asOf ?? "";
  const behind = (answer: ExportsAnswer) => {
    const { pendingMonths, answeredAt } = first ?? answer;
    first ??= answer;
    return answer.pendingMonths.filter((month) => pendingMonths.includes(month) && asOf(answer, month) < answeredAt);
  };
  const patienceS = options.wait ? Infinity : options.list ? 0 : PATIENCE_S;
  const listing = () => api.get<ExportsAnswer>("/v1/exports", query);
  const answer = await onceFresh(listing, (answer) => behind(answer).length === 0, patienceS);

  report(options.list ? answer.items : await downloadAll(api, answer, options.out), options);
  const late = behind(answer);
  if (late.length > 0)
    console.error(`Missing, or without the latest changes: ${late.join(", ")}. --wait waits for them.`);
}

async function merge(folders: string[], query: Query, { out, list, wait, json, csv }: Options): Promise<void> {
  const [other] = Object.entries({ ...query, list, wait, json, csv }).find(([, value]) => value !== undefined) ?? [];
  if (other) throw new UsageError(`--${other} goes with --api. With --catalog, whole catalogues are merged.`);
  const { mergeCatalogues } = await import("../../lib/storage/folder/merge.ts");
  const { files } = await mergeCatalogues(folders, out);
  const rows = files.flatMap((file) => file.groups).reduce((sum, group) => sum + group.size, 0);
  console.log(plain(`The merged catalogue is in ${shownPath(out)}. Occultations: ${rows}. Days: ${files.length}.`));
}

async function downloadAll(api: ApiClient, { run, items }: ExportsAnswer, folder: string) {
  const { checkReplaceable } = await import("../../lib/storage/folder/ownership.ts");
  for (const { month } of items) checkReplaceable(join(folder, fileName(run, month)));
  await mkdir(nativePath(folder), { recursive: true });
  const progress = progressBar("Downloading", items.length);
  const files: (Omit<Item, "url"> & { path: string })[] = [];
  try {
    for (const { month } of items) {
      // A link expires after an hour, which a large download can exceed, so each month's link is requested just before
      // its use.
      const [item] = (await api.get<ExportsAnswer>("/v1/exports", { run, from: month, to: month })).items;
      if (!item) continue;
      const { url, ...about } = item;
      const path = join(folder, fileName(run, month));
      await download(url, path);
      progress.update(files.push({ ...about, path: shownPath(path) }));
    }
  } finally {
    progress.stop();
  }
  await warnOfOtherRuns(folder, run);
  return files;
}

/** Parquet readers treat a folder as one table, so two runs in one folder would count every sounding twice. */
async function warnOfOtherRuns(folder: string, run: string): Promise<void> {
  const isOther = (name: string) => {
    const month = /-(\d{4}-\d\d)\.parquet$/.exec(name)?.[1];
    return name.endsWith(".parquet") && name !== fileName(run, month ?? "");
  };
  const other = (await readdir(nativePath(folder))).find(isOther);
  if (other)
    console.error(
      plain(`${folder} also holds ${other}, of another run or catalogue. Do not read the folder as one table.`),
    );
}

async function download(url: string, path: string): Promise<void> {
  /**
   * Detects a truncated download by its missing Parquet footer, since HTTP may not report the truncation. The listed
   * size cannot be used, because the month may have been rewritten since the listing.
   */
  async function* toTheEnd(body: AsyncIterable<Uint8Array>) {
    let [tail, length] = ["", 0];
    for await (const chunk of body) {
      tail = (tail + String.fromCharCode(...chunk.subarray(-4))).slice(-4);
      length += chunk.length;
      yield chunk;
    }
    // A Parquet file starts and ends with this mark.
    if (tail !== "PAR1" || length <= 4) throw cutShort(new URL(url), `${length} bytes came, without a Parquet footer`);
  }
  const response = await reach(new URL(url), { consume: (body) => writeStreamedFile(path, toTheEnd(body)) });
  if (!response.ok) throw new Error(`${path} could not be downloaded (HTTP ${response.status}).`);
}

function report(files: (Omit<Item, "url"> & { path?: string; url?: string })[], { json, csv, list }: Options): void {
  const rows = files.map(({ month, rows, sizeBytes, asOf, path, url }) => [month, rows, sizeBytes, asOf, path ?? url]);
  const header = ["month", "rows", "sizeBytes", "asOf", list ? "url" : "path"];
  if (json) for (const file of files) console.log(JSON.stringify(file));
  else if (csv) process.stdout.write([header, ...rows].map(csvLine).join(""));
  else if (rows.length === 0) console.log("There is no file for these dates.");
  else console.log(renderTable(["Month", "Rows", "Bytes", "As of", list ? "Link" : "File"], rows));
}
