import { parseHTML } from "linkedom";
import { UsageError } from "../../model/errors.ts";
import type { ProfileJson } from "../../model/profile.ts";
import { drawChart } from "./draw.ts";
import { figureSvg } from "./figure.ts";
import { occultationSections } from "./occultation/sections.ts";

/** The figures of one occultation as an SVG document, drawn without a browser. `names` picks and orders its sections. */
export function occultationSvg(profile: ProfileJson, names?: readonly string[]): string {
  const all = occultationSections(profile);
  const chosen = names?.map((name) => {
    const section = all.find((each) => each.name === name);
    if (section) return section;
    const known = all.map((each) => each.name).join(", ");
    throw new UsageError(`The figure of ${profile.summary.id} has no section "${name}". It has: ${known}.`);
  });
  const { document } = parseHTML("<html></html>");
  return figureSvg(profile, chosen ?? all, (options) => drawChart({ ...options, document }).outerHTML);
}
