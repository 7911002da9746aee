import { parseHTML } from "linkedom";
import type { ProfileJson } from "../../model/profile.ts";
import { drawChart } from "./draw.ts";
import { figureSvg, type Sheet } from "./figure.ts";
import { chosenSheet } from "./occultation/choose.ts";

/** A figure as an SVG document, drawn without a browser. */
export function sheetSvg(sheet: Sheet): string {
  const { document } = parseHTML("<html></html>");
  return figureSvg(sheet, (options) => drawChart({ ...options, document }).outerHTML);
}

/** The figure of one occultation as an SVG document. `sections` picks and orders its sections. */
export function occultationSvg(profile: ProfileJson, sections?: readonly string[], focus = false): string {
  return sheetSvg(chosenSheet(profile, { sections, focus }));
}
