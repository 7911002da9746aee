import { capital, mixedVersions, simulatedMark, utc } from "../../lib/delivery/plots/words.ts";
import { Notes, Simulated } from "../shared/states.tsx";
import type { Answer } from "./load.ts";

/** The title of a view of statistics, with the run that its answer comes from. */
export function StatisticsHeading({ title, answer }: { title: string; answer?: Answer }) {
  const { totals } = answer ?? {};
  const mark = totals && simulatedMark(totals.simulated, "eligible" in totals ? totals.eligible : totals.profiles);
  return (
    <header class="heading">
      <h1>
        {title} {mark && <Simulated>{capital(mark)}</Simulated>}
      </h1>
      {answer && (
        <p>
          Run {answer.run}, as of {utc(answer.asOf)} UTC{answer.pending && "; more are being counted"}
        </p>
      )}
    </header>
  );
}

/** The caveats about an answer's records, such as ineligible profiles or mixed algorithm versions. */
export function AnswerNotes({ answer }: { answer: Answer }) {
  const mixed = mixedVersions(answer.algorithmVersions);
  const remedy = 'Their results may differ; "limbscan campaign upgrade" fills a run of one version.';
  return <Notes notes={[...("notes" in answer ? answer.notes : []), ...(mixed ? [`${mixed} ${remedy}`] : [])]} />;
}
