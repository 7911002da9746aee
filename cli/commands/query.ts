import { type Command, Option } from "commander";
import {
  rowsOf,
  type SearchRow,
  SUMMARY_CSV_HEADER,
  summariesGeoJson,
  summaryCsvLine,
} from "../../lib/delivery/tables/summaries.ts";
import type { SearchResult } from "../../lib/library/catalog.ts";
import { searchQuerySchema } from "../../lib/queries/parameters.ts";
import type { Query } from "../client/api-client.ts";
import { addCatalogueOptions, type CatalogueOptions, chosenCatalog } from "../client/catalogue.ts";
import { positiveInteger } from "../support/options.ts";
import { addQueryOptions, inTermsOfFlags } from "../support/query-options.ts";
import { searchTable } from "../support/summaries.ts";
import { plain } from "../support/table.ts";

interface Options extends CatalogueOptions {
  limit?: number;
  json?: boolean;
  csv?: boolean;
  geojson?: boolean;
}

const TABLE_ROWS = 100;

export function register(program: Command): void {
  const command = addCatalogueOptions(program.command("query").description("find occultations, oldest first"));
  const queryOf = addQueryOptions(command, searchQuerySchema, ["limit", "cursor", "format"]);
  command
    .option("--limit <N>", `at most this many (default: ${TABLE_ROWS} in a table, otherwise all)`, positiveInteger)
    .option("--json", "one line of JSON a summary")
    .addOption(new Option("--csv", "comma-separated values, with one layer of each record").conflicts("json"))
    .addOption(new Option("--geojson", "the same as points on a map").conflicts(["json", "csv"]))
    .action((options: Options) => inTermsOfFlags(list(options, queryOf(options))));
}

/** The rows of every page, for as long as the caller reads. The pages' notes are added to `notes`. */
async function* allRows(pages: AsyncIterable<SearchResult>, notes: Set<string>): AsyncGenerator<SearchRow> {
  for await (const page of pages) {
    // A deployment of an earlier release gives no notes.
    for (const note of page.notes ?? []) notes.add(note);
    yield* rowsOf({ ...page, nextCursor: null });
  }
}

async function list({ json, csv, geojson, ...options }: Options, query: Query): Promise<void> {
  const limit = options.limit ?? (json || csv || geojson ? Number.POSITIVE_INFINITY : TABLE_ROWS);
  const notes = new Set<string>();
  // One row beyond the limit shows whether there are more.
  const rows = allRows((await chosenCatalog(options)).searchPages({ ...query, limit: limit + 1 }), notes);
  const held: SearchRow[] = [];
  let count = 0;
  for await (const row of rows) {
    if (++count > limit) break;
    if (json) console.log(JSON.stringify(row[0]));
    else if (csv) process.stdout.write((count === 1 ? SUMMARY_CSV_HEADER : "") + summaryCsvLine(...row));
    else held.push(row);
  }
  if (csv && count === 0) process.stdout.write(SUMMARY_CSV_HEADER);
  if (geojson) console.log(JSON.stringify(summariesGeoJson(held)));
  else if (!json && !csv) console.log(count > 0 ? searchTable(held) : "No occultation matches.");
  const { run, criterion, threshold, position } = held[0]?.[2] ?? {};
  if (run && !geojson)
    console.error(plain(`Es: ${criterion} of ${threshold} or more. Place: ${position}. Run ${run}.`));
  for (const note of notes) console.error(plain(note));
  if (count > limit) console.error(`These are the first ${limit}. Raise --limit for more.`);
}
