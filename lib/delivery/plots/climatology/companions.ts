import type { AbsorptionAnswer, SporadicEAnswer } from "../../../queries/answers.ts";
import { isOfLayer } from "../../../queries/dimensions.ts";
import type { Asked } from "../filter-words.ts";
import { isMap } from "./arrange.ts";
import { middleYear } from "./map-overlay.ts";

/** Results of further queries that some figures need in addition to their answer. */
export interface Companions {
  /** For a map: the year of its dip equator. */
  year?: number;
  /** For a grouping by height or inclination: the same answer with the bins that hold no detection. */
  allBins?: SporadicEAnswer;
  /** For a profile of height: the answer's located layers, by their apparent and by their true height. */
  heights?: [apparent: SporadicEAnswer, corrected: SporadicEAnswer];
}

/** Asks for statistics of sporadic E. */
export type AskRates<Query = Asked> = (query: Query) => Promise<SporadicEAnswer>;

/** Runs the further queries that the figure of `answer` needs. `query` is the one that gave `answer`. */
export async function companionsOf<Query extends Asked>(
  answer: SporadicEAnswer | AbsorptionAnswer,
  query: Query,
  ask: AskRates<Query>,
): Promise<Companions> {
  const { run, groupBy, totals } = answer;
  if (totals.profiles === 0) return {};
  // `height` is a parameter of absorption alone.
  const askWith = (changes: Asked) => ask({ ...query, run, height: undefined, ...changes });
  const byLayer = "criterion" in answer && groupBy.some(isOfLayer);
  // Both histograms must hold the same layers. `position` is unchanged, so a filter on the place keeps the same
  // records. `layerHeight` selects the located layers, and coverage is ignored because a true height may lie above the
  // top of its record.
  const located = (heightKind: string) =>
    askWith({ heightKind, layerHeight: answer.filters.layerHeight ?? ",", coverage: "ignore" });
  const [year, allBins, heights] = await Promise.all([
    isMap(groupBy) ? askWith({ groupBy: "year" }).then(middleYear) : undefined,
    byLayer ? askWith({ emptyBins: "true" }) : undefined,
    byLayer && groupBy.join() === "height" ? Promise.all([located("apparent"), located("corrected")]) : undefined,
  ]);
  return { year, allBins, heights };
}
