import type { AbsorptionAnswer, SporadicEAnswer } from "../../../queries/answers.ts";
import { DIMENSIONS } from "../../../queries/dimensions.ts";
import type { Asked } from "../filter-words.ts";
import { isMap } from "./arrange.ts";
import { middleYear } from "./map-overlay.ts";

/** What some figures need beside their answer. */
export interface Companions {
  /** For a map: the year of its dip equator. */
  year?: number;
  /** For a profile of height: the same detections, grouped by both their apparent and their true height. */
  bothHeights?: SporadicEAnswer;
}

/** Asks for statistics of sporadic E. */
export type AskRates<Query = Asked> = (query: Query) => Promise<SporadicEAnswer>;

/** Finer bins of both heights at once could exceed the number of cells in an answer. */
const FINEST_HEIGHT_BIN_KM = 0.5;

/** Asks at most one more question, with the filters of `query` and the run of `answer`. */
export async function companionsOf<Query extends Asked>(
  answer: SporadicEAnswer | AbsorptionAnswer,
  query: Query,
  ask: AskRates<Query>,
): Promise<Companions> {
  const { run, groupBy, totals, bins } = answer;
  if (totals.profiles === 0) return {};
  // `height` is a parameter of absorption alone.
  const same = { ...query, run, height: undefined };
  if (isMap(groupBy)) return { year: middleYear(await ask({ ...same, groupBy: "year" })) };
  if (!("criterion" in answer) || groupBy.join() !== "height" || !("layerHeight" in DIMENSIONS)) return {};
  const bin = String(Math.max(FINEST_HEIGHT_BIN_KM, bins.height ?? 1));
  const both = { groupBy: "perigeeHeight,layerHeight", perigeeHeightBin: bin, layerHeightBin: bin };
  return { bothHeights: await ask({ ...same, ...both }) };
}
