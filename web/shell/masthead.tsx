import { useRef } from "preact/hooks";
import { loadRuns } from "../runs/load.ts";
import { RunPicker } from "../runs/picker.tsx";
import { href, pick, type Query } from "../shared/location.ts";
import { useLoaded } from "../shared/use-loaded.ts";
import type { View } from "./views.tsx";

const RUNS_REFRESH_S = 30;

interface MastheadProps {
  tabs: View[];
  view: View | undefined;
  query: Query;
}

/** A tab's link carries the latest value of each setting that its view reads, wherever that value was chosen. */
export function Masthead({ tabs, view, query }: MastheadProps) {
  const latest = useRef<Query>({}).current;
  Object.assign(latest, pick(query, view?.settings ?? []), { page: undefined });
  const runs = useLoaded(`${view?.title} ${query.run}`, loadRuns, () => RUNS_REFRESH_S).value?.items ?? [];
  return (
    <header class="masthead">
      <span class="brand">
        <img src="icon.svg" alt="" width="26" height="26" /> Limbscan
      </span>
      <nav aria-label="Views">
        {tabs.map(({ tab, title, settings }) => (
          <a key={tab} href={href(tab, pick(latest, settings))} aria-current={tab === view?.tab ? "page" : undefined}>
            {title}
          </a>
        ))}
      </nav>
      {view?.settings.includes("run") && runs.length > 0 && <RunPicker runs={runs} />}
    </header>
  );
}
