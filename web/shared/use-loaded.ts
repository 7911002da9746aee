import { useEffect, useState } from "preact/hooks";
import { isRetryable } from "./api.ts";

export interface Loaded<Value> {
  /** The latest value that was loaded. While `stale` is true, it belongs to an earlier key. */
  value: Value | undefined;
  stale: boolean;
  /** The error of the latest load. If `value` is set too, only a refresh has failed. */
  error: Error | undefined;
  reload(): void;
}

interface State<Value> {
  key?: string;
  value?: Value;
  error?: Error;
}

/** The retry backoff doubles from 2 s up to this limit. */
const LONGEST_PAUSE_S = 15;

/**
 * Calls `load` when `key` changes, again after `refreshS` seconds, and again after a retryable error. A hidden browser
 * tab repeats no request. A late answer to an earlier key is discarded.
 */
export function useLoaded<Value>(
  key: string,
  load: (signal: AbortSignal, previous?: Value) => Promise<Value>,
  refreshS?: (value: Value) => number | undefined,
): Loaded<Value> {
  const [state, setState] = useState<State<Value>>({});
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    const abort = new AbortController();
    const { signal } = abort;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let latest = state.key === key ? state.value : undefined;
    let failures = 0;
    const runAfter = (pauseS?: number) => {
      if (pauseS !== undefined) timer = setTimeout(() => (document.hidden ? runAfter(1) : run()), 1000 * pauseS);
    };
    const run = async () => {
      try {
        latest = await load(signal, latest);
        if (signal.aborted) return;
        failures = 0;
        setState({ key, value: latest });
        runAfter(refreshS?.(latest));
      } catch (error) {
        if (signal.aborted) return;
        setState({ key, value: latest, error: error instanceof Error ? error : new Error(String(error)) });
        if (isRetryable(error)) runAfter(Math.min(2 ** ++failures, LONGEST_PAUSE_S));
      }
    };
    run();
    return () => {
      abort.abort();
      clearTimeout(timer);
    };
  }, [key, attempt]);
  const stale = state.key !== key;
  const reload = () => {
    setState((now) => ({ ...now, error: undefined }));
    setAttempt((now) => now + 1);
  };
  return { value: state.value, stale, error: stale ? undefined : state.error, reload };
}
