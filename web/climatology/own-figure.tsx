import { DIMENSION_NAMES } from "../../lib/queries/dimensions.ts";
import { problemsOf } from "../shared/api.ts";
import { Awaited } from "../shared/awaited.tsx";
import { ProblemsContext } from "../shared/fields.tsx";
import { type Query, withQuery } from "../shared/location.ts";
import { useLoaded } from "../shared/use-loaded.ts";
import { StatisticsFigure } from "../statistics/figure.tsx";
import { GroupingFields, groupingQuery, namesIn } from "../statistics/grouping.tsx";
import { loadDrawing } from "../statistics/load.ts";
import { type Climatology, defaultBinSize } from "./load.ts";

const DEFAULT_GROUPING = "dipLatitude,localTime";

export const ownGrouping = ({ groupBy }: Query) => namesIn(groupBy || DEFAULT_GROUPING);

/** Draws the climatology's records in a grouping that the user chooses. It loads independently of the other figures. */
export function OwnFigure({ climatology, settings }: { climatology: Climatology; settings: Query }) {
  const { quantity, cellDeg, changedMs } = climatology;
  const names = ownGrouping(settings);
  const query = { ...climatology.query, ...groupingQuery(names, settings, (name) => defaultBinSize(name, cellDeg)) };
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
            fallback={DEFAULT_GROUPING}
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
