import { flagCode, flagExplanation } from "../../../model/flags.ts";
import type { ProfileJson } from "../../../model/profile.ts";
import { PAGE_PX, type Sheet } from "../figure.ts";
import type { Section } from "../panel.ts";
import { sentence, whereAndWhen } from "../words.ts";
import { METHOD_CREDIT } from "./sections.ts";

export function occultationSheet({ summary, provenance }: ProfileJson, sections: Section[]): Sheet {
  const flags = summary.flags
    .filter((flag) => flagCode(flag) !== "simulated")
    .map(flagExplanation)
    .map(sentence);
  return {
    title: summary.id + (summary.simulated ? " (simulated data)" : ""),
    notes: [`${whereAndWhen(summary)}.`, ...flags].join(" "),
    layout: { columns: 3, columnPx: PAGE_PX / 3, chartHeightPx: 236 },
    sections,
    credit: `Limbscan ${provenance.softwareVersion}, algorithm ${summary.algorithmVersion}. ${METHOD_CREDIT}`,
  };
}
