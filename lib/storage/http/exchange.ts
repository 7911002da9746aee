// One HTTP request. Not by `fetch`, which keeps a copy of a streamed body and cannot be told to pass a proxy by.
import http, { type ClientRequest, type IncomingMessage } from "node:http";
import https from "node:https";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { messageOf } from "../../model/errors.ts";
import { NoAnswer, type Silence } from "./retry.ts";

export interface Exchange {
  method?: string;
  headers?: Record<string, string>;
  /** A function is called for each try, and needs a `content-length` header. */
  body?: string | Uint8Array | (() => Readable);
  /**
   * Takes the body of a successful answer, which is otherwise held in memory. It is called anew for each try, and may
   * throw `cutShort` to ask for another.
   */
  consume?(body: AsyncIterable<Uint8Array>, headers: Headers): Promise<void>;
  /** Called when the headers arrive, and for each chunk of the body. */
  onProgress?(): void;
  signal?: AbortSignal;
}

type SocketError = NodeJS.ErrnoException & { hostname?: string; port?: number; statusCode?: number };

const CONNECT_MS = 10_000;
const STALL_MS = 60_000;

/** Only the global agents follow `NODE_USE_ENV_PROXY`. */
const DIRECT = { http: new http.Agent({ keepAlive: true }), https: new https.Agent({ keepAlive: true }) };

export const isLoopback = ({ hostname }: URL) => /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost\.?)$/.test(hostname);

/** The whole answer, whatever its status, or `NoAnswer`. */
export async function exchange(url: URL, options: Exchange = {}): Promise<Response> {
  const { request, answer } = await begin(url, options);
  try {
    options.onProgress?.();
    const status = answer.statusCode ?? 502;
    const headers = new Headers();
    for (const [name, value] of Object.entries(answer.headers)) headers.set(name, String(value));
    // A request to a proxy names the whole URL. The API's own errors are JSON, and S3's are XML.
    const fromProxy = request.path.startsWith("http://") && !/json|xml/.test(headers.get("content-type") ?? "");
    if (fromProxy && [407, 502, 503, 504].includes(status)) throw proxyFailure(url, status);

    const body = bodyOf(url, answer, options);
    const chunks: Uint8Array[] = [];
    if (options.consume && status < 300) await options.consume(body, headers);
    else for await (const chunk of body) chunks.push(chunk);
    const bytes = Buffer.concat(chunks);
    const expectsJson =
      status === 200 && !options.consume && /[/+]json\s*(;|$)/.test(headers.get("content-type") ?? "");
    if (expectsJson && options.method !== "HEAD" && !isJson(bytes)) throw cutShort(url, "its JSON is incomplete");
    return new Response(bytes.length > 0 ? bytes : null, { status, headers });
  } finally {
    if (!answer.readableEnded || !request.writableEnded) request.destroy();
  }
}

/** For a body that ended early although HTTP saw nothing wrong, as happens behind proxies and on mirrors. */
export const cutShort = (url: URL, sign: string) =>
  new NoAnswer("broken", `The answer of ${url.origin} was cut short (${sign}).`);

function isJson(bytes: Buffer): boolean {
  try {
    JSON.parse(bytes.toString());
    return true;
  } catch {
    return false;
  }
}

function begin(url: URL, { method, headers, body, signal }: Exchange) {
  return new Promise<{ request: ClientRequest; answer: IncomingMessage }>((resolve, reject) => {
    const scheme = url.protocol === "https:" ? "https" : "http";
    const request = { http, https }[scheme].request(url, {
      method,
      headers: { "accept-encoding": "gzip", "user-agent": "limbscan", ...headers },
      agent: isLoopback(url) ? DIRECT[scheme] : undefined,
      timeout: CONNECT_MS,
      signal,
    });
    request.setTimeout(STALL_MS, () => {
      const syscall = request.socket?.connecting ? "connect" : "read";
      request.destroy(Object.assign(new Error("timed out"), { code: "ETIMEDOUT", syscall }));
    });
    request.on("response", (answer) => resolve({ request, answer }));
    request.on("error", (error) => reject(signal?.aborted ? signal.reason : silenceOf(url, error)));
    if (typeof body !== "function") return void request.end(body);
    const source = body();
    // A file that cannot be read is no fault of the connection.
    source.on("error", (error) => {
      reject(error);
      request.destroy();
    });
    source.pipe(request.on("close", () => source.destroy()));
  });
}

async function* bodyOf(
  url: URL,
  answer: IncomingMessage,
  { signal, onProgress }: Exchange,
): AsyncGenerator<Uint8Array> {
  try {
    const isGzipped = answer.headers["content-encoding"] === "gzip";
    for await (const chunk of isGzipped ? pipeline(answer, createGunzip(), () => {}) : answer) {
      onProgress?.();
      yield chunk;
    }
  } catch (cause) {
    signal?.throwIfAborted();
    throw new NoAnswer("broken", `The answer of ${url.origin} broke off (${messageOf(cause)}).`, { cause });
  }
}

function silenceOf(url: URL, error: Error): NoAnswer {
  const cause: SocketError = error instanceof AggregateError ? error.errors[0] : error;
  const unconnected = cause.syscall === "connect" || cause.syscall === "getaddrinfo";
  const proxy = proxyFor(url);
  if (cause.code === "ERR_PROXY_TUNNEL") return proxyFailure(url, cause.statusCode ?? "it opened no tunnel");
  const proxyPort = Number(proxy?.port || (proxy?.protocol === "https:" ? 443 : 80));
  if (proxy && unconnected && (cause.hostname === proxy.hostname || cause.port === proxyPort))
    return proxyFailure(url, cause.message);
  const broken = /^E(CONNRESET|CONNABORTED|PIPE|TIMEDOUT|NET|HOST)/.test(cause.code ?? "");
  const kind = unconnected ? "absent" : broken ? "broken" : "lasting";
  return new NoAnswer(kind, `Cannot reach ${url.origin} (${messageOf(cause).trim()}).`, { cause });
}

function proxyFor(url: URL): URL | undefined {
  const agent = url.protocol === "https:" ? https.globalAgent : http.globalAgent;
  const env = (agent as { options?: { proxyEnv?: NodeJS.ProcessEnv } }).options?.proxyEnv;
  const name = `${url.protocol.slice(0, -1)}_proxy`;
  const address = env?.[name] || env?.[name.toUpperCase()];
  return address && URL.canParse(address) && !isLoopback(url) ? new URL(address) : undefined;
}

export class ProxyFailure extends NoAnswer {}

/** Names the proxy by its host alone, since its address may hold a password. */
function proxyFailure(url: URL, outcome: number | string): ProxyFailure {
  const refused = typeof outcome === "number" && outcome < 500 && outcome !== 429;
  const kind: Silence = refused ? "lasting" : outcome === 429 ? "broken" : "absent";
  const cause = typeof outcome === "number" ? `it answered ${outcome} ${http.STATUS_CODES[outcome]}` : outcome;
  return new ProxyFailure(
    kind,
    `The proxy ${proxyFor(url)?.host} did not pass on the request to ${url.origin} (${cause}). ` +
      `Check ${url.protocol.slice(0, -1).toUpperCase()}_PROXY, or add ${url.hostname} to NO_PROXY.`,
  );
}
