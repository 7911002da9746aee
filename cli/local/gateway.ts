import type { IncomingMessage, RequestListener } from "node:http";
import type { APIGatewayProxyEventV2 } from "aws-lambda";
import type { Handler } from "../../functions/lambda.ts";
import { problem } from "../../lib/delivery/api/problems.ts";
import type { HttpResponse } from "../../lib/delivery/api/respond.ts";
import { lambdaContext } from "./context.ts";
import { send } from "./loopback.ts";

/** Lambda's limit on a request. */
const LARGEST_BODY_BYTES = 6 * 2 ** 20;
const TIMEOUT_S = 29;

/** Stands in for API Gateway in front of the API function. It does not check signatures. */
export function gateway(handler: Handler<APIGatewayProxyEventV2, HttpResponse>): RequestListener {
  const answer = async (request: IncomingMessage) => {
    const body = await readBody(request);
    if (!body) return problem(413, "A request body has at most 6 MiB.");
    return handler(httpEvent(request.method ?? "GET", request.url ?? "/", body), lambdaContext("api", TIMEOUT_S));
  };
  return (request, response) => {
    answer(request).then(
      (reply) => send(response, reply),
      (error: unknown) =>
        error instanceof URIError
          ? send(response, problem(400, "The path is not validly encoded."))
          : response.destroy(),
    );
  };
}

/**
 * The request's body, or null if it is too large. The body is always drained, so that the client receives the answer.
 */
export async function readBody(request: IncomingMessage): Promise<Buffer | null> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= LARGEST_BODY_BYTES) chunks.push(chunk);
  }
  return size > LARGEST_BODY_BYTES ? null : Buffer.concat(chunks);
}

/** An HTTP API event in payload format 2.0. */
export function httpEvent(method: string, target: string, body: Buffer = Buffer.alloc(0)): APIGatewayProxyEventV2 {
  const [rawPath, ...query] = target.split("?");
  const http = {
    method,
    path: decodeURIComponent(rawPath),
    protocol: "HTTP/1.1",
    sourceIp: "127.0.0.1",
    userAgent: "",
  };
  return {
    version: "2.0",
    routeKey: "$default",
    rawPath,
    rawQueryString: query.join("?"),
    headers: {},
    requestContext: { http, stage: "$default", timeEpoch: Date.now() } as APIGatewayProxyEventV2["requestContext"],
    body: body.toString("base64"),
    isBase64Encoded: true,
  };
}
