import { counted } from "../../lib/delivery/plots/words.ts";
import type { AbsorptionAnswer } from "../../lib/queries/answers.ts";
import { DIMENSIONS, type Dimension, PROFILE_DIMENSIONS } from "../../lib/queries/dimensions.ts";
import { ApiError } from "../shared/api.ts";
import { Awaited } from "../shared/awaited.tsx";
import { Text } from "../shared/fields.tsx";
import { ClearFilters, Filters } from "../shared/filters.tsx";
import { pick, type Query, withQuery } from "../shared/location.ts";
import { settingsOf } from "../shared/settings.ts";
import { Notice } from "../shared/states.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { StatisticsFigure } from "../statistics/figure.tsx";
import { binSettingsOf, GroupingFields, groupingQuery, namesIn } from "../statistics/grouping.tsx";
import { AnswerNotes, StatisticsHeading } from "../statistics/heading.tsx";
import { type Drawing, loadDrawing, refreshS } from "../statistics/load.ts";

const PASSED_SETTINGS = [...settingsOf("absorption"), "height"];
export const absorptionSettings = ({ by }: Query) => [...PASSED_SETTINGS, "by", ...binSettingsOf(namesIn(by))];

/** By default, a dimension with a fixed extent is cut into this many bins, and each bin is drawn as a line. */
const LINES = 6;

function defaultBinSize(dimension: Dimension): number | undefined {
  const { extent } = DIMENSIONS[dimension];
  return extent && (extent[1] - extent[0]) / LINES;
}

/**
 * Reports an error in the API's `groupBy` under this view's setting `by`. The setting has its own name so that a
 * sporadic-E grouping, which may not suit absorption, is not carried over from the other tab.
 */
function renameGroupByError(error: unknown): never {
  if (!(error instanceof ApiError && error.problems.groupBy)) throw error;
  const { groupBy, ...others } = error.problems;
  throw new ApiError(error.status, error.message, { ...others, by: groupBy });
}

export function AbsorptionView({ query: settings }: { query: Query }) {
  const query = {
    ...pick(settings, PASSED_SETTINGS),
    ...groupingQuery(namesIn(settings.by), settings, defaultBinSize),
  };
  const loaded = useLoaded(
    withQuery("", query),
    (signal) => loadDrawing<AbsorptionAnswer>("absorption", query, signal).catch(renameGroupByError),
    ({ answer }) => refreshS(answer),
  );
  return (
    <>
      <StatisticsHeading title="Absorption" answer={loaded.value?.answer} />
      <Filters route="absorption" error={loaded.error}>
        <Text name="height" hint="min,max of the bands' centres in km" placeholder="e.g. 8,20" />
        <GroupingFields name="by" dimensions={PROFILE_DIMENSIONS} bins={loaded.value?.answer.bins} />
      </Filters>
      <Awaited loaded={loaded} what="the statistics">
        {(drawing) => <Results drawing={drawing} />}
      </Awaited>
    </>
  );
}

function Results({ drawing }: { drawing: Drawing<AbsorptionAnswer> }) {
  const { answer } = drawing;
  if (answer.cells.length === 0) {
    return (
      <Notice title="No occultation with a valid band matches" actions={<ClearFilters />}>
        Absorption needs records that reach the neutral atmosphere. Widen the filters, or clear them.
      </Notice>
    );
  }
  return (
    <>
      <AnswerNotes answer={answer} />
      <section class="card" aria-label="Loss against height">
        <StatisticsFigure
          drawing={drawing}
          title={`Loss in ${counted(answer.totals.profiles, "profile")}`}
          heightPx={400}
        />
      </section>
    </>
  );
}
