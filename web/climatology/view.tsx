import { useMemo } from "preact/hooks";
import { heightPanel, inclinationPanel } from "../../lib/delivery/plots/climatology/distributions.ts";
import {
  latitudeAxis,
  localTimeAxis,
  longitudeAxis,
  MONTH_AXIS,
} from "../../lib/delivery/plots/climatology/rate-grid.ts";
import { counted, fixed, utc } from "../../lib/delivery/plots/words.ts";
import type { SporadicEAnswer } from "../../lib/statistics/answers.ts";
import { Figure } from "../shared/chart.tsx";
import { Choice } from "../shared/fields.tsx";
import { CRITERION_NAMES, FILTER_NAMES, Filters } from "../shared/filters.tsx";
import { href, pick, type Query, withQuery } from "../shared/location.ts";
import { Awaited, Notice, Simulated } from "../shared/states.tsx";
import { Tiles } from "../shared/tiles.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { Grid } from "./grid.tsx";
import { CELL_SIZES_DEG, type Charts, type Climatology, loadClimatology, refreshS } from "./load.ts";
import { mapOverlay } from "./map-overlay.ts";
import { interval, percent } from "./rate-words.ts";

const CELL_CHOICES = { "": "Automatic", ...Object.fromEntries(CELL_SIZES_DEG.map((size) => [size, `${size}°`])) };

const HEIGHT_WORDS = { apparent: "apparent (of the ray's perigee)", corrected: "corrected, of the located layers" };

export function ClimatologyView({ query: typed }: { query: Query }) {
  const query = pick(typed, [...FILTER_NAMES, "cell"]);
  const loaded = useLoaded<Climatology>(
    withQuery("", query),
    (signal, previous) => loadClimatology(query, signal, previous),
    refreshS,
  );
  const { profiles = 0, eligible = 0, simulated = 0 } = loaded.value?.whole.totals ?? {};
  return (
    <>
      <header class="heading">
        <h1>
          Sporadic-E climatology{" "}
          {simulated > 0 && (
            <Simulated>
              {simulated === eligible
                ? "Simulated data"
                : `${counted(simulated)} of ${counted(eligible)} profiles simulated`}
            </Simulated>
          )}
        </h1>
        {loaded.value && profiles > 0 && <Freshness whole={loaded.value.whole} />}
      </header>
      <Filters query={query} usedThreshold={loaded.value?.whole.threshold}>
        <Choice name="cell" label="Cell size" query={query} options={CELL_CHOICES} />
      </Filters>
      <Awaited loaded={loaded} what="the statistics" remedy={<a href={href("/")}>Clear the filters</a>}>
        {({ query, whole, charts }) =>
          charts ? <Results query={query} whole={whole} charts={charts} /> : <Empty query={query} whole={whole} />
        }
      </Awaited>
    </>
  );
}

function Freshness({ whole: { run, asOf, pending } }: { whole: SporadicEAnswer }) {
  return (
    <p>
      Run {run}, as of {utc(asOf)} UTC{pending && "; more are being counted"}
    </p>
  );
}

function Empty({ query, whole: { totals } }: { query: Query; whole: SporadicEAnswer }) {
  if (totals.profiles > 0) {
    return (
      <Notice title="No profile is eligible">
        {counted(totals.profiles, "occultation")} found, but a rate needs records that cover the E region with a usable
        signal. <a href={href("/occultations", query)}>List them</a> to see why each does not.
      </Notice>
    );
  }
  if (Object.values(query).some(Boolean)) {
    return (
      <Notice title="No occultation matches">
        Widen the filters, or <a href={href("/")}>clear them</a>.
      </Notice>
    );
  }
  return (
    <Notice title="No occultations yet">
      <a href={href("/operations")}>Process some files</a>, or run <code>limbscan upload</code>. If some are on their
      way, just wait: the map appears by itself.
    </Notice>
  );
}

function Totals({
  whole: {
    cells: [cell],
    totals,
    criterion,
    threshold,
    position,
  },
}: {
  whole: SporadicEAnswer;
}) {
  const spread = cell.heightStdKm === null ? "" : `; standard deviation ${fixed(cell.heightStdKm, 1)} km`;
  return (
    <Tiles
      tiles={[
        {
          label: "Eligible profiles",
          value: counted(totals.eligible),
          note: `of ${counted(totals.profiles, "occultation")}; only these could show a layer`,
        },
        {
          label: `Detections: ${CRITERION_NAMES[criterion]} ≥ ${threshold}`,
          value: counted(totals.detected),
          note: `${counted(totals.located)} of them located`,
        },
        { label: "Occurrence rate", value: percent(cell.rate), note: interval(cell) },
        {
          label: "Mean layer height",
          value: cell.heightMeanKm === null ? "–" : `${fixed(cell.heightMeanKm, 1)} km`,
          note: HEIGHT_WORDS[position] + spread,
        },
      ]}
    />
  );
}

/** The year of the average profile, for which the magnetic equator is drawn. */
function middleYear({ cells, totals }: SporadicEAnswer): number {
  return Math.round(cells.reduce((sum, { year = 0, profiles }) => sum + year * profiles, 0) / totals.profiles);
}

function Results({ query, whole, charts }: { query: Query; whole: SporadicEAnswer; charts: Charts }) {
  const { map, localTime, month } = charts;
  const overlay = useMemo(() => mapOverlay(middleYear(charts.years)), [charts]);
  const distributions = useMemo(
    () => [heightPanel(charts.apparent, charts.corrected), inclinationPanel(charts.inclination)],
    [charts],
  );
  const file = {
    stem: whole.totals.simulated > 0 ? "simulated-sporadic-e" : "sporadic-e",
    about: { filters: withQuery("", { ...query, cell: undefined }).slice(1) },
  };
  const { latitude = 5, longitude = 5 } = map.bins;
  const up = latitudeAxis(latitude);
  const shared = { query, file, heightFor: () => 300 };
  return (
    <>
      <section class="card overview" aria-label="World map">
        <Totals whole={whole} />
        <Grid
          {...shared}
          name="map"
          title={`Occurrence rate, ${latitude}° cells`}
          answer={map}
          axes={[longitudeAxis(longitude), up]}
          overlay={overlay}
          heightFor={(widthPx) => (widthPx - 72) / 2 + 48}
        />
      </section>
      <section class="card pair" aria-label="Local time and season">
        <Grid
          {...shared}
          name="local-time"
          title="Latitude and local time"
          answer={localTime}
          axes={[localTimeAxis(localTime.bins.localTime ?? 1), up]}
        />
        <Grid {...shared} name="month" title="Latitude and month" answer={month} axes={[MONTH_AXIS, up]} />
      </section>
      <section class="card pair" aria-label="Layers">
        {distributions.map((panel) => (
          <Figure key={panel.name} panel={panel} file={file} />
        ))}
      </section>
    </>
  );
}
