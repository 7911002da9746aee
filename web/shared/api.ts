import { NoAnswer, type RetryOptions, withRetries } from "../../lib/storage/http/retry.ts";
import { type Query, withQuery } from "./location.ts";

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const isForbidden = (error: unknown) => error instanceof ApiError && [401, 403].includes(error.status);

/** Relative, so that the page also works under a path prefix. */
export const apiUrl = (path: string, query?: Query) => withQuery(`v1/${path}`, query);

/** Someone is looking at the page, and has a button to try again. */
const PATIENCE_S = 5;

export const fetchOnce = (url: string, init?: RequestInit) =>
  fetch(url, init).catch(() => {
    throw new NoAnswer("absent", "The server does not answer. Check that it is still running, and your connection.");
  });

/** The successful answer of `attempt`, which is repeated while the server is busy or silent. */
export async function persist(attempt: () => Promise<Response>, options?: RetryOptions): Promise<Response> {
  const response = await withRetries(location.origin, attempt, options);
  if (response.ok) return response;
  throw await errorOf(response);
}

export const request = (url: string, init: RequestInit = {}) =>
  persist(() => fetchOnce(url, init), { patienceS: PATIENCE_S, signal: init.signal ?? undefined });

export async function errorOf(response: Response): Promise<ApiError> {
  const { detail }: { detail?: string } = await response.json().catch(() => ({}));
  const advice =
    response.status === 403
      ? "This needs AWS credentials: open the page with limbscan explore --api URL."
      : "Try again shortly.";
  return new ApiError(response.status, detail ?? `The server answered ${response.status}. ${advice}`);
}

export async function get<Answer>(url: string, signal?: AbortSignal): Promise<Answer> {
  return (await request(url, { signal })).json();
}

/** Only uploads post, and they go on unwatched, so this has the full patience. */
export async function post<Answer>(url: string, body: unknown): Promise<Answer> {
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  return (await persist(() => fetchOnce(url, init))).json();
}

/** At least `count` items if there are so many: a page may be short or empty without being the last. */
export async function getItems<Item>(
  path: string,
  query: Query,
  count: number,
  signal?: AbortSignal,
): Promise<Page<Item>> {
  const items: Item[] = [];
  let { cursor } = query;
  do {
    const page = await get<Page<Item>>(
      apiUrl(path, { ...query, cursor, limit: String(Math.min(1000, count - items.length)) }),
      signal,
    );
    items.push(...page.items);
    cursor = page.nextCursor ?? undefined;
  } while (cursor && items.length < count);
  return { items, nextCursor: cursor ?? null };
}
