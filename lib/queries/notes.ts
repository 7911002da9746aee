import { ignoresCrossSlopes, OLD_HEIGHTS_NOTE } from "../model/version.ts";
import type { SporadicEAnswer } from "./answers.ts";
import { REASON_WORDS, type Reason } from "./reasons.ts";

const figure = (count: number) => count.toLocaleString("en-US");
const profiles = (count: number, one: string, many: string) =>
  count === 1 ? `1 profile ${one}` : `${figure(count)} profiles ${many}`;

export function versionNotes(algorithmVersions: readonly string[]): string[] {
  return algorithmVersions.some(ignoresCrossSlopes) ? [OLD_HEIGHTS_NOTE] : [];
}

/** The caveats that accompany the statistics of sporadic E. */
export function sporadicENotes(answer: Omit<SporadicEAnswer, "notes">): string[] {
  const { reasons, fallbacks, algorithmVersions, cells, tilt } = answer;
  const notes = (Object.entries(reasons) as [Reason, number][]).map(
    ([reason, count]) => `${profiles(count, "is", "are")} not eligible (${reason}): ${REASON_WORDS[reason]}.`,
  );
  if (fallbacks.position > 0) {
    notes.push(
      `${profiles(fallbacks.position, "has", "have")} no stored E-region place, so the apparent place stands in.`,
    );
  }
  if (fallbacks.topKm > 0) {
    notes.push(
      `${profiles(fallbacks.topKm, "has no stored top, and counts", "have no stored top, and count")} at every height.`,
    );
  }
  if (answer.coverage === "ignore")
    notes.push("Records also count at heights that they do not reach, so rates there read low.");
  if ([tilt, ...cells].some(({ tiltBasis }) => tiltBasis === "inclination")) {
    notes.push(
      "Where tiltBasis is inclination, the mean slope comes from older records. It can be biased by more than its error.",
    );
  }
  return [...notes, ...versionNotes(Object.keys(algorithmVersions))];
}
