import type { Command } from "commander";
import { svgPath } from "../plot/save.ts";
import { setOption } from "../support/options.ts";

export function register(program: Command): void {
  program
    .command("plot")
    .description("draw the figures of one occultation as a standalone SVG")
    .argument("<FILE>", "a NetCDF file (plain or gzipped), or a tar or tar.gz bundle")
    .requiredOption("--out <FILE.svg>", "where to write the figure", svgPath)
    .option("--id <ID>", "the occultation to draw, when the file holds several")
    .option("--sections <LIST>", "only these, of: signal, atmosphere, layer-1, layer-2, …, unlocated, focus", commaList)
    .option("--focus", "add the image of focus over displacement and perigee height")
    .addOption(setOption())
    .action(async (path: string, options) => {
      const { runPlot } = await import("../plot/run.ts");
      await runPlot(path, options);
    });
}

const commaList = (text: string) => [...new Set(text.split(",").map((name) => name.trim().toLowerCase()))];
