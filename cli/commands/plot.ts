import type { Command } from "commander";
import { parseList, parseRange } from "../../lib/queries/typed-values.ts";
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
    .option("--sections <LIST>", "only these, of: signal, atmosphere, layer-1, layer-2, …, unlocated, focus", commaList)
    .option("--focus", "add the image of focus over displacement and perigee height")
    .option("--heights <MIN,MAX>", "the range of the height axes, in km", typedBy(heightRange))
    .addOption(journalOption())
    .addOption(setOption())
    .action(async (paths: string[], options) => {
      const { runPlot } = await import("../plot/run.ts");
      await runPlot(paths, options);
    });
}

const commaList = (text: string) => [...new Set(text.split(",").map((name) => name.trim().toLowerCase()))];

const idList = typedBy((text) => parseList(text, (id) => id));
/** An id that is named twice, in whatever case, is drawn once. */
const addIds = (text: string, earlier: string[] = []) => [
  ...new Map([...earlier, ...idList(text)].map((id) => [id.toLowerCase(), id])).values(),
];

function heightRange(text: string): [number, number] {
  const { min, max } = parseRange(text, -100, 2000);
  if (!Number.isFinite(max - min) || min === max) throw new Error("Give two different heights in km, as in 80,120.");
  return [min, max];
}
