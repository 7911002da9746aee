import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { filtersOf, type Question } from "../../lib/queries/filters.ts";
import { Choice, Slider, Text } from "./fields.tsx";
import { changeQuery, type Query } from "./location.ts";

export const USUAL_THRESHOLD = 0.2;

/** These are always in view. The others are behind a button, unless they are in use. */
const FOREMOST = ["position", "season"];

/** The settings of a view that asks `route`: its filters, the run, and what makes a detection. */
export const settingsOf = (route: Question) => [
  ...(route === "absorption" ? [] : ["criterion", "threshold"]),
  ...filtersOf(route).map(([name]) => name),
  "run",
];

interface FiltersProps {
  route: Question;
  query: Query;
  /** The one that the server applied, when the URL names none. */
  usedThreshold?: number;
  /** A view's own settings. */
  children?: ComponentChildren;
}

export function Filters({ route, query, usedThreshold = USUAL_THRESHOLD, children }: FiltersProps) {
  const fields = filtersOf(route).map(([name, { label, description, example = "", choices, unset = "Any" }]) => ({
    name,
    field: choices ? (
      <Choice
        key={name}
        name={name}
        label={label}
        hint={description}
        query={query}
        options={{ "": unset, ...choices }}
      />
    ) : (
      <Text key={name} name={name} label={label} hint={description} query={query} example={example} />
    ),
  }));
  const run = { name: "run", field: <Text key="run" name="run" label="Run" query={query} example="live" /> };
  const [open, setOpen] = useState(false);
  const further = [...fields, run].filter(({ name }) => !FOREMOST.includes(name) && (open || query[name]));
  const clear = () =>
    changeQuery(Object.fromEntries([...Object.keys(query), "cursor"].map((name) => [name, undefined])));
  return (
    <search class="card filters" aria-label="Filters">
      <div class="fields">
        {route !== "absorption" && (
          <>
            <Slider name="threshold" label="Threshold" query={query} fallback={usedThreshold} />
            <Choice
              name="criterion"
              label="Criterion"
              query={query}
              options={{ "": "S4 (intensity)", "snr-std": "SNR std (amplitude)" }}
            />
          </>
        )}
        {fields.flatMap(({ name, field }) => (FOREMOST.includes(name) ? field : []))}
        {children}
        <p class="actions">
          <button type="button" aria-expanded={open} onClick={() => setOpen(!open)}>
            More filters
          </button>
          {Object.values(query).some(Boolean) && (
            <button type="button" onClick={clear}>
              Reset
            </button>
          )}
        </p>
      </div>
      {further.length > 0 && <div class="fields further">{further.map(({ field }) => field)}</div>}
    </search>
  );
}
