import { NoAnswer, type RetryOptions, withRetries } from "../../lib/storage/http/retry.ts";
import { type Query, withQuery } from "./location.ts";

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

/** What is wrong with each setting, by its name. */
export type Problems = Record<string, string>;

export class ApiError extends Error {
  readonly status: number;
  readonly problems: Problems;

  constructor(status: number, message: string, problems: Problems = {}) {
    super(message);
    this.status = status;
    this.problems = problems;
  }
}

/** An error for an invalid setting that the page parses itself. It has the same form as the API's parameter errors. */
export const wrongSetting = (name: string, message: string) => new ApiError(400, message, { [name]: message });

export const problemsOf = (error: unknown): Problems => (error instanceof ApiError ? error.problems : {});

export const isForbidden = (error: unknown) => error instanceof ApiError && [401, 403].includes(error.status);

/** Whether the same request may succeed later: the server may come back, and missing data may arrive. */
export const isRetryable = (error: unknown) =>
  error instanceof NoAnswer || (error instanceof ApiError && error.status >= 404);

/** Relative, so that the page also works under a path prefix. */
export const apiUrl = (path: string, query?: Query) => withQuery(`v1/${path}`, query);

/** A request is retried for this long before its error is shown. `useLoaded` then continues to retry. */
const RETRY_FOR_S = 5;
/** A request is given up after this long without a byte. API Gateway ends its own after 30 s. */
export const IDLE_TIMEOUT_S = 35;

export const unreachable = () =>
  new NoAnswer("absent", "The server does not answer. Check that it is still running, and your connection.");

export const timedOut = (kind: NoAnswer["kind"]) =>
  new NoAnswer(kind, `The server has not answered for ${IDLE_TIMEOUT_S} s.`);

/** Makes one request and reads the whole body, so that the idle timeout also covers a response that stalls halfway. */
async function fetchOnce(url: string, { signal, ...init }: RequestInit): Promise<Response> {
  const watchdog = new AbortController();
  const watch = () => setTimeout(() => watchdog.abort(), 1000 * IDLE_TIMEOUT_S);
  let timer = watch();
  try {
    const response = await fetch(url, { ...init, signal: AbortSignal.any([watchdog.signal, signal ?? []].flat()) });
    const watched = new TransformStream({
      transform(chunk, output) {
        clearTimeout(timer);
        timer = watch();
        output.enqueue(chunk);
      },
    });
    return new Response(
      response.body && (await new Response(response.body.pipeThrough(watched)).arrayBuffer()),
      response,
    );
  } catch {
    signal?.throwIfAborted();
    throw watchdog.signal.aborted ? timedOut("lasting") : unreachable();
  } finally {
    clearTimeout(timer);
  }
}

/** The successful answer of `attempt`, which is repeated while the server is busy or unreachable. */
export async function requestWithRetries(attempt: () => Promise<Response>, options?: RetryOptions): Promise<Response> {
  const response = await withRetries(location.origin, attempt, options);
  if (response.ok) return response;
  throw await errorOf(response);
}

export const request = (url: string, init: RequestInit = {}) =>
  requestWithRetries(() => fetchOnce(url, init), { patienceS: RETRY_FOR_S, signal: init.signal ?? undefined });

interface ProblemDocument {
  detail?: string;
  errors?: { parameter: string; detail: string }[];
}

export async function errorOf(response: Response): Promise<ApiError> {
  const { detail, errors = [] }: ProblemDocument = await response.json().catch(() => ({}));
  const advice =
    response.status === 403 ? " This needs AWS credentials: open the page with limbscan explore --api URL." : "";
  const problems = Object.fromEntries(errors.map((error) => [error.parameter, error.detail]));
  return new ApiError(response.status, detail ?? `The server answered ${response.status}.${advice}`, problems);
}

async function jsonOf<Answer>(response: Response): Promise<Answer> {
  return response.json().catch(() => {
    throw new NoAnswer("broken", "The server's answer could not be read.");
  });
}

export async function get<Answer>(url: string, signal?: AbortSignal): Promise<Answer> {
  return jsonOf(await request(url, { signal }));
}

export const postOnce = (url: string, body: unknown) =>
  fetchOnce(url, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) });

export async function post<Answer>(url: string, body: unknown): Promise<Answer> {
  return jsonOf(await requestWithRetries(() => postOnce(url, body), { patienceS: RETRY_FOR_S }));
}

/**
 * Gets the next `count` items of a listing, or all that remain. This may take several requests, because a page before
 * the last may be short or empty. A search's `matches` and `notes` are merged along with its items.
 */
export async function getItems<Answer extends Page<unknown>>(
  path: string,
  query: Query,
  count: number,
  signal?: AbortSignal,
): Promise<Answer> {
  const parts: (Answer & { matches?: unknown[]; notes?: string[] })[] = [];
  for (let { cursor } = query, wanted = count; ; ) {
    const part = await get<Answer>(apiUrl(path, { ...query, cursor, limit: String(Math.min(1000, wanted)) }), signal);
    parts.push(part);
    wanted -= part.items.length;
    if (part.nextCursor && wanted > 0) {
      cursor = part.nextCursor;
      continue;
    }
    const all = (field: "items" | "matches" | "notes") => parts.flatMap((each): unknown[] => each[field] ?? []);
    return { ...part, items: all("items"), matches: all("matches"), notes: [...new Set(all("notes"))] };
  }
}
