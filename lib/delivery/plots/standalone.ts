import { parseHTML } from "linkedom";
import { UsageError } from "../../model/errors.ts";
import type { ProfileJson } from "../../model/profile.ts";
import { drawChart } from "./draw.ts";
import { figureSvg, type Sheet } from "./figure.ts";
import { FOCUS, focusSection } from "./occultation/focus.ts";
import { occultationSections } from "./occultation/sections.ts";
import { occultationSheet } from "./occultation/sheet.ts";

/** A figure as an SVG document, drawn without a browser. */
export function sheetSvg(sheet: Sheet): string {
  const { document } = parseHTML("<html></html>");
  return figureSvg(sheet, (options) => drawChart({ ...options, document }).outerHTML);
}

/** The figures of one occultation as an SVG document. `names` picks and orders its sections. */
export function occultationSvg(profile: ProfileJson, names?: readonly string[], withFocus = false): string {
  const all = occultationSections(profile);
  const wanted = new Set([...(names ?? all.map(({ name }) => name)), ...(withFocus ? [FOCUS.name] : [])]);
  const chosen = [...wanted].map((name) => {
    if (name === FOCUS.name) return focusSection(profile);
    const section = all.find((each) => each.name === name);
    if (section) return section;
    const known = [...all, FOCUS].map((each) => each.name).join(", ");
    throw new UsageError(`The figure of ${profile.summary.id} has no section "${name}". It has: ${known}.`);
  });
  return sheetSvg(occultationSheet(profile, chosen));
}
