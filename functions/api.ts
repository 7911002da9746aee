import httpRouter from "@middy/http-router";
import type { APIGatewayProxyEventV2, Context } from "aws-lambda";
import { problem, problemFor } from "../lib/delivery/api/problems.ts";
import { type HttpResponse, respond } from "../lib/delivery/api/respond.ts";
import { parseBody, parseQuery, Reply, type Route } from "../lib/delivery/api/route.ts";
import { ROUTES } from "../lib/delivery/api/routes.ts";
import type { Services } from "../lib/storage/cloud/services.ts";
import { fromEnvironment, type Handler, instrumented } from "./lambda.ts";

export function createHandler(services: Services) {
  const router = httpRouter({
    routes: ROUTES.map((route) => ({
      method: route.method,
      path: route.path,
      handler: (event: APIGatewayProxyEventV2) => answer(services, route, event),
    })),
    notFoundResponse: ({ method, path }) => noRoute(method, path) as never,
  }) as unknown as Handler<APIGatewayProxyEventV2, HttpResponse>;

  return instrumented(services, async (event: APIGatewayProxyEventV2, context: Context) => {
    try {
      return await router(event, context);
    } catch (error) {
      const expected = problemFor(error);
      if (expected) return expected;
      services.log.error("Request failed", { path: event.rawPath, error });
      return problem(500, `The request failed on the server. Its log has the cause under ${context.awsRequestId}.`);
    }
  });
}

function noRoute(method: string, path: string): HttpResponse {
  return problem(404, `There is no route ${method} ${path}. GET /v1/openapi.json lists the routes.`);
}

async function answer(services: Services, route: Route, event: APIGatewayProxyEventV2): Promise<HttpResponse> {
  // The router decodes "%2F" to a slash, and so may match another route than the one that API Gateway authorised.
  if (!["$default", `${route.method} ${route.path}`].includes(event.routeKey))
    return noRoute(route.method, event.rawPath);
  const text = Buffer.from(event.body ?? "", event.isBase64Encoded ? "base64" : "utf8").toString();
  const result = await route.handle({
    services,
    params: event.pathParameters as Record<string, string>,
    query: parseQuery(route.query, event.rawQueryString ?? ""),
    body: parseBody(route.body, text),
  });
  return respond(services, result instanceof Reply ? result : Reply.json(result, route.status));
}

export const handler = fromEnvironment(createHandler);
