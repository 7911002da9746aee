import { useMemo } from "preact/hooks";
import { type Axis, axisOf } from "../../lib/delivery/plots/climatology/axes.ts";
import { answerRows, heightPanel, inclinationPanel } from "../../lib/delivery/plots/climatology/distributions.ts";
import { mapOverlay, middleYear } from "../../lib/delivery/plots/climatology/map-overlay.ts";
import { rateLabel, ratePanel } from "../../lib/delivery/plots/climatology/rates.ts";
import { tiltArrows } from "../../lib/delivery/plots/climatology/tilt-arrows.ts";
import { CRITERION_NAMES, counted, fixed, percent } from "../../lib/delivery/plots/words.ts";
import type { SporadicEAnswer } from "../../lib/queries/answers.ts";
import type { Dimension } from "../../lib/queries/dimensions.ts";
import { Figure } from "../shared/chart.tsx";
import { Choice } from "../shared/fields.tsx";
import { Filters, settingsOf } from "../shared/filters.tsx";
import { StatisticsHeading } from "../shared/heading.tsx";
import { href, pick, type Query, withQuery } from "../shared/location.ts";
import { Awaited, NothingYet, Notice } from "../shared/states.tsx";
import { Tiles } from "../shared/tiles.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { Grid } from "./grid.tsx";
import { CELL_SIZES_DEG, type Charts, type Climatology, loadClimatology, refreshS } from "./load.ts";
import { interval } from "./rate-words.ts";

const CELL_CHOICES = { "": "Automatic", ...Object.fromEntries(CELL_SIZES_DEG.map((size) => [size, `${size}°`])) };

const HEIGHT_WORDS = { apparent: "apparent (of the ray's perigee)", corrected: "corrected, of the located layers" };

export function ClimatologyView({ query: typed }: { query: Query }) {
  const query = pick(typed, [...settingsOf("sporadic-e"), "cell"]);
  const loaded = useLoaded<Climatology>(
    withQuery("", query),
    (signal, previous) => loadClimatology(query, signal, previous),
    refreshS,
  );
  return (
    <>
      <StatisticsHeading title="Sporadic-E climatology" answer={loaded.value?.whole} />
      <Filters route="sporadic-e" query={query} usedThreshold={loaded.value?.whole.threshold}>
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
  return <NothingYet>If some are on their way, just wait: the map appears by itself.</NothingYet>;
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

const planeOf = (answer: SporadicEAnswer, across: Dimension): [Axis, Axis] => [
  axisOf(across, answer),
  axisOf("latitude", answer),
];

function overlayOf({ map, years }: Charts) {
  const plane = planeOf(map, "longitude");
  const [ground, arrows] = [mapOverlay(plane, middleYear(years)), tiltArrows(map.cells, plane)];
  const marks = [ground.marks, arrows.marks(map.cells)];
  return { marks, legend: [...ground.legend, ...arrows.legend], note: arrows.note };
}

function dipPanel(answer: SporadicEAnswer) {
  const panel = ratePanel(answer.cells, axisOf("dipLatitude", answer), [], rateLabel(answer));
  return { ...panel, name: "dip-latitude", title: "Dip latitude", rows: answerRows(answer) };
}

function Results({ query, whole, charts }: { query: Query; whole: SporadicEAnswer; charts: Charts }) {
  const { map, localTime, month } = charts;
  const overlay = useMemo(() => overlayOf(charts), [charts]);
  const distributions = useMemo(
    () => [dipPanel(charts.dip), heightPanel(charts.apparent, charts.corrected), inclinationPanel(charts.inclination)],
    [charts],
  );
  const file = {
    stem: whole.totals.simulated > 0 ? "simulated-sporadic-e" : "sporadic-e",
    about: { filters: withQuery("", { ...query, cell: undefined }).slice(1) },
  };
  const shared = { query, file, heightFor: () => 300 };
  return (
    <>
      <section class="card overview" aria-label="World map">
        <Totals whole={whole} />
        <Grid
          {...shared}
          name="map"
          title={`Occurrence rate, ${map.bins.latitude}° cells`}
          answer={map}
          axes={planeOf(map, "longitude")}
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
          axes={planeOf(localTime, "localTime")}
        />
        <Grid {...shared} name="month" title="Latitude and month" answer={month} axes={planeOf(month, "month")} />
      </section>
      <section class="card panels" aria-label="Dip latitude and layers">
        {distributions.map((panel) => (
          <Figure key={panel.name} panel={panel} file={file} />
        ))}
      </section>
    </>
  );
}
