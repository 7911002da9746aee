import { type Command, Option } from "commander";
import { FREQUENCIES, type Station, stationAt } from "../../lib/formats/ionosonde/table.ts";
import { DATE_ORDERS } from "../../lib/formats/ionosonde/times.ts";
import { zoneOfValue } from "../../lib/formats/ionosonde/zones.ts";
import { sporadicEQuerySchema } from "../../lib/queries/parameters.ts";
import { parseChoice, parseList, parseNumber } from "../../lib/queries/typed-values.ts";
import { GROUPINGS } from "../../lib/use-cases/validate/groups.ts";
import { DEFAULTS } from "../../lib/use-cases/validate/validate.ts";
import { addCatalogueOptions } from "../client/catalogue.ts";
import { svgPath, typedBy } from "../plot/save.ts";
import { addQueryOptions, inTermsOfFlags } from "../support/query-options.ts";
import { collected, followTableOptions } from "../validate/table-options.ts";

/** The parameters of the statistics that make sense beside a station. No filter selects by what a sounding found. */
const PARAMETERS = [
  ...["run", "criterion", "threshold", "position", "from", "to", "month", "season", "localTime", "mission", "receiver"],
  ...["transmitter", "constellation", "geometry", "simulated", "markedBad", "fRegion", "driftRatio", "absDriftRatio"],
];

const EXAMPLES = `
Examples:
  limbscan validate --catalog june --ionosonde PQ052.txt JR055.txt --plot validation.svg --pairs pairs.csv
  limbscan validate --catalog june --ionosonde PQ052.txt --against fbEs --criterion tec --group-by season
  limbscan validate --api URL --ionosonde a.csv --station 50.0,14.6 --ionosonde TO536.txt --station 35.7,139.5

From GIRO, ask for foF2 or fmin beside foEs, fbEs and h'Es: otherwise the download has no quiet times.
A CSV needs a header with a time, and any of foEs (MHz), fbEs (MHz) and h'Es (km).
--station, --time-zone and --date-order may be repeated, each right after the files that it describes.`;

const between = (least: number, most: number) => typedBy((text) => parseNumber(text, least, most));

function station(text: string): Station {
  const parts = text.split(",");
  if (parts.length !== 2) throw new Error("Give degrees north and east with decimal points, as in 50.0,14.6.");
  return stationAt(parseNumber(parts[0]), parseNumber(parts[1]));
}

function timeZone(text: string): number {
  const minutes = zoneOfValue(text);
  if (typeof minutes !== "number") throw new Error("Give the hours east of UTC, as in +9, -5, +05:30 or UTC.");
  return minutes;
}

const groupings = (text: string) => [...new Set(parseList(text, (name) => parseChoice(name, GROUPINGS)))];
const oneOf = <Choice extends string>(choices: readonly Choice[]) => typedBy((text) => parseChoice(text, choices));

export function register(program: Command): void {
  const command = program.command("validate").description("compare detections, strengths and heights with ionosondes");
  addCatalogueOptions(command);
  command
    .requiredOption("--ionosonde <FILE...>", "tables from GIRO, NICT, SAO Explorer or SWPC, or CSV files")
    .option("--station <LAT,LON>", "the place of a table that does not give its own", collected(typedBy(station)))
    .option(
      "--time-zone <OFFSET>",
      "hours east of UTC, for a table that does not state them",
      collected(typedBy(timeZone)),
    )
    .option("--date-order <ORDER>", "dmy, mdy or ymd, for dates such as 01/02/2023", collected(oneOf(DATE_ORDERS)))
    .option("--radius <KM>", "greatest distance of a sounding from the station", between(1, 5000), DEFAULTS.radiusKm)
    .option(
      "--window <MINUTES>",
      "greatest time between a sounding and its reading",
      between(0, 1440),
      DEFAULTS.windowMin,
    )
    .option(
      "--against <FREQUENCY>",
      "foEs or fbEs (default: foEs, unless the tables have only fbEs)",
      oneOf(FREQUENCIES),
    )
    .option(
      "--foes <MHZ>",
      "the value of that frequency from which a reading is a layer",
      between(0, 40),
      DEFAULTS.foEsMHz,
    )
    .addOption(
      new Option("--missing <MEANING>", "what a row without sporadic E means")
        .choices(["skip", "no-layer"])
        .default(DEFAULTS.missing),
    )
    .option(
      "--min-confidence <CS>",
      "leave out readings with a lower score; strong layers often have one",
      between(0, 999),
    )
    .option("--height-scatter <KM>", "standard deviation of h'Es (default: from successive readings)", between(0, 100))
    .option("--group-by <NAMES>", `any of ${GROUPINGS.join(", ")}, with commas between them`, typedBy(groupings))
    .option("--local-time-bin <HOURS>", "size of a group of local time", between(0.1, 24), DEFAULTS.localTimeBin)
    .option(
      "--drift-ratio-bin <SIZE>",
      "size of a group of |driftRatio| (default: edges at 0.6 and 1.3)",
      between(0.1, 100),
    )
    .option("--pairs <FILE.csv>", "write the pairs")
    .option("--plot <FILE.svg>", "draw the comparison", svgPath)
    .option("--json", "the report as JSON, with the pairs")
    .addOption(new Option("--csv", "the pairs in place of the report").conflicts("json"));
  const others = Object.keys(sporadicEQuerySchema.shape).filter((name) => !PARAMETERS.includes(name));
  const queryOf = addQueryOptions(command, sporadicEQuerySchema, others);
  const tablePaths = followTableOptions(command);
  command.addHelpText("after", EXAMPLES).action(async (flags) => {
    const { against, missing, minConfidence, groupBy, localTimeBin, driftRatioBin } = flags;
    const options = {
      ...{ radiusKm: flags.radius, windowMin: flags.window, foEsMHz: flags.foes, heightScatterKm: flags.heightScatter },
      ...{ against, missing, minConfidence, groupBy, localTimeBin, driftRatioBin, query: queryOf(flags) },
    };
    const { runValidate } = await import("../validate/run.ts");
    await inTermsOfFlags(runValidate(tablePaths(), options, flags));
  });
}
