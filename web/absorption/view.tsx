import { useMemo } from "preact/hooks";
import { ABSORPTION_NOTE, absorptionPanels } from "../../lib/delivery/plots/climatology/absorption.ts";
import { axisOf } from "../../lib/delivery/plots/climatology/axes.ts";
import { fitsAsLines } from "../../lib/delivery/plots/climatology/series.ts";
import { counted } from "../../lib/delivery/plots/words.ts";
import type { AbsorptionAnswer } from "../../lib/queries/answers.ts";
import { DIMENSIONS, type Dimension } from "../../lib/queries/dimensions.ts";
import { apiUrl, get } from "../shared/api.ts";
import { Figure } from "../shared/chart.tsx";
import { Choice } from "../shared/fields.tsx";
import { Filters, settingsOf } from "../shared/filters.tsx";
import { StatisticsHeading } from "../shared/heading.tsx";
import { href, pick, type Query, withQuery } from "../shared/location.ts";
import { Awaited, Notice } from "../shared/states.tsx";
import { useLoaded } from "../shared/use-loaded.ts";

/** A dimension that has an extent is cut into so many bins, each a line. */
const LINES = 6;
const COMPARABLE = Object.entries(DIMENSIONS).filter(([, { ofLayer }]) => !ofLayer);
const COMPARE = { "": "Nothing", ...Object.fromEntries(COMPARABLE.map(([name, { label }]) => [name, label])) };

function grouping(by?: string): Query {
  const extent = COMPARABLE.find(([name]) => name === by)?.[1].extent;
  return { groupBy: by, ...(extent && { [`${by}Bin`]: String((extent[1] - extent[0]) / LINES) }) };
}

export function AbsorptionView({ query: typed }: { query: Query }) {
  const filters = pick(typed, settingsOf("absorption"));
  const query = { ...filters, by: typed.by };
  const url = apiUrl("statistics/absorption", { ...filters, ...grouping(query.by) });
  const loaded = useLoaded(
    url,
    (signal) => get<AbsorptionAnswer>(url, signal),
    ({ pending }) => (pending ? 4 : undefined),
  );
  return (
    <>
      <StatisticsHeading title="Absorption" answer={loaded.value} />
      <Filters route="absorption" query={query}>
        <Choice name="by" label="Compare by" query={query} options={COMPARE} />
      </Filters>
      <Awaited loaded={loaded} what="the statistics" remedy={<a href={href("/absorption")}>Clear the filters</a>}>
        {(answer) => <Results answer={answer} filters={filters} />}
      </Awaited>
    </>
  );
}

function Results({ answer, filters }: { answer: AbsorptionAnswer; filters: Query }) {
  const { cells, groupBy, totals } = answer;
  const others = groupBy.filter((name: Dimension) => name !== "height").map((name) => axisOf(name, answer));
  const fits = fitsAsLines(cells, others);
  const panels = useMemo(() => (cells.length > 0 && fits ? absorptionPanels(answer, others) : []), [answer]);
  if (cells.length === 0) {
    return (
      <Notice title="No occultation with a valid band matches">
        Absorption needs records that reach the neutral atmosphere. Widen the filters, or{" "}
        <a href={href("/absorption")}>clear them</a>.
      </Notice>
    );
  }
  if (!fits) {
    return (
      <Notice title="There are too many lines to tell apart">
        Narrow the filters to {LINES} of them, or draw a heat map with <code>limbscan stats absorption --plot</code>.
      </Notice>
    );
  }
  const file = {
    stem: totals.simulated > 0 ? "simulated-absorption" : "absorption",
    about: { filters: withQuery("", filters).slice(1) },
  };
  return (
    <section class="card stack" aria-label="Loss against height">
      <div class="pair">
        {panels.map((panel) => (
          <Figure key={panel.name} panel={{ ...panel, heightPx: 440 }} file={file} />
        ))}
      </div>
      <p class="caption">
        {counted(totals.profiles, "profile")}. {ABSORPTION_NOTE}
      </p>
    </section>
  );
}
