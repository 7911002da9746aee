import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { problem } from "../../lib/delivery/api/problems.ts";
import type { UploadTicket } from "../../lib/delivery/api/routes/uploads.ts";
import { messageOf } from "../../lib/model/errors.ts";
import { reach } from "../../lib/storage/http/reach.ts";
import type { ApiClient } from "../client/api-client.ts";
import { readBody } from "../local/gateway.ts";
import { closeServer, listenOnLoopback, ownOriginOnly, send } from "../local/loopback.ts";
import { pageListener } from "./page-listener.ts";
import { UploadRelay } from "./upload-relay.ts";

const PASSED_HEADERS = ["content-type", "content-disposition", "retry-after"];

/**
 * These headers stop the browser from running an API response as a page. Such a page could act with the user's AWS
 * permissions.
 */
const INERT_HEADERS = {
  "content-security-policy": "default-src 'none'; sandbox",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

/** Serves the page on loopback, and passes its requests to `api`, signed. The browser sees no credential and no S3 link. */
export async function startProxy(api: ApiClient, port: number): Promise<{ url: string; stop(): Promise<void> }> {
  const page = pageListener();
  const uploads = new UploadRelay();
  const route = async (request: IncomingMessage, response: ServerResponse) => {
    // Parsed, so that dot segments are resolved before the prefix is checked.
    const { pathname, search } = new URL(`http://proxy${request.url?.startsWith("/") ? request.url : "/"}`);
    if (pathname.startsWith("/v1/")) await forward(api, uploads, pathname + search, request, response);
    else if (request.method === "PUT") await uploads.relay(pathname, request, response);
    else page(request, response);
  };
  const listener = ownOriginOnly((request, response) => {
    route(request, response).catch((error: unknown) =>
      response.headersSent ? response.destroy() : send(response, problem(502, messageOf(error))),
    );
  });
  // A bundle may take long to pass through.
  const server = createServer({ requestTimeout: 0 }, listener);
  return { url: await listenOnLoopback(server, port), stop: () => closeServer(server) };
}

async function forward(
  api: ApiClient,
  uploads: UploadRelay,
  target: string,
  request: IncomingMessage,
  response: ServerResponse,
) {
  const { method, headers } = request;
  // An image or script tag on another site sends no Origin header. Without this check its request would be signed.
  if (/^(cross|same)-site$/.test(String(headers["sec-fetch-site"]))) {
    return send(response, problem(403, "This server takes no requests from other web origins."));
  }
  if (method !== "GET" && method !== "POST") {
    return send(response, problem(405, "The API takes GET and POST.", { allow: "GET, POST" }));
  }
  const body = await readBody(request);
  if (!body) return send(response, problem(413, "A request body has at most 6 MiB."));

  let answer = await api.send(method, target, method === "POST" ? body.toString() : undefined);
  const link = answer.status === 303 && answer.headers.get("location");
  if (link) answer = await reach(new URL(link));
  const passed = [...answer.headers].filter(([name]) => PASSED_HEADERS.includes(name));
  const writeHead = () => response.writeHead(answer.status, { ...Object.fromEntries(passed), ...INERT_HEADERS });
  if (answer.ok && method === "POST" && target === "/v1/uploads") {
    const ticket = (await answer.json()) as UploadTicket;
    writeHead().end(JSON.stringify({ ...ticket, url: `http://${headers.host}${uploads.pathFor(ticket.url)}` }));
  } else {
    await pipeline(answer.body ?? [], writeHead());
  }
}
