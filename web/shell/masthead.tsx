import { useRef } from "preact/hooks";
import { loadRuns } from "../runs/load.ts";
import { RunPicker } from "../runs/picker.tsx";
import { href, pick, type Query } from "../shared/location.ts";
import { PLACE_FILTERS } from "../shared/settings.ts";
import { useLoaded } from "../shared/use-loaded.ts";
import type { View } from "./views.tsx";

const RUNS_REFRESH_S = 30;

interface MastheadProps {
  tabs: View[];
  view: View | undefined;
  query: Query;
}

/**
 * The tabs and the run menu. Each tab's link carries the latest value of every setting that its view reads, even if
 * that value was chosen in another view.
 */
export function Masthead({ tabs, view, query }: MastheadProps) {
  const latest = useRef<Query>({}).current;
  const settings = view?.settings(query) ?? [];
  Object.assign(latest, pick(query, settings), { page: undefined });
  // The views differ in their default position, and a filter on place must select the same records in each.
  if (view?.defaultPosition && PLACE_FILTERS.some((name) => query[name])) latest.position ||= view.defaultPosition;
  const runs = useLoaded(`${view?.title} ${query.run}`, loadRuns, () => RUNS_REFRESH_S).value?.items ?? [];
  return (
    <header class="masthead">
      <span class="brand">
        <img src="icon.svg" alt="" width="26" height="26" /> Limbscan
      </span>
      <nav aria-label="Views">
        {tabs.map(({ tab, title, settings: settingsFor }) => (
          <a
            key={tab}
            href={href(tab, pick(latest, settingsFor(latest)))}
            aria-current={tab === view?.tab ? "page" : undefined}
          >
            {title}
          </a>
        ))}
      </nav>
      {settings.includes("run") && runs.length > 0 && <RunPicker runs={runs} />}
    </header>
  );
}
