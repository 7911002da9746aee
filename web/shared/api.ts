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

/** For a setting that the page reads itself, refused in the way that the API refuses its own. */
export const wrongSetting = (name: string, message: string) => new ApiError(400, message, { [name]: message });

export const problemsOf = (error: unknown): Problems => (error instanceof ApiError ? error.problems : {});

export const isForbidden = (error: unknown) => error instanceof ApiError && [401, 403].includes(error.status);

/** Whether the same request may succeed later: the server may come back, and missing data may arrive. */
export const mayPass = (error: unknown) =>
  error instanceof NoAnswer || (error instanceof ApiError && error.status >= 404);

/** Relative, so that the page also works under a path prefix. */
export const apiUrl = (path: string, query?: Query) => withQuery(`v1/${path}`, query);

/** A view reports a fault after this long, and then goes on trying by itself. */
const PATIENCE_S = 5;
/** A request is given up after this long without a byte. API Gateway ends its own after 30 s. */
export const SILENCE_S = 35;

export const unreachable = () =>
  new NoAnswer("absent", "The server does not answer. Check that it is still running, and your connection.");

export const silent = (kind: NoAnswer["kind"]) => new NoAnswer(kind, `The server has not answered for ${SILENCE_S} s.`);

/** One request, read to its end, so that an answer which stops halfway is noticed like one that never starts. */
async function fetchOnce(url: string, { signal, ...init }: RequestInit): Promise<Response> {
  const watchdog = new AbortController();
  const watch = () => setTimeout(() => watchdog.abort(), 1000 * SILENCE_S);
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
    throw watchdog.signal.aborted ? silent("lasting") : unreachable();
  } finally {
    clearTimeout(timer);
  }
}

/** The successful answer of `attempt`, which is repeated while the server is busy or unreachable. */
export async function persist(attempt: () => Promise<Response>, options?: RetryOptions): Promise<Response> {
  const response = await withRetries(location.origin, attempt, options);
  if (response.ok) return response;
  throw await errorOf(response);
}

export const request = (url: string, init: RequestInit = {}) =>
  persist(() => fetchOnce(url, init), { patienceS: PATIENCE_S, signal: init.signal ?? undefined });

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
  return jsonOf(await persist(() => postOnce(url, body), { patienceS: PATIENCE_S }));
}

/**
 * The next `count` items, or as many as there are. It may take several requests, since the API's page may be short or
 * empty without being the last. A search's `matches` and `notes` are gathered with its items.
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
