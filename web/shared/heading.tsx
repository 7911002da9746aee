import { capital, mixedVersions, simulatedMark, utc } from "../../lib/delivery/plots/words.ts";
import type { AbsorptionAnswer, SporadicEAnswer } from "../../lib/queries/answers.ts";
import { Notice, Simulated } from "./states.tsx";

/** The title of a view of statistics, with what a reader must know of the records behind them. */
export function StatisticsHeading({ title, answer }: { title: string; answer?: SporadicEAnswer | AbsorptionAnswer }) {
  const { totals } = answer ?? {};
  const mark = totals && simulatedMark(totals.simulated, "eligible" in totals ? totals.eligible : totals.profiles);
  const mixed = mixedVersions(answer?.algorithmVersions);
  return (
    <>
      <header class="heading">
        <h1>
          {title} {mark && <Simulated>{capital(mark)}</Simulated>}
        </h1>
        {answer && answer.totals.profiles > 0 && (
          <p>
            Run {answer.run}, as of {utc(answer.asOf)} UTC{answer.pending && "; more are being counted"}
          </p>
        )}
      </header>
      {mixed && (
        <Notice title="More than one algorithm version">
          {mixed} Their results may differ; <code>limbscan campaign upgrade</code> fills a run of one version.
        </Notice>
      )}
    </>
  );
}
