import { DIMENSION_NAMES } from "../../lib/queries/dimensions.ts";
import { problemsOf } from "../shared/api.ts";
import { Awaited } from "../shared/awaited.tsx";
import { ProblemsContext } from "../shared/fields.tsx";
import { type Query, withQuery } from "../shared/location.ts";
import { useLoaded } from "../shared/use-loaded.ts";
import { StatisticsFigure } from "../statistics/figure.tsx";
import { GroupingFields, groupingQuery, namesIn } from "../statistics/grouping.tsx";
import { loadDrawing } from "../statistics/load.ts";
import { type Climatology, usualBin } from "./load.ts";

const USUAL_GROUPING = "dipLatitude,localTime";

export const ownGrouping = ({ groupBy }: Query) => namesIn(groupBy || USUAL_GROUPING);

/** The selection of `climatology` in the grouping that `settings` ask for. It loads apart from the standing figures. */
export function OwnFigure({ climatology, settings }: { climatology: Climatology; settings: Query }) {
  const { quantity, cellDeg, changedMs } = climatology;
  const names = ownGrouping(settings);
  const query = { ...climatology.query, ...groupingQuery(names, settings, (name) => usualBin(name, cellDeg)) };
  const loaded = useLoaded(withQuery(`${quantity} ${changedMs}`, query), (signal) =>
    loadDrawing("sporadic-e", query, signal, quantity),
  );
  return (
    <section class="card stack" aria-label="Any grouping" tabIndex={-1}>
      <h2>Any grouping</h2>
      <ProblemsContext.Provider value={problemsOf(loaded.error)}>
        <div class="fields grouping">
          <GroupingFields
            name="groupBy"
            dimensions={DIMENSION_NAMES}
            fallback={USUAL_GROUPING}
            bins={loaded.value?.answer.bins}
          />
        </div>
      </ProblemsContext.Provider>
      <Awaited loaded={loaded} what="the figure">
        {(drawing) => <StatisticsFigure drawing={drawing} />}
      </Awaited>
    </section>
  );
}
