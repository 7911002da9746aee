import { type Command, Option } from "commander";
import { sporadicEQuerySchema } from "../../lib/queries/parameters.ts";
import { GROUPINGS } from "../../lib/use-cases/validate/groups.ts";
import {
  MISSING_RULES,
  QUERY_PARAMETERS,
  SETTING_PARSERS,
  TABLE_PARSERS,
} from "../../lib/use-cases/validate/settings.ts";
import { DEFAULTS } from "../../lib/use-cases/validate/validate.ts";
import { addCatalogueOptions } from "../client/catalogue.ts";
import { svgPath, typedBy } from "../plot/save.ts";
import { addQueryOptions, inTermsOfFlags } from "../support/query-options.ts";
import { collected, followTableOptions } from "../validate/table-options.ts";

const EXAMPLES = `
Examples:
  limbscan validate --catalog june --ionosonde PQ052.txt JR055.txt --plot validation.svg --pairs pairs.csv
  limbscan validate --catalog june --ionosonde PQ052.txt --against fbEs --criterion tec --group-by season
  limbscan validate --api URL --ionosonde a.csv --station 50.0,14.6 --ionosonde TO536.txt --station 35.7,139.5

From GIRO, ask for foF2 or fmin beside foEs, fbEs and h'Es: otherwise the download has no quiet times.
A CSV needs a header with a time, and any of foEs (MHz), fbEs (MHz) and h'Es (km).
--station, --time-zone and --date-order may be repeated, each right after the files that it describes.`;

/** Checks a table's option at once, and keeps the text for the library. */
const checked = (parse: (text: string) => unknown) =>
  collected((text) => {
    typedBy(parse)(text);
    return text;
  });

const setting = (name: keyof typeof SETTING_PARSERS) => typedBy<unknown>(SETTING_PARSERS[name]);

export function register(program: Command): void {
  const command = program.command("validate").description("compare detections, strengths and heights with ionosondes");
  addCatalogueOptions(command);
  command
    .requiredOption("--ionosonde <FILE...>", "tables from GIRO, NICT, SAO Explorer or SWPC, or CSV files")
    .option("--station <LAT,LON>", "the place of a table that does not give its own", checked(TABLE_PARSERS.station))
    .option(
      "--time-zone <OFFSET>",
      "hours east of UTC, for a table that does not state them",
      checked(TABLE_PARSERS.timeZone),
    )
    .option("--date-order <ORDER>", "dmy, mdy or ymd, for dates such as 01/02/2023", checked(TABLE_PARSERS.dateOrder))
    .option("--radius <KM>", "greatest distance of a sounding from the station", setting("radiusKm"), DEFAULTS.radiusKm)
    .option(
      "--window <MINUTES>",
      "greatest time between a sounding and its reading",
      setting("windowMin"),
      DEFAULTS.windowMin,
    )
    .option(
      "--against <FREQUENCY>",
      "foEs or fbEs (default: foEs, unless the tables have only fbEs)",
      setting("against"),
    )
    .option(
      "--foes <MHZ>",
      "the value of that frequency from which a reading is a layer",
      setting("foEsMHz"),
      DEFAULTS.foEsMHz,
    )
    .addOption(
      new Option("--missing <MEANING>", "what a row without sporadic E means")
        .choices(MISSING_RULES)
        .default(DEFAULTS.missing),
    )
    .option(
      "--min-confidence <CS>",
      "leave out readings with a lower score; strong layers often have one",
      setting("minConfidence"),
    )
    .option(
      "--height-scatter <KM>",
      "standard deviation of h'Es (default: from successive readings)",
      setting("heightScatterKm"),
    )
    .option("--group-by <NAMES>", `any of ${GROUPINGS.join(", ")}, with commas between them`, setting("groupBy"))
    .option("--local-time-bin <HOURS>", "size of a group of local time", setting("localTimeBin"), DEFAULTS.localTimeBin)
    .option(
      "--drift-ratio-bin <SIZE>",
      "size of a group of |driftRatio| (default: edges at 0.6 and 1.3)",
      setting("driftRatioBin"),
    )
    .option("--pairs <FILE.csv>", "write the pairs")
    .option("--plot <FILE.svg>", "draw the comparison", svgPath)
    .option("--json", "the report as JSON, with the pairs")
    .addOption(new Option("--csv", "the pairs in place of the report").conflicts("json"));
  const others = Object.keys(sporadicEQuerySchema.shape).filter(
    (name) => !QUERY_PARAMETERS.some((taken) => taken === name),
  );
  const queryOf = addQueryOptions(command, sporadicEQuerySchema, others);
  const tablePaths = followTableOptions(command);
  command.addHelpText("after", EXAMPLES).action(async (flags) => {
    const { against, missing, minConfidence, groupBy, localTimeBin, driftRatioBin } = flags;
    const options = {
      ...{ radiusKm: flags.radius, windowMin: flags.window, foEsMHz: flags.foes, heightScatterKm: flags.heightScatter },
      ...{ against, missing, minConfidence, groupBy, localTimeBin, driftRatioBin, ...queryOf(flags) },
    };
    const { runValidate } = await import("../validate/run.ts");
    await inTermsOfFlags(runValidate(tablePaths(), options, flags));
  });
}
