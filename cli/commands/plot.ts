import type { Command } from "commander";
import { parseHeights, parseIds, parseSections } from "../../lib/library/figures.ts";
import { journalOption } from "../plot/options.ts";
import { svgPath, typedBy } from "../plot/save.ts";
import { setOption } from "../support/options.ts";

export function register(program: Command): void {
  program
    .command("plot")
    .description("draw the figures of one occultation, or overlay the absorption of several, as a standalone SVG")
    .argument("<FILE...>", "NetCDF files (plain or gzipped), or tar or zip bundles")
    .requiredOption("--out <FILE.svg>", "where to write the figure", svgPath)
    .option("--id <LIST>", "the occultations to draw, when the files hold others too; repeatable", addIds)
    .option(
      "--sections <LIST>",
      "only these, of: signal, atmosphere, layer-1, layer-2, …, unlocated, focus",
      parseSections,
    )
    .option("--focus", "add the image of focus over displacement and perigee height")
    .option("--heights <MIN,MAX>", "the range of the height axes, in km", typedBy(parseHeights))
    .addOption(journalOption())
    .addOption(setOption())
    .action(async (paths: string[], options) => {
      const { runPlot } = await import("../plot/run.ts");
      await runPlot(paths, options);
    });
}

const addIds = (text: string, earlier: string[] = []) => typedBy(parseIds)([...earlier, text].join());
