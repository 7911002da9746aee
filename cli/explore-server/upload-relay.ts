import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { problem } from "../../lib/delivery/api/problems.ts";
import { messageOf } from "../../lib/model/errors.ts";
import { exchange } from "../../lib/storage/http/exchange.ts";
import { saysLater } from "../../lib/storage/http/retry.ts";
import { send } from "../local/loopback.ts";

/** An upload link is valid for this long. */
const LIFETIME_MS = 3_600_000;

/** Relays the page's uploads to the presigned URLs that the API issued, and to no other address. */
export class UploadRelay {
  readonly #links = new Map<string, string>();

  /** The local path that stands for `link`. */
  pathFor(link: string): string {
    const path = `/upload/${randomUUID()}`;
    this.#links.set(path, link);
    setTimeout(() => this.#links.delete(path), LIFETIME_MS).unref();
    return path;
  }

  async relay(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const link = this.#links.get(path);
    const length = request.headers["content-length"];
    if (link === undefined) return send(response, problem(404, "This upload link is unknown or has expired."));
    if (length === undefined) return send(response, problem(411, "An upload must state its Content-Length."));
    const headers = { "content-length": length, "content-type": "application/octet-stream" };
    // The body is streamed and cannot be replayed, so the relay answers 503 to make the page retry.
    const body = () => Readable.from(request.iterator({ destroyOnReturn: false }));
    const answer = await exchange(new URL(link), { method: "PUT", headers, body }).catch(messageOf);
    if (typeof answer === "string") return send(response, problem(503, answer));
    if (answer.ok) return send(response, { statusCode: 200, headers: {}, body: "" });
    send(response, problem((await saysLater(answer)) ? 503 : 502, `The inbox answered ${answer.status}.`));
  }
}
