import { overlayFigure, profileFigure } from "../../lib/library/figures.ts";
import { UsageError } from "../../lib/model/errors.ts";
import { parseSettings } from "../../lib/model/parameters.ts";
import { plain } from "../support/table.ts";
import { save } from "./save.ts";

interface Options {
  out: string;
  id?: string[];
  sections?: string[];
  focus?: boolean;
  heights?: [number, number];
  journal?: boolean;
  set: string[];
}

export async function runPlot(paths: string[], options: Options): Promise<void> {
  const { out, id, sections, focus, heights, journal } = options;
  const isOverlay = (id ?? paths).length > 1;
  if (isOverlay && (focus || sections?.some((name) => name !== "atmosphere"))) {
    throw new UsageError(
      "Several records are overlaid in the atmosphere section alone. Leave out --sections and --focus.",
    );
  }
  const common = { id, heights, journal, parameters: parseSettings(options.set) };
  const { svg, caption, ids } = await (isOverlay
    ? overlayFigure(paths, common)
    : profileFigure(paths, { ...common, sections, focus }));
  save(out, svg);
  const saved = plain(`The figure of ${ids.join(", ")} is in ${out}`);
  // With a caption, stdout holds nothing else, so that it can be redirected to a file.
  if (caption) console.error(saved);
  console.log(caption ? plain(caption) : saved);
}
