import { UsageError } from "../../lib/model/errors.ts";
import { exchange, ProxyFailure } from "../../lib/storage/http/exchange.ts";
import { commandRetries, reach } from "../../lib/storage/http/reach.ts";
import { NoAnswer, withRetries } from "../../lib/storage/http/retry.ts";
import { signerFor } from "./signing.ts";

export type Query = Record<string, string | number | boolean | undefined>;

export class ApiError extends Error {
  override readonly name = "ApiError";
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Talks to a deployment, signing its requests, or to `limbscan serve`. */
export class ApiClient {
  readonly url: string;
  readonly #sign: ReturnType<typeof signerFor>;

  constructor(address: string) {
    const local = /^(127\.0\.0\.1|localhost)\b/.test(address);
    const withScheme = address.includes("://") ? address : `${local ? "http" : "https"}://${address}`;
    if (!URL.canParse(withScheme) || !/^https?:/i.test(withScheme))
      throw new UsageError(`--api needs a URL, not "${address}".`);
    const { origin, pathname } = new URL(withScheme);
    this.url = origin + pathname.replace(/(\/v1)?\/*$/, "");
    this.#sign = signerFor(new URL(this.url));
  }

  /** The answer after any retries, whatever its status. `target` is a path with its query. */
  async send(method: string, target: string, body?: string): Promise<Response> {
    const url = new URL(this.url + target);
    // Signed for each try, since a signature lasts five minutes.
    const attempt = async () => exchange(url, { method, headers: await this.#sign(method, url, body), body });
    return withRetries(url.origin, attempt, commandRetries()).catch((error: unknown) => {
      if (!(error instanceof NoAnswer)) throw error;
      const advice = error instanceof ProxyFailure ? "" : " Check --api, and that the server is running.";
      throw new ApiError(0, error.message + advice);
    });
  }

  /** Returns a successful answer, following the redirect of a large one. Status 400 is thrown as a `UsageError`. */
  async request(method: "GET" | "POST", path: string, query: Query = {}, body?: unknown): Promise<Response> {
    const pairs = Object.entries(query).filter(([, value]) => value !== undefined);
    const search = pairs.map((pair) => pair.map((part) => encodeURIComponent(String(part))).join("=")).join("&");
    let response = await this.send(
      method,
      search ? `${path}?${search}` : path,
      body === undefined ? undefined : JSON.stringify(body),
    );
    const location = response.status === 303 && response.headers.get("location");
    if (location) response = await reach(new URL(location));
    if (!response.ok) throw await errorOf(response);
    return response;
  }

  async get<T>(path: string, query?: Query): Promise<T> {
    return (await this.request("GET", path, query)).json() as T;
  }

  async post<T>(path: string, body: unknown = {}): Promise<T> {
    return (await this.request("POST", path, {}, body)).json() as T;
  }

  /** The items of every page of a listing, for as long as the caller reads. */
  async *items<T>(path: string, query: Query = {}): AsyncGenerator<T> {
    let cursor: string | undefined;
    do {
      const page: { items: T[]; nextCursor: string | null } = await this.get(path, { ...query, cursor });
      yield* page.items;
      cursor = page.nextCursor ?? undefined;
    } while (cursor);
  }
}

async function errorOf(response: Response): Promise<Error> {
  const problem = (await response.json().catch(() => ({}))) as { detail?: string; message?: string };
  const detail = problem.detail ?? `The API answered ${response.status} ${problem.message ?? response.statusText}.`;
  if (response.status === 400) return new UsageError(detail);
  const hint =
    response.status === 403 && !problem.detail ? " It needs AWS credentials that allow execute-api:Invoke on it." : "";
  return new ApiError(response.status, detail + hint);
}
