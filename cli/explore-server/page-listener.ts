import type { IncomingMessage, RequestListener } from "node:http";
import { problem } from "../../lib/delivery/api/problems.ts";
import type { HttpResponse } from "../../lib/delivery/api/respond.ts";
import { loadPage } from "../../lib/delivery/page-hosting/page.ts";
import { createSite } from "../../lib/delivery/page-hosting/site.ts";
import { messageOf } from "../../lib/model/errors.ts";
import { send } from "../local/loopback.ts";

/** Serves the explorer's page on this machine. */
export function pageListener(): RequestListener {
  const site = createSite(loadPage);
  const answer = ({ method, url = "/", headers, socket }: IncomingMessage): HttpResponse => {
    const [path] = url.split("?");
    // The upload URLs of `serve` name 127.0.0.1, which is another origin than localhost, so the page is moved there.
    if (path === "/" && headers.host === `localhost:${socket.localPort}`) {
      return { statusCode: 302, headers: { location: `http://127.0.0.1:${socket.localPort}/` }, body: "" };
    }
    try {
      const page = method === "GET" || method === "HEAD" ? site(path, headers) : null;
      return page ?? problem(404, "The explorer is at /, and the API under /v1/.");
    } catch (error) {
      return problem(500, `The explorer's page could not be prepared: ${messageOf(error)}`);
    }
  };
  return (request, response) => send(response, answer(request));
}
