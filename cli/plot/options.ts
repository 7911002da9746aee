import { type Command, Option } from "commander";
import { QUANTITY_NAMES, type Quantity } from "../../lib/delivery/plots/climatology/quantities.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { parseChoice } from "../../lib/queries/typed-values.ts";
import { svgPath, typedBy } from "./save.ts";

export interface PlotOptions {
  plot?: string;
  quantity?: Quantity;
  journal?: boolean;
}

export const journalOption = () =>
  new Option("--journal", "fit the figure on one page without sentences, and print its caption as text");

/** The options with which a `stats` command draws its answer. */
export function addPlotOptions(command: Command): Command {
  command.option("--plot <FILE.svg>", "also draw a map, heat map, profile or line, as the grouping suggests", svgPath);
  if (command.name() !== "absorption") {
    const names = QUANTITY_NAMES.map((name) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`));
    const description = `what the figure shows of each cell: ${names.join(", ")} (default: rate)`;
    command.option(
      "--quantity <NAME>",
      description,
      typedBy((text) => parseChoice(text, QUANTITY_NAMES)),
    );
  }
  return command.addOption(journalOption()).hook("preAction", () => {
    const { plot, quantity, journal } = command.opts<PlotOptions>();
    if (plot || !(quantity || journal)) return;
    throw new UsageError(`--${quantity ? "quantity" : "journal"} is a setting of the figure. Add --plot FILE.svg.`);
  });
}
