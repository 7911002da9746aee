import { type Command, Option } from "commander";
import { SUMMARY_CSV_HEADER, summariesGeoJson, summaryCsvLine } from "../../lib/delivery/tables/summaries.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { searchQuerySchema } from "../../lib/queries/parameters.ts";
import type { Query } from "../client/api-client.ts";
import { addCatalogueOptions, type CatalogueOptions, openCatalogue } from "../client/catalogue.ts";
import { positiveInteger } from "../support/options.ts";
import { addQueryOptions, inTermsOfFlags } from "../support/query-options.ts";
import { summaryTable } from "../support/summaries.ts";

interface Options extends CatalogueOptions {
  limit?: number;
  json?: boolean;
  csv?: boolean;
  geojson?: boolean;
}

const TABLE_ROWS = 100;
const PAGE_ROWS = 500;

export function register(program: Command): void {
  const command = addCatalogueOptions(program.command("query").description("find occultations, oldest first"));
  const queryOf = addQueryOptions(command, searchQuerySchema, ["limit", "cursor", "format"]);
  command
    .option("--limit <N>", `at most this many (default: ${TABLE_ROWS} in a table, otherwise all)`, positiveInteger)
    .option("--json", "one line of JSON a summary")
    .addOption(new Option("--csv", "comma-separated values, with each record's main layer").conflicts("json"))
    .addOption(new Option("--geojson", "the same as points on a map").conflicts(["json", "csv"]))
    .action((options: Options) => inTermsOfFlags(list(options, queryOf(options))));
}

async function list({ json, csv, geojson, ...options }: Options, query: Query): Promise<void> {
  const limit = options.limit ?? (json || csv || geojson ? Number.POSITIVE_INFINITY : TABLE_ROWS);
  const summaries = (await openCatalogue(options)).items<Summary>("/v1/occultations", {
    ...query,
    limit: Math.min(limit + 1, PAGE_ROWS),
  });
  const held: Summary[] = [];
  let count = 0;
  for await (const summary of summaries) {
    if (++count > limit) break;
    if (json) console.log(JSON.stringify(summary));
    else if (csv) process.stdout.write((count === 1 ? SUMMARY_CSV_HEADER : "") + summaryCsvLine(summary));
    else held.push(summary);
  }
  if (csv && count === 0) process.stdout.write(SUMMARY_CSV_HEADER);
  if (geojson) console.log(JSON.stringify(summariesGeoJson(held)));
  else if (!json && !csv) console.log(count > 0 ? summaryTable(held) : "No occultation matches.");
  if (count > limit) console.error(`These are the first ${limit}. Raise --limit for more.`);
}
