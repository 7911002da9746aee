import type { ComponentChildren } from "preact";
import { useContext, useRef, useState } from "preact/hooks";
import { CRITERION_NAMES } from "../../lib/delivery/plots/words.ts";
import { type Filter, filtersOf, type Question } from "../../lib/queries/filters.ts";
import { CRITERIA, type Criterion } from "../../lib/queries/sounding.ts";
import { problemsOf } from "./api.ts";
import { Choice, type Options, ProblemsContext, QueryContext, Slider, Text } from "./fields.tsx";
import { changeQuery, type Query } from "./location.ts";
import { defaultPositionOf } from "./settings.ts";

/** These filters are always visible. The others appear under "More filters", or when they are in use. */
const PRIMARY_FILTERS = ["position", "season", "eligible", "detected"];

const CRITERION_OPTIONS: Options = CRITERIA.map((criterion) => [criterion, CRITERION_NAMES[criterion]]);

/** The upper end of the threshold's slider, in each index's unit. */
const SLIDER_ENDS: Record<Criterion, number> = { s4: 1, "snr-std": 1, "sigma-phi": 10, tec: 5 };

/** Removes every setting of the present view but its run. */
function resetFilters({ run, ...others }: Query): void {
  changeQuery(Object.fromEntries(Object.keys(others).map((name) => [name, undefined])));
}

export function ClearFilters({ children = "Clear the filters" }: { children?: string }) {
  const query = useContext(QueryContext);
  return (
    <button type="button" onClick={() => resetFilters(query)}>
      {children}
    </button>
  );
}

function FilterField({ route, name, filter }: { route: Question; name: string; filter: Filter }) {
  const { description, example, choices, unset = "Any" } = filter;
  if (name === "position" && choices) {
    const fallback = defaultPositionOf(route);
    return <Choice name={name} hint={description} options={Object.entries(choices)} fallback={fallback} />;
  }
  if (choices) return <Choice name={name} hint={description} options={[["", unset], ...Object.entries(choices)]} />;
  return <Text name={name} hint={description} placeholder={example && `e.g. ${example}`} />;
}

interface FiltersProps {
  route: Question;
  /** The detection criterion and threshold of the latest answer. */
  judged?: { criterion: Criterion; threshold: number };
  /** The error of the latest request, if it failed. */
  error: unknown;
  /** The fields of a view's own settings. */
  children?: ComponentChildren;
}

export function Filters({ route, judged, error, children }: FiltersProps) {
  const query = useContext(QueryContext);
  const [open, setOpen] = useState(false);
  const filters = filtersOf(route);
  // The threshold's field keeps its number while another setting is refused and there is no answer.
  const latest = useRef(judged);
  latest.current = judged ?? latest.current;
  const { criterion = "s4", threshold } = latest.current ?? {};
  // A field that was in use stays after it is emptied, because the user may be about to type in it.
  const used = useRef(new Set<string>()).current;
  for (const [name] of filters) if (query[name]) used.add(name);
  const toggle = () => {
    used.clear();
    setOpen(!open);
  };
  const further = filters.filter(([name]) => !PRIMARY_FILTERS.includes(name) && (open || used.has(name)));
  const field = ([name, filter]: [string, Filter]) => (
    <FilterField key={name} route={route} name={name} filter={filter} />
  );
  return (
    <ProblemsContext.Provider value={problemsOf(error)}>
      <search class="card filters" aria-label="Filters">
        <div class="fields">
          {route !== "absorption" && (
            <>
              <Choice name="criterion" options={CRITERION_OPTIONS} fallback="s4" clears={["threshold"]} />
              <Slider name="threshold" fallback={threshold} most={SLIDER_ENDS[criterion]} />
            </>
          )}
          {filters.filter(([name]) => PRIMARY_FILTERS.includes(name)).map(field)}
          {children}
          <p class="actions">
            <button type="button" aria-expanded={open} onClick={toggle}>
              More filters
            </button>
            <ClearFilters>Reset</ClearFilters>
          </p>
        </div>
        {further.length > 0 && <div class="fields further">{further.map(field)}</div>}
      </search>
    </ProblemsContext.Provider>
  );
}
