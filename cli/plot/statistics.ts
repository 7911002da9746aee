import { isMap } from "../../lib/delivery/plots/climatology/arrange.ts";
import { middleYear } from "../../lib/delivery/plots/climatology/map-overlay.ts";
import { statisticsSheet } from "../../lib/delivery/plots/climatology/sheet.ts";
import { sheetSvg } from "../../lib/delivery/plots/standalone.ts";
import type { AbsorptionAnswer, SporadicEAnswer } from "../../lib/queries/answers.ts";
import type { Query } from "../client/api-client.ts";

type AskRates = (query: Query) => Promise<SporadicEAnswer>;

/** The figure of `answer`, which was given for `query`. A map and a profile of heights each take one more question. */
export async function statisticsSvg(answer: SporadicEAnswer | AbsorptionAnswer, query: Query, ask: AskRates) {
  const { run, groupBy, totals } = answer;
  const ofRates = "criterion" in answer;
  // Only absorption knows the heights of bands.
  const same = { ...query, run, ...(!ofRates && { height: undefined }) };
  const dated = isMap(groupBy) && totals.profiles > 0;
  const year = dated ? middleYear(await ask({ ...same, groupBy: "year" })) : undefined;
  const otherPosition =
    ofRates && groupBy.join() === "height"
      ? await ask({ ...same, position: answer.position === "apparent" ? "corrected" : "apparent" })
      : undefined;
  return sheetSvg(statisticsSheet(answer, { query, year, otherPosition }));
}
