import { type Command, InvalidArgumentError, Option } from "commander";
import { type Station, stationAt } from "../../lib/formats/ionosonde/table.ts";
import { DATE_ORDERS } from "../../lib/formats/ionosonde/times.ts";
import { messageOf } from "../../lib/model/errors.ts";
import { sporadicEQuerySchema } from "../../lib/queries/parameters.ts";
import { parseNumber } from "../../lib/queries/typed-values.ts";
import { addCatalogueOptions } from "../client/catalogue.ts";
import { svgPath } from "../plot/save.ts";
import { addQueryOptions, inTermsOfFlags } from "../support/query-options.ts";

/** Those of the statistics that make sense beside a station. None of them selects by what a sounding found. */
const FILTERS = [
  ...["run", "threshold", "position", "from", "to", "month", "season", "localTime", "mission", "receiver"],
  ...["transmitter", "constellation", "geometry", "simulated", "markedBad", "fRegion"],
];

const EXAMPLES = `
Examples:
  limbscan validate --catalog june --ionosonde PQ052.txt JR055.txt --plot validation.svg --pairs pairs.csv
  limbscan validate --api URL --ionosonde readings.csv --station 50.0,14.6 --foes 4

A CSV needs a header with Time (UTC), and foEs (MHz) or h'Es (km) or both.`;

const checked =
  <Value>(parse: (text: string) => Value) =>
  (text: string) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };

const between = (least: number, most: number) => checked((text) => parseNumber(text, least, most));

function station(text: string): Station {
  const parts = text.split(",");
  if (parts.length !== 2) throw new Error("Give degrees north and east with decimal points, as in 50.0,14.6.");
  return stationAt(parseNumber(parts[0]), parseNumber(parts[1]));
}

export function register(program: Command): void {
  const command = program.command("validate").description("compare detections and layer heights with ionosondes");
  addCatalogueOptions(command);
  command
    .requiredOption("--ionosonde <FILE...>", "GIRO (DIDBase) tables as downloaded, or CSV files")
    .option("--station <LAT,LON>", "the place of a CSV's station", checked(station))
    .addOption(new Option("--date-order <ORDER>", "for dates such as 01/02/2023").choices(DATE_ORDERS))
    .option("--radius <KM>", "greatest distance of a sounding from the station", between(1, 5000), 170)
    .option("--window <MINUTES>", "greatest time between a sounding and its reading", between(0, 1440), 30)
    .option("--foes <MHZ>", "the foEs from which a reading is a layer", between(0, 40), 3)
    .addOption(
      new Option("--missing <MEANING>", "what a row without foEs and h'Es means")
        .choices(["skip", "no-layer"])
        .default("skip"),
    )
    .option(
      "--min-confidence <CS>",
      "leave out readings with a lower score; strong layers often have one",
      between(0, 999),
    )
    .option("--pairs <FILE.csv>", "write the pairs")
    .option("--plot <FILE.svg>", "draw the comparison", svgPath)
    .option("--json", "the report as JSON, with the pairs")
    .addOption(new Option("--csv", "the pairs in place of the report").conflicts("json"));
  const others = Object.keys(sporadicEQuerySchema.shape).filter((name) => !FILTERS.includes(name));
  const queryOf = addQueryOptions(command, sporadicEQuerySchema, others);
  command.addHelpText("after", EXAMPLES).action(async (options) => {
    const { runValidate } = await import("../validate/run.ts");
    await inTermsOfFlags(runValidate(options, queryOf(options)));
  });
}
