import { rowsOf, SUMMARY_CSV_HEADER, summaryCsvLine } from "../../lib/delivery/tables/summaries.ts";
import type { SearchAnswer } from "../../lib/queries/answers.ts";
import { Awaited } from "../shared/awaited.tsx";
import { fileStem, SaveButton } from "../shared/download.tsx";
import { ClearFilters, Filters } from "../shared/filters.tsx";
import { changedHref, occultationHref, type Query, withQuery } from "../shared/location.ts";
import { getPage, type Numbered, Pager, rangeWords } from "../shared/paging.tsx";
import { settingsOf } from "../shared/settings.ts";
import { Notes, NothingYet, Notice } from "../shared/states.tsx";
import { Terms } from "../shared/terms.tsx";
import { useLoaded } from "../shared/use-loaded.ts";
import { ResultTable } from "./table.tsx";

export const SEARCH_SETTINGS = [...settingsOf("search"), "page"];

const PAGE_SIZE = 50;
/**
 * An empty list is reloaded this often. A list with rows is not reloaded, so that it does not change while it is read.
 */
const EMPTY_REFRESH_S = 5;

export function SearchView({ query }: { query: Query }) {
  const loaded = useLoaded(
    withQuery("", query),
    (signal) => getPage<SearchAnswer>("occultations", query, PAGE_SIZE, signal),
    ({ items }) => (items.length === 0 ? EMPTY_REFRESH_S : undefined),
  );
  return (
    <>
      <header class="heading">
        <h1>Occultations</h1>
        <OpenById run={query.run} />
      </header>
      <Filters route="search" judged={loaded.value} error={loaded.error} />
      <Awaited loaded={loaded} what="the occultations">
        {(list) => (list.items.length > 0 ? <Results list={list} /> : <Empty list={list} />)}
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

function Empty({ list: { page, filters, run } }: { list: Numbered<SearchAnswer> }) {
  if (page > 1) {
    return (
      <Notice title={`The list ends before page ${page}`}>
        <a href={changedHref({})}>Go to the first page</a>
      </Notice>
    );
  }
  if (Object.keys(filters).length === 0) return <NothingYet />;
  return (
    <Notice title={`No occultation of run ${run} matches`} actions={<ClearFilters />}>
      Widen the filters, or clear them.
    </Notice>
  );
}

function Results({ list }: { list: Numbered<SearchAnswer> }) {
  const { items, run, notes, page, nextCursor } = list;
  const subject = page > 1 || nextCursor ? `occultations-page-${page}` : "occultations";
  const stem = fileStem(
    subject,
    run,
    items.some(({ simulated }) => simulated),
  );
  const csv = () =>
    SUMMARY_CSV_HEADER +
    rowsOf(list)
      .map((row) => summaryCsvLine(...row))
      .join("");
  return (
    <section class="card stack" aria-label="Results" tabIndex={-1}>
      <div class="heading">
        <p role="status">
          {rangeWords(list, "Occultation")} in run {run}, oldest first
        </p>
        <SaveButton of="these rows" stem={stem} format="csv" content={csv} />
      </div>
      <Notes notes={notes} />
      <ResultTable answer={list} />
      <Pager list={list} />
      <p class="caption">
        A row describes one layer: the main layer, which the statistics count, if it meets the filters on layers, or
        else the strongest layer that does.
      </p>
      <Terms />
    </section>
  );
}
