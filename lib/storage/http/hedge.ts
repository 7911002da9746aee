/** One copy of a request. It calls `onProgress` whenever part of the answer arrives, and stops when `signal` aborts. */
export type Attempt<Result> = (signal: AbortSignal, onProgress: () => void) => Promise<Result>;

export type Hedger = <Result>(attempt: Attempt<Result>, signal?: AbortSignal) => Promise<Result>;

/** A request is late when it has been silent for twice the usual time, and at least this long. */
const SHORTEST_WAIT_MS = 300;
/** Until one request has succeeded, and so shown what is usual. */
const FIRST_WAIT_MS = 1000;
const RECENT_REQUESTS = 33;
const MOST_COPIES = 3;
/** Each request earns a tenth of a copy, so that copies add little to a link or a server that is overloaded. */
const BUDGET = { earned: 0.1, most: 10 };

/**
 * Makes a function that hedges idempotent requests of one kind: when a request is late, it sends a copy, takes the
 * first answer that is complete, and aborts the others. The usual time is the median, over recent requests, of each
 * one's longest silence. The result is an error only when every copy has failed.
 */
export function hedger(): Hedger {
  const silencesMs: number[] = [];
  let [waitMs, budget] = [FIRST_WAIT_MS, BUDGET.most];
  const learn = (silenceMs: number) => {
    if (silencesMs.push(silenceMs) > RECENT_REQUESTS) silencesMs.shift();
    waitMs = Math.max(SHORTEST_WAIT_MS, 2 * silencesMs.toSorted((a, b) => a - b)[silencesMs.length >> 1]);
  };

  return <Result>(attempt: Attempt<Result>, signal?: AbortSignal) =>
    new Promise<Result>((resolve, reject) => {
      signal?.throwIfAborted();
      budget = Math.min(BUDGET.most, budget + BUDGET.earned);
      const running = new Set<AbortController>();
      let heardAt = 0;
      const check = () => {
        const isLate = running.size > 0 && performance.now() - heardAt >= waitMs;
        if (!isLate || running.size === MOST_COPIES || budget < 1) return;
        budget--;
        send();
      };
      // After the sockets have been read, so that a busy thread is not mistaken for a silent server.
      const timer = setInterval(() => setImmediate(check), SHORTEST_WAIT_MS / 4);
      const stop = () => {
        clearInterval(timer);
        signal?.removeEventListener("abort", stop);
        for (const copy of running) copy.abort(signal?.reason);
      };
      signal?.addEventListener("abort", stop);

      function send() {
        const copy = new AbortController();
        running.add(copy);
        heardAt = performance.now();
        let [lastAt, longestMs] = [heardAt, 0];
        const onProgress = () => {
          heardAt = performance.now();
          [lastAt, longestMs] = [heardAt, Math.max(longestMs, heardAt - lastAt)];
        };
        attempt(copy.signal, onProgress).then(
          (result) => {
            running.delete(copy);
            learn(longestMs);
            stop();
            resolve(result);
          },
          (error: unknown) => {
            running.delete(copy);
            if (running.size > 0) return;
            stop();
            reject(error);
          },
        );
      }
      send();
    });
}
