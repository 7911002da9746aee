import { UsageError } from "../../model/errors.ts";
import { type Exchange, exchange } from "./exchange.ts";
import type { Hedger } from "./hedge.ts";
import { PATIENCE_S, type RetryOptions, withRetries } from "./retry.ts";

const MOST_REDIRECTS = 5;
const NOTICE_AFTER_S = 5;
const NOTICE_EVERY_MS = 60_000;

let noticedAt = Number.NEGATIVE_INFINITY;

/** The retry options of a command: the user's time limit, and a notice on stderr while retries go on. */
export function commandRetries(signal?: AbortSignal): RetryOptions {
  const setting = process.env.LIMBSCAN_RETRY_SECONDS;
  const patienceS = setting ? Number(setting) : PATIENCE_S;
  if (!(patienceS >= 0)) throw new UsageError(`LIMBSCAN_RETRY_SECONDS must be a number of seconds, not "${setting}".`);
  const onRetry = (cause: string, failingForS: number) => {
    if (failingForS < NOTICE_AFTER_S || Date.now() - noticedAt < NOTICE_EVERY_MS) return;
    noticedAt = Date.now();
    console.error(`${cause} Trying again for up to ${patienceS} s (LIMBSCAN_RETRY_SECONDS).`);
  };
  return { patienceS, signal, onRetry };
}

/**
 * A request with retries: the last answer, whatever its status, or `NoAnswer`. A GET follows redirects. With `hedge`,
 * several calls of `consume` may run at the same time.
 */
export async function reach(url: URL, { hedge, ...options }: Exchange & { hedge?: Hedger } = {}): Promise<Response> {
  for (let redirects = 0, target = url; ; redirects++) {
    const attempt = () =>
      hedge?.((signal, onProgress) => exchange(target, { ...options, signal, onProgress }), options.signal) ??
      exchange(target, options);
    const answer = await withRetries(target.origin, attempt, commandRetries(options.signal));
    const location = answer.status >= 300 && answer.status < 400 && answer.headers.get("location");
    if (!location || (options.method ?? "GET") !== "GET" || redirects === MOST_REDIRECTS) return answer;
    target = new URL(location, target);
  }
}
