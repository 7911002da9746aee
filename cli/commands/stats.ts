import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { z } from "zod";
import { mixedVersions } from "../../lib/delivery/plots/words.ts";
import { type Answer, answerCsv, answerGeoJson, checkMappable } from "../../lib/delivery/tables/statistics.ts";
import { isOfLayer } from "../../lib/queries/dimensions.ts";
import { absorptionQuerySchema, sporadicEQuerySchema } from "../../lib/queries/parameters.ts";
import { nativePath } from "../../lib/storage/file-names.ts";
import { writeWholeFile } from "../../lib/storage/write-file.ts";
import type { Query } from "../client/api-client.ts";
import { addCatalogueOptions, type CatalogueOptions, chosenCatalog } from "../client/catalogue.ts";
import { onceFresh } from "../client/freshness.ts";
import { addPlotOptions, type PlotOptions } from "../plot/options.ts";
import { save } from "../plot/save.ts";
import { addQueryOptions, inTermsOfFlags } from "../support/query-options.ts";
import { absorptionTable, sporadicETable } from "../support/statistics-table.ts";
import { plain } from "../support/table.ts";

type Statistic = "sporadicE" | "absorption";

interface Options extends CatalogueOptions, PlotOptions {
  out?: string;
  json?: boolean;
  csv?: boolean;
  geojson?: boolean;
  wait?: boolean;
}

export function register(program: Command): void {
  const stats = program.command("stats").description("statistics of sporadic E, or of absorption");
  const sporadicE = stats.command("sporadic-e", { isDefault: true });
  define(
    sporadicE.description("occurrence rates and layer properties (the default)"),
    "sporadicE",
    sporadicEQuerySchema,
  );
  define(
    stats.command("absorption").description("loss against height, beside the oxygen model"),
    "absorption",
    absorptionQuerySchema,
  );
  stats.addHelpText("after", "\n'limbscan stats sporadic-e --help' lists the groupings and filters.");
}

function define(command: Command, statistic: Statistic, schema: z.ZodObject): void {
  const queryOf = addQueryOptions(addCatalogueOptions(command), schema, ["format"]);
  addPlotOptions(command)
    .option("--wait", "first wait until all that has been processed is counted")
    .option("--out <FILE.nc>", "also write the cells as a CF grid in NetCDF, counts included", netcdfPath)
    .option("--json", "the API's answer")
    .addOption(new Option("--csv", "comma-separated values").conflicts("json"))
    .addOption(new Option("--geojson", "a rectangle for each cell of a map").conflicts(["json", "csv"]))
    .action((options: Options) => inTermsOfFlags(show(statistic, queryOf(options), options)));
}

function netcdfPath(path: string): string {
  if (/\.nc4?$/i.test(path)) return path;
  throw new InvalidArgumentError("The grid is NetCDF, so its name must end in .nc. For text, use --csv or --json.");
}

async function saveGrid(path: string, answer: Answer): Promise<void> {
  const { bytes, omissions } = (await import("../../lib/delivery/tables/statistics-netcdf.ts")).answerNetcdf(answer);
  mkdirSync(nativePath(dirname(path)), { recursive: true });
  writeWholeFile(path, bytes);
  console.error(plain([...omissions, `The grid is in ${path}`].join(" ")));
}

async function show(statistic: Statistic, query: Query, options: Options): Promise<void> {
  const catalog = await chosenCatalog(options);
  // The wait ends when `asOf` reaches the time of the first answer. Both times are by the server's clock.
  let since: string | undefined;
  const isFresh = ({ pending, asOf, answeredAt }: Answer) => {
    since ??= answeredAt;
    return !pending || asOf >= since;
  };
  const answer = await onceFresh<Answer>(() => catalog[statistic](query), isFresh, options.wait ? Infinity : 0);
  if (options.geojson) checkMappable(answer.groupBy);

  if (options.csv) process.stdout.write(answerCsv(answer));
  else if (options.json || options.geojson) console.log(JSON.stringify(options.json ? answer : answerGeoJson(answer)));
  else console.log("criterion" in answer ? sporadicETable(answer) : absorptionTable(answer));
  if ("criterion" in answer && options.csv) {
    for (const note of answer.notes ?? []) console.error(plain(note));
  }
  if (!isFresh(answer))
    console.error(`What was processed since ${answer.asOf} is not all counted yet. --wait waits for it.`);
  const mixed = mixedVersions(answer.algorithmVersions);
  if (mixed) console.error(plain(`${mixed} 'limbscan campaign upgrade' fills a run of one version.`));
  if (options.out) {
    // A grid needs the denominators of the bins that hold no detection too.
    const omitsBins = "criterion" in answer && answer.groupBy.some(isOfLayer);
    const everyBin = { ...query, run: answer.run, emptyBins: true };
    await saveGrid(options.out, omitsBins ? await catalog.sporadicE(everyBin) : answer);
  }
  if (!options.plot) return;
  const { statisticsFigure } = await import("../../lib/library/figures.ts");
  const { svg, caption } = await statisticsFigure(catalog, answer, {
    quantity: options.quantity,
    journal: options.journal,
  });
  save(options.plot, svg);
  // On stderr, since stdout holds the answer.
  console.error(plain(`The figure is in ${options.plot}`));
  if (caption) console.error(plain(caption));
}
