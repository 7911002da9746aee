import { once } from "node:events";
import type { RequestListener, Server, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { problem } from "../../lib/delivery/api/problems.ts";
import type { HttpResponse } from "../../lib/delivery/api/respond.ts";

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

/** Listens on 127.0.0.1 alone, and returns the URL. */
export async function listenOnLoopback(server: Server, port: number): Promise<string> {
  try {
    await once(server.listen(port, "127.0.0.1"), "listening");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    throw new Error(`Port ${port} is already in use. Stop what listens there, or give another --port.`);
  }
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/**
 * Refuses cross-origin requests, and requests for a host name that is not loopback (DNS rebinding). The local servers
 * ask for no credentials, so another site's page could otherwise use them through the user's browser.
 */
export function ownOriginOnly(listener: RequestListener): RequestListener {
  return (request, response) => {
    const { host = "", origin } = request.headers;
    if (!LOOPBACK_HOST.test(host))
      return send(response, problem(403, "This server answers to 127.0.0.1 and localhost only."));
    if (origin !== undefined && !isOwnOrigin(origin, host))
      return send(response, problem(403, "This server takes no requests from other web origins."));
    return listener(request, response);
  };
}

/** A page opened at localhost is given links to 127.0.0.1, so the two names count as one. */
function isOwnOrigin(origin: string, host: string): boolean {
  const originHost = origin.replace(/^http:\/\//, "");
  return LOOPBACK_HOST.test(originHost) && LOOPBACK_HOST.exec(originHost)?.[2] === LOOPBACK_HOST.exec(host)?.[2];
}

export function send(response: ServerResponse, { statusCode, headers, body, isBase64Encoded }: HttpResponse): void {
  response.writeHead(statusCode, headers).end(Buffer.from(body, isBase64Encoded ? "base64" : "utf8"));
}

export async function closeServer(server: Server): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  server.closeAllConnections();
  await closed;
}
