import { counted } from "../../lib/delivery/plots/words.ts";
import { getItems, type Page, wrongSetting } from "./api.ts";
import { changedHref, changeQuery, type Query, withQuery } from "./location.ts";

/** One page of a list, with its place in the list. */
export type Numbered<Answer> = Answer & { page: number; itemsBefore: number };

/**
 * The start cursor of each page seen so far, by list and page number. Previous needs them, as cursors only lead
 * forward.
 */
const pageStarts = new Map<string, Map<number, string | null>>();

/** Page `query.page` of the list at `path`. A page whose cursor is not known is reached by reading up to it. */
export async function getPage<Answer extends Page<unknown>>(
  path: string,
  { page: typed = "", ...query }: Query,
  size: number,
  signal: AbortSignal,
): Promise<Numbered<Answer>> {
  if (!/^([1-9]\d{0,3})?$/.test(typed)) throw wrongSetting("page", `"${typed}" is not a whole number from 1 to 9999.`);
  const page = Number(typed || 1);
  const list = withQuery(path, query);
  const starts = (page > 1 && pageStarts.get(list)) || new Map<number, string | null>();
  pageStarts.set(list, starts);
  const read = (from: number, pages: number) =>
    getItems<Answer>(path, { ...query, cursor: starts.get(from) ?? undefined }, pages * size, signal);

  const known = Math.max(1, ...[...starts].flatMap(([number, cursor]) => (number <= page && cursor ? number : [])));
  const itemsBefore = (page - 1) * size;
  if (known < page) {
    const skipped = await read(known, page - known);
    if (!skipped.nextCursor) return { ...skipped, items: [], page, itemsBefore };
    starts.set(page, skipped.nextCursor);
  }
  const answer = await read(page, 1);
  starts.set(page + 1, answer.nextCursor);
  return { ...answer, page, itemsBefore };
}

/** As in "3 files", "Files 21–40" or, on the last page, "Files 41–45 of 45". */
export function rangeWords({ items, itemsBefore, nextCursor }: Numbered<Page<unknown>>, noun: string): string {
  if (itemsBefore === 0 && !nextCursor) return counted(items.length, noun.toLowerCase());
  const last = counted(itemsBefore + items.length);
  return `${noun}s ${counted(itemsBefore + 1)}–${last}${nextCursor ? "" : ` of ${last}`}`;
}

function PageLink({ page, children }: { page: number; children: string }) {
  const changes = { page: page > 1 ? String(page) : undefined };
  const turn = (event: MouseEvent) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const list = (event.currentTarget as HTMLElement).closest<HTMLElement>("section[tabindex]");
    changeQuery(changes);
    list?.focus({ preventScroll: true });
    list?.scrollIntoView();
  };
  return (
    <a href={changedHref(changes)} onClick={turn}>
      {children}
    </a>
  );
}

/** Turning a page moves the focus to the top of the list, which is the nearest section with a `tabIndex`. */
export function Pager({ list: { page, items, nextCursor } }: { list: Numbered<Page<unknown>> }) {
  if (page === 1 && !nextCursor) return null;
  return (
    <nav class="actions" aria-label="Pages">
      {page > 2 && <PageLink page={1}>First page</PageLink>}
      {page > 1 && <PageLink page={page - 1}>Previous page</PageLink>}
      <span>Page {page}</span>
      {nextCursor && items.length > 0 && <PageLink page={page + 1}>Next page</PageLink>}
    </nav>
  );
}
