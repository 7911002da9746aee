import type { Parameters } from "../model/parameters.ts";
import { ignoresCrossSlopes, OLD_HEIGHTS_NOTE } from "../model/version.ts";
import type { SporadicEAnswer } from "./answers.ts";
import { REASON_WORDS, type Reason } from "./reasons.ts";

const figure = (count: number) => count.toLocaleString("en-US");
const profiles = (count: number, one: string, many: string) =>
  count === 1 ? `1 profile ${one}` : `${figure(count)} profiles ${many}`;

export function versionNotes(algorithmVersions: readonly string[]): string[] {
  return algorithmVersions.some(ignoresCrossSlopes) ? [OLD_HEIGHTS_NOTE] : [];
}

const FILTERS_SINCE_ALGORITHM_3 = ["driftRatio", "absDriftRatio", "sigmaPhi", "tec"];

/** Says that a filter leaves out older records, unless the run's parameters show that it began with algorithm 3. */
export function filterNotes(filters: object, parameters?: Partial<Parameters>): string[] {
  if (parameters?.layerCrossSlopeDeg !== undefined) return [];
  return FILTERS_SINCE_ALGORITHM_3.filter((name) => name in filters).map(
    (name) => `Records of algorithms 1 and 2 store no ${name}, so the filter on it leaves them out.`,
  );
}

/** With fewer layers, Student's t makes the 95% interval of a mean slope over 15% wider than two standard errors. */
const FEW_LAYERS = 10;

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
  if ([tilt, ...cells].some(({ tiltBasis, tiltCount }) => tiltBasis !== null && tiltCount < FEW_LAYERS)) {
    notes.push(
      `The standard error of a mean slope from fewer than ${FEW_LAYERS} layers can be far too small by chance.`,
    );
  }
  return [...notes, ...versionNotes(Object.keys(algorithmVersions))];
}
