import { useEffect, useState } from "preact/hooks";
import { mayPass } from "./api.ts";

export interface Loaded<Value> {
  /** The latest that arrived. While `stale`, it belongs to an earlier key. */
  value: Value | undefined;
  stale: boolean;
  /** With a `value` beside it, only a refresh has failed. */
  error: Error | undefined;
  reload(): void;
}

interface State<Value> {
  key?: string;
  value?: Value;
  error?: Error;
}

/** The pause before another try doubles from 2 s up to this. */
const LONGEST_PAUSE_S = 15;

/**
 * Calls `load` whenever `key` changes, again after `refreshS`, and again after a fault that may pass. A tab that is out
 * of view repeats no request. An answer to an earlier key is never shown as that of a later one, however late it comes.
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
        if (mayPass(error)) runAfter(Math.min(2 ** ++failures, LONGEST_PAUSE_S));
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
