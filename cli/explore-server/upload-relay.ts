import { randomUUID } from "node:crypto";
import { request as httpRequest, type IncomingMessage, type ServerResponse } from "node:http";
import { request as httpsRequest } from "node:https";
import { problem } from "../../lib/delivery/api/problems.ts";
import { send } from "../local/loopback.ts";

/** An upload link is valid for this long. */
const LIFETIME_MS = 3_600_000;
const STALL_MS = 120_000;

/** Stands between the page and the upload links that the API gave out, and reaches no other address. */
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
    const statusCode = await new Promise<number>((resolve, reject) => {
      const headers = { "content-length": length, "content-type": "application/octet-stream" };
      const put = (link.startsWith("https:") ? httpsRequest : httpRequest)(link, { method: "PUT", headers }, (answer) =>
        resolve(answer.resume().statusCode ?? 502),
      );
      put.on("error", reject).setTimeout(STALL_MS, () => put.destroy(new Error("The upload stalled.")));
      request.on("error", (error) => put.destroy(error)).pipe(put);
    });
    send(
      response,
      statusCode === 200 ? { statusCode, headers: {}, body: "" } : problem(502, `The inbox answered ${statusCode}.`),
    );
  }
}
