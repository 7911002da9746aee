import { flagCode, flagExplanation } from "../../../model/flags.ts";
import type { ProfileJson } from "../../../model/profile.ts";
import { ignoresCrossSlopes, OLD_HEIGHTS_NOTE } from "../../../model/version.ts";
import { PAGE_PX, type Sheet } from "../figure.ts";
import type { Section } from "../panel.ts";
import { sentence, simulatedMark, whereAndWhen } from "../words.ts";
import { METHOD_CREDIT } from "./sections.ts";

/** Names the software and the algorithm that analysed the profiles, and the paper. */
export function creditOf(profiles: ProfileJson[]): string {
  const versions = profiles.map(
    ({ summary, provenance }) => `Limbscan ${provenance.softwareVersion}, algorithm ${summary.algorithmVersion}.`,
  );
  return [...new Set(versions), METHOD_CREDIT].join(" ");
}

export function occultationSheet(profile: ProfileJson, sections: Section[]): Sheet {
  const { summary } = profile;
  const simulated = simulatedMark(Number(summary.simulated), 1);
  const hasOldHeights = ignoresCrossSlopes(summary.algorithmVersion) && summary.layers.some(({ located }) => located);
  const flags = summary.flags
    .filter((flag) => flagCode(flag) !== "simulated")
    .map(flagExplanation)
    .map(sentence);
  return {
    title: summary.id + (simulated ? ` (${simulated})` : ""),
    simulated,
    notes: [`${whereAndWhen(summary)}.`, ...flags, ...(hasOldHeights ? [OLD_HEIGHTS_NOTE] : [])].join(" "),
    layout: { columns: 3, columnPx: PAGE_PX / 3, chartHeightPx: 236 },
    sections,
    credit: creditOf([profile]),
  };
}
