import type { IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { isCutListing } from "../archive/cut-listing.ts";

/** The timeout of a first try. It doubles with each retry, so a stall is retried soon and a slow call can finish. */
export const FIRST_TIMEOUT_MS = 3000;
/** A request with a body gets time to send it at this rate. */
const SLOWEST_BYTES_A_MS = 5000;
/** An answer up to this size is read within its try, so that the SDK repeats a call that breaks off midway. */
const GATHERED_BYTES = 8 * 2 ** 20;
/** A larger answer is streamed and costly to repeat, so it may be silent for this many timeouts. */
const STREAM_PATIENCE = 8;

type Handle = NodeHttpHandler["handle"];

/** Sends the SDK's requests, and aborts any that stalls. A call's `requestTimeout` is added to its time limit. */
export class TimedHandler extends NodeHttpHandler {
  readonly #firstTimeoutMs: number;

  constructor(firstTimeoutMs = FIRST_TIMEOUT_MS) {
    super({ throwOnRequestTimeout: true, socketTimeout: 0 });
    this.#firstTimeoutMs = firstTimeoutMs;
  }

  override async handle(request: Parameters<Handle>[0], options: Parameters<Handle>[1] = {}): ReturnType<Handle> {
    const attempt = Number(/attempt=(\d+)/.exec(request.headers["amz-sdk-request"] ?? "")?.[1] ?? 1);
    const timeoutMs = this.#firstTimeoutMs * 2 ** (attempt - 1);
    const sendingMs = Math.floor(Number(request.headers["content-length"] ?? 0) / SLOWEST_BYTES_A_MS);
    const requestTimeout = timeoutMs + sendingMs + (options.requestTimeout ?? 0);
    const { response } = await super.handle(request, { ...options, requestTimeout });

    const body: IncomingMessage = response.body;
    const isListing = response.statusCode === 200 && request.query?.["list-type"] === "2";
    const isSmall = Number(response.headers["content-length"] ?? 0) <= GATHERED_BYTES;
    failWhenSilent(body, isSmall ? timeoutMs : STREAM_PATIENCE * timeoutMs);
    if (!isSmall) return { response };
    const bytes = await gather(body);
    // The SDK would read an empty body as a complete listing with no keys. It retries an error with this code.
    if (isListing && isCutListing(bytes.toString()))
      throw Object.assign(new Error("S3's listing was cut short."), { code: "ECONNRESET" });
    response.body = Readable.from([bytes], { objectMode: false });
    return { response };
  }
}

function failWhenSilent(body: IncomingMessage, timeoutMs: number): void {
  if (body.complete) return;
  body.setTimeout(timeoutMs, () => {
    if (body.complete) return;
    // Unread data means that the reader, not the server, is slow.
    if (body.readableLength > 0) body.socket.setTimeout(timeoutMs);
    else body.destroy(Object.assign(new Error(`The answer stalled for ${timeoutMs} ms.`), { name: "TimeoutError" }));
  });
}

function gather(body: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    body.on("data", (chunk) => chunks.push(chunk));
    body.on("end", () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)));
    body.on("error", reject);
  });
}
