import { QUANTITIES, QUANTITY_NAMES } from "../../lib/delivery/plots/climatology/quantities.ts";
import { counted } from "../../lib/delivery/plots/words.ts";
import { Awaited } from "../shared/awaited.tsx";
import { Choice, type Options } from "../shared/fields.tsx";
import { ClearFilters, Filters } from "../shared/filters.tsx";
import { href, pick, type Query, withQuery } from "../shared/location.ts";
import { settingsOf } from "../shared/settings.ts";
import { NothingYet, Notice } from "../shared/states.tsx";
import { Terms } from "../shared/terms.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { StatisticsFigure } from "../statistics/figure.tsx";
import { binSettingsOf } from "../statistics/grouping.tsx";
import { AnswerNotes, StatisticsHeading } from "../statistics/heading.tsx";
import { refreshS } from "../statistics/load.ts";
import { CELL_SIZES_DEG, type Climatology, loadClimatology } from "./load.ts";
import { OwnFigure, ownGrouping } from "./own-figure.tsx";
import { Totals } from "./totals.tsx";

const SHARED_SETTINGS = [...settingsOf("sporadic-e"), "heightKind", "cell", "quantity"];
export const climatologySettings = (query: Query) => [
  ...SHARED_SETTINGS,
  "groupBy",
  ...binSettingsOf(ownGrouping(query)),
];

const CELL_OPTIONS: Options = [
  ["", "Automatic"],
  ...CELL_SIZES_DEG.map((size): Options[number] => [`${size}`, `${size}°`]),
];
const QUANTITY_OPTIONS: Options = QUANTITY_NAMES.map((name) => [name, QUANTITIES[name].label]);

const HEIGHT_OPTIONS: Options = [
  ["", "Automatic"],
  ["apparent", "Apparent"],
  ["corrected", "True"],
];

/** Counts that changed this recently are taken to be still changing. */
const CHANGING_MS = 20_000;

export function ClimatologyView({ query }: { query: Query }) {
  const shared = pick(query, SHARED_SETTINGS);
  const loaded = useLoaded<Climatology>(
    withQuery("", shared),
    (signal, previous) => loadClimatology(shared, signal, previous),
    ({ whole, changedMs }) => refreshS(whole, Date.now() - changedMs < CHANGING_MS),
  );
  return (
    <>
      <StatisticsHeading title="Sporadic-E climatology" answer={loaded.value?.whole} />
      <Filters route="sporadic-e" judged={loaded.value?.whole} error={loaded.error}>
        <Choice name="quantity" options={QUANTITY_OPTIONS} fallback="rate" />
        <Choice
          name="heightKind"
          options={HEIGHT_OPTIONS}
          hint="Automatic: true heights if the position is corrected"
        />
        <Choice name="cell" options={CELL_OPTIONS} />
      </Filters>
      <Awaited loaded={loaded} what="the statistics">
        {(climatology) => <Results climatology={climatology} settings={query} />}
      </Awaited>
    </>
  );
}

function Empty({ climatology: { whole } }: { climatology: Climatology }) {
  const { totals, filters, run, position, criterion, fRegion } = whole;
  if (totals.profiles > 0) {
    return (
      <Notice title="No profile is eligible">
        {counted(totals.profiles, "occultation")} found, but a rate needs records that cover the E region with a usable
        signal. <a href={href("/occultations", { run, position, criterion, fRegion, ...filters })}>List them</a> to see
        why each does not.
      </Notice>
    );
  }
  // Statistics leave out rejected records unless told otherwise, so that filter is always present.
  const { markedBad, ...chosen } = filters;
  if (markedBad !== "true" && Object.keys(chosen).length === 0) return <NothingYet />;
  return (
    <Notice title="No occultation matches" actions={<ClearFilters />}>
      Widen the filters, or clear them.
    </Notice>
  );
}

function Results({ climatology, settings }: { climatology: Climatology; settings: Query }) {
  const { whole, figures, quantity, cellDeg } = climatology;
  if (!figures) {
    return (
      <>
        <AnswerNotes answer={whole} />
        <Empty climatology={climatology} />
      </>
    );
  }
  return (
    <>
      <AnswerNotes answer={whole} />
      <section class="card overview" aria-label="World map">
        <Totals whole={whole} />
        <StatisticsFigure drawing={figures.map} title={`${QUANTITIES[quantity].label}, ${cellDeg}° cells`} />
        <Terms />
      </section>
      <section class="card pair" aria-label="Local time and season">
        <StatisticsFigure drawing={figures.localTime} title="Latitude and local time" />
        <StatisticsFigure drawing={figures.month} title="Latitude and month" />
      </section>
      <section class="card pair" aria-label="Dip latitude and inclination">
        <StatisticsFigure drawing={figures.dip} title="Dip latitude" />
        <StatisticsFigure drawing={figures.inclination} title="Layer inclination" />
      </section>
      <section class="card" aria-label="Heights">
        <StatisticsFigure drawing={figures.height} title="Layer height" />
      </section>
      <OwnFigure climatology={climatology} settings={settings} />
    </>
  );
}
