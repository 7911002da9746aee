import { useEffect, useState } from "preact/hooks";

/** Settings by name. An empty one counts as absent. */
export type Query = Record<string, string | undefined>;

/** The view is held in the URL's fragment, as `#/path?query`, so that it can be bookmarked wherever the page is served. */
export interface Address {
  path: string;
  query: Query;
  /** Identifies the entry of the browser's history, so that a return to it can be recognised. */
  entry: number;
}

export function withQuery(path: string, query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []));
  const search = new URLSearchParams(given).toString().replaceAll("%2C", ",").replaceAll("%3A", ":");
  return search ? `${path}?${search}` : path;
}

export const href = (path: string, query?: Query) => `#${withQuery(path, query)}`;

export const occultationHref = (id: string, run?: string) => href(`/occultations/${encodeURIComponent(id)}`, { run });

export function pick(query: Query, names: readonly string[]): Query {
  return Object.fromEntries(names.map((name) => [name, query[name]]));
}

/** Bookmarks of the first release choose a list's rows by `show`. These are the filters that each value stands for. */
const SHOW_FILTERS = new Map<string | undefined, Query>([
  ["eligible", { eligible: "true" }],
  ["detected", { eligible: "true", detected: "true" }],
]);

function currentAddress(): Address {
  if (!history.state?.entry) history.replaceState({ ...history.state, entry: Math.random() }, "");
  const [path, ...search] = location.hash.slice(1).split("?");
  let query: Query = Object.fromEntries(new URLSearchParams(search.join("?")));
  const { show, ...others } = query;
  if (path === "/occultations" && SHOW_FILTERS.has(show)) {
    query = { ...others, ...SHOW_FILTERS.get(show) };
    history.replaceState(history.state, "", href(path, query));
  }
  return { path: path || "/", query, entry: history.state.entry };
}

export function useAddress(): Address {
  const [address, setAddress] = useState(currentAddress);
  useEffect(() => {
    const update = () => setAddress(currentAddress());
    addEventListener("hashchange", update);
    update();
    return () => removeEventListener("hashchange", update);
  }, []);
  return address;
}

/** The address of the present view with some settings changed. A list starts again from its first page. */
export function changedHref(changes: Query): string {
  const { path, query } = currentAddress();
  return href(path, { ...query, page: undefined, ...changes });
}

/**
 * Changes settings of the present view, as a step that Back undoes. Successive changes by the same `gesture`, such as
 * the moves of a slider, make one step.
 */
export function changeQuery(changes: Query, gesture?: string): void {
  const { path, query } = currentAddress();
  const target = changedHref(changes);
  const unchanged = Object.entries(changes).every(([name, value]) => (value || "") === (query[name] ?? ""));
  if (unchanged || target === href(path, query)) return;
  history[gesture && history.state.gesture === gesture ? "replaceState" : "pushState"]({ gesture }, "", target);
  // The event is raised at once, so that a click which took the focus from a field already meets the new state.
  dispatchEvent(new Event("hashchange"));
}
