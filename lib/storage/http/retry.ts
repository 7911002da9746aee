// The retry policy of every HTTP client. Nothing here needs Node, so the explorer's page shares it.

/** `absent`: no connection was made. `broken`: one was reset or stalled. `lasting`: trying again cannot help. */
export type Silence = "absent" | "broken" | "lasting";

/** A request got no answer, or only part of one. */
export class NoAnswer extends Error {
  override readonly name = "NoAnswer";
  readonly kind: Silence;

  constructor(kind: Silence, message: string, options?: ErrorOptions) {
    super(message, options);
    this.kind = kind;
  }
}

export interface RetryOptions {
  /** How long to keep retrying after the first failure. */
  patienceS?: number;
  signal?: AbortSignal;
  /** Called before each pause. */
  onRetry?(cause: string, failingForS: number): void;
}

export const PATIENCE_S = 300;
/** For a server that has never answered, which is more likely a wrong address than an outage. */
const UNKNOWN_SERVER_PATIENCE_S = { absent: 1, broken: 20 };
/** A long transfer can use up the patience in one try. */
const FEWEST_TRIES = 4;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 15_000;

/** What is known of each server that has answered. `down` once a whole patience has passed with no good answer. */
const servers = new Map<string, { goodAnswers: number; down: boolean }>();

/**
 * Repeats `attempt`, with backoff and jitter, while it throws `NoAnswer` or returns a retryable status. The last
 * outcome is passed on. The request must be idempotent, because it may have succeeded although its answer was lost.
 */
export async function withRetries(
  origin: string,
  attempt: () => Promise<Response>,
  { patienceS = PATIENCE_S, signal, onRetry }: RetryOptions = {},
): Promise<Response> {
  let first: { at: number; goodAnswers: number } | undefined;
  for (let tries = 1; ; tries++) {
    const outcome = await attempt().catch((error: unknown) => {
      if (error instanceof NoAnswer && error.kind !== "lasting") return error;
      throw error;
    });
    const silent = outcome instanceof NoAnswer;
    if (!silent && !servers.has(origin)) servers.set(origin, { goodAnswers: 0, down: false });
    const server = servers.get(origin);
    if (!silent && !(await saysLater(outcome))) {
      servers.set(origin, { goodAnswers: (server?.goodAnswers ?? 0) + 1, down: false });
      return outcome;
    }

    first ??= { at: Date.now(), goodAnswers: server?.goodAnswers ?? 0 };
    const failingForS = (Date.now() - first.at) / 1000;
    const backoffMs = Math.min(FIRST_PAUSE_MS * 2 ** (tries - 1), LONGEST_PAUSE_MS) * (0.5 + Math.random());
    const askedMs = silent ? 0 : retryAfterMs(outcome);
    // Once a server is down, queued requests fail quickly instead of each waiting for the full patience.
    const trusted = server !== undefined && !server.down;
    const shortPatienceS =
      UNKNOWN_SERVER_PATIENCE_S[!server && silent && outcome.kind === "broken" ? "broken" : "absent"];
    const limitS = trusted ? patienceS : Math.min(patienceS, shortPatienceS);
    const hasTriesLeft = trusted && tries < FEWEST_TRIES && askedMs < limitS * 1000;
    if (!hasTriesLeft && failingForS + askedMs / 1000 >= limitS) {
      if (server?.goodAnswers === first.goodAnswers && failingForS >= patienceS) server.down = true;
      if (silent) throw outcome;
      return outcome;
    }
    onRetry?.(silent ? outcome.message : `${origin} answered ${outcome.status}.`, failingForS);
    await pause(askedMs + backoffMs, signal);
  }
}

export async function saysLater(response: Response): Promise<boolean> {
  const { status } = response;
  if (status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 505)) return true;
  // S3 reports an idle connection with status 400.
  return status === 400 && (await response.clone().text()).includes("<Code>RequestTimeout</Code>");
}

/** The header holds seconds or a date. */
function retryAfterMs({ headers }: Response): number {
  const value = headers.get("retry-after") ?? "";
  return Math.max(0, (/^[\d.]+$/.test(value) ? 1000 * Number(value) : Date.parse(value) - Date.now()) || 0);
}

function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener("abort", abort);
      resolve();
    }, ms);
    signal?.addEventListener("abort", abort, { once: true });
  });
}
