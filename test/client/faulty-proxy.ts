import { createServer, request as httpRequest } from "node:http";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { closeServer, listenOnLoopback } from "../../cli/local/loopback.ts";

/** A server on loopback for the length of one test. */
export async function serving(listener) {
  const server = createServer(listener);
  onTestFinished(() => closeServer(server));
  return { server, url: await listenOnLoopback(server, 0) };
}

export const FAULTS = {
  throttle: (response) => response.writeHead(429).end('{"message":"Too Many Requests"}'),
  reset: (response) => response.socket.resetAndDestroy(),
  idle: (response) => response.writeHead(400).end("<Error><Code>RequestTimeout</Code></Error>"),
  denied: (response) => response.writeHead(403).end("<Error><Code>AccessDenied</Code></Error>"),
  cut: (response) => response.writeHead(200, { "content-length": 99 }).write("{", () => response.destroy()),
};

/**
 * Stands before `target`, and puts its own address into the links that pass. `faultOf(request, count)` names one of
 * `FAULTS`, or "lost" for a request that acts and whose answer is lost.
 */
export async function faultyProxy(target, faultOf) {
  const faults = [];
  let count = 0;
  const { url } = await serving(async (request, response) => {
    const body = await buffer(request);
    const fault = faultOf(request, ++count);
    if (fault) faults.push(fault);
    if (fault in FAULTS) return FAULTS[fault](response);
    const headers = { ...request.headers, host: new URL(target).host, "accept-encoding": "identity" };
    const onward = httpRequest(target + request.url, { method: request.method, headers }, async (answer) => {
      const text = (await buffer(answer)).toString().replaceAll(target, url);
      if (fault === "lost") return FAULTS.reset(response);
      response.writeHead(answer.statusCode, { "content-type": answer.headers["content-type"] ?? "" }).end(text);
    });
    onward.on("error", () => response.destroy()).end(body);
  });
  return { url, faults };
}
