import { type ComponentChildren, createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import { isRetryable, problemsOf } from "./api.ts";
import { changedHref } from "./location.ts";
import { labelOf } from "./settings.ts";
import type { Loaded } from "./use-loaded.ts";

/** True inside results that belong to an earlier address, while the results for the current address are loading. */
export const StaleContext = createContext(false);

/** After this long, the page says that the server is slow. */
const SLOW_S = 5;

/** The loading message. With `quiet`, it appears only after `SLOW_S`. */
function Waiting({ what, quiet }: { what: string; quiet: boolean }) {
  const [slow, setSlow] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setSlow(true), 1000 * SLOW_S);
    return () => clearTimeout(timer);
  }, []);
  if (quiet && !slow) return null;
  return (
    <p class={quiet ? "loading banner" : "loading notice"} role="status">
      Loading {what}… {slow && "The server is slow to answer."}
    </p>
  );
}

interface FailureProps {
  error: Error;
  what: string;
  /** Earlier results are still shown. */
  kept: boolean;
  reload(): void;
  remedy?: ComponentChildren;
}

function Failure({ error, what, kept, reload, remedy }: FailureProps) {
  const problems = Object.entries(problemsOf(error));
  const withoutThem = changedHref(Object.fromEntries(problems.map(([name]) => [name, undefined])));
  return (
    <div class={kept ? "banner error" : "notice error"} role="alert">
      <strong>{kept ? `Could not refresh ${what}` : `Could not load ${what}`}</strong>
      {problems.map(([name, problem]) => (
        <p key={name}>
          {labelOf(name)}: {problem}
        </p>
      ))}
      {problems.length === 0 && (
        <p>
          {error.message} {isRetryable(error) && "The page keeps trying."}
        </p>
      )}
      <p class="actions">
        {problems.length === 0 ? (
          <button type="button" onClick={reload}>
            Try again
          </button>
        ) : (
          <a href={withoutThem}>
            {"run" in problemsOf(error) ? "Use the default run" : `Leave ${problems.length > 1 ? "them" : "it"} out`}
          </a>
        )}
        {remedy}
      </p>
    </div>
  );
}

interface AwaitedProps<Value> {
  loaded: Loaded<Value>;
  /** Completes "Loading …". */
  what: string;
  /** Extra links or buttons to show with an error. */
  remedy?: ComponentChildren;
  children(value: Value): ComponentChildren;
}

/**
 * Shows a loading message, an error, or the loaded value. A stale value stays visible, dimmed, until it is replaced.
 */
export function Awaited<Value>({
  loaded: { value, stale, error, reload },
  what,
  remedy,
  children,
}: AwaitedProps<Value>) {
  const withinStale = useContext(StaleContext);
  const kept = value !== undefined;
  return (
    <>
      {error && <Failure error={error} what={what} kept={kept} reload={reload} remedy={remedy} />}
      {!error && (stale || !kept) && <Waiting what={what} quiet={kept} />}
      {kept && (
        <div class="stack" aria-busy={stale}>
          <StaleContext.Provider value={stale || withinStale}>{children(value)}</StaleContext.Provider>
        </div>
      )}
    </>
  );
}
