import { counted } from "../../lib/delivery/plots/words.ts";
import type { Summary } from "../../lib/model/summary.ts";
import { getItems, type Page } from "../shared/api.ts";
import { csvOf, save } from "../shared/download.ts";
import { Choice } from "../shared/fields.tsx";
import { Filters, settingsOf, USUAL_THRESHOLD } from "../shared/filters.tsx";
import { href, occultationHref, pick, type Query, withQuery } from "../shared/location.ts";
import { Pager } from "../shared/pager.tsx";
import { Awaited, NothingYet, Notice } from "../shared/states.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { type Detection, ResultTable, summaryRow } from "./table.tsx";

const PAGE_SIZE = 50;
const SHOW = { "": "All", eligible: "Eligible", detected: "Detections" };

function detectionOf({ criterion, threshold, fRegion }: Query): Detection {
  return {
    criterion: criterion?.toLowerCase() === "snr-std" ? "snr-std" : "s4",
    threshold: threshold ? Number(threshold) : USUAL_THRESHOLD,
    withFRegion: fRegion === "include",
  };
}

/** The search route knows no threshold, but it takes a range of the index. */
function searchQuery(query: Query): Query {
  const { criterion, threshold } = detectionOf(query);
  const index = criterion === "s4" ? "s4" : "snrStd";
  const [least = "", most = ""] = query[index]?.split(",") ?? [];
  const detected = query.show === "detected" && { [index]: `${Math.max(threshold, Number(least))},${most}` };
  return {
    ...query,
    criterion: undefined,
    threshold: undefined,
    show: undefined,
    eligible: query.show ? "true" : query.eligible,
    ...detected,
  };
}

export function SearchView({ query: typed }: { query: Query }) {
  const query = pick(typed, [...settingsOf("search"), "show", "cursor"]);
  const asked = searchQuery(query);
  const loaded = useLoaded(withQuery("", asked), (signal) =>
    getItems<Summary>("occultations", asked, PAGE_SIZE, signal),
  );
  return (
    <>
      <header class="heading">
        <h1>Occultations</h1>
        <OpenById run={query.run} />
      </header>
      <Filters route="search" query={query}>
        <Choice name="show" label="Show" query={query} options={SHOW} />
      </Filters>
      <Awaited loaded={loaded} what="the occultations" remedy={<a href={href("/occultations")}>Clear the filters</a>}>
        {(page) => (page.items.length > 0 ? <Results page={page} query={query} /> : <Empty query={query} />)}
      </Awaited>
    </>
  );
}

function OpenById({ run }: { run?: string }) {
  const open = (event: Event) => {
    event.preventDefault();
    const id = String(new FormData(event.currentTarget as HTMLFormElement).get("id")).trim();
    location.assign(occultationHref(id, run));
  };
  return (
    <form class="actions" onSubmit={open}>
      <input
        name="id"
        type="text"
        class="id"
        aria-label="Occultation id"
        placeholder="Id, e.g. cosmic1c1-G02-200901070042"
        required
        spellcheck={false}
      />
      <button type="submit">Open</button>
    </form>
  );
}

function Empty({ query }: { query: Query }) {
  const first = <a href={href("/occultations", { ...query, cursor: undefined })}>Back to the first page</a>;
  if (query.cursor) return <Notice title="There are no more">{first}</Notice>;
  if (Object.values(query).some(Boolean)) {
    return (
      <Notice title="No occultation matches">
        Widen the filters, or <a href={href("/occultations")}>clear them</a>.
      </Notice>
    );
  }
  return <NothingYet />;
}

function Results({ page: { items, nextCursor }, query }: { page: Page<Summary>; query: Query }) {
  const detection = detectionOf(query);
  const saveRows = () => save("occultations.csv", csvOf(items.map((summary) => summaryRow(summary, detection))));
  return (
    <section class="card stack" aria-label="Results">
      <div class="heading">
        <p role="status">
          {counted(items.length, "occultation")}
          {(nextCursor || query.cursor) && " on this page"}, oldest first
        </p>
        <button type="button" class="small" aria-label="CSV of these rows" onClick={saveRows}>
          CSV
        </button>
      </div>
      <ResultTable summaries={items} detection={detection} run={query.run} />
      <p class="caption">
        Height and inclination are those of the layer that the statistics count: that of the largest S4.
      </p>
      <Pager path="/occultations" query={query} nextCursor={nextCursor} />
    </section>
  );
}
