import { z } from "zod";
import { SOFTWARE_VERSION } from "../../../model/version.ts";
import { problemDocumentSchema } from "../problems.ts";
import type { RouteDescription } from "../route.ts";

/** `GET /v1/occultations/{id}/profile` is getOccultationsByIdProfile. */
function operationId({ method, path }: RouteDescription): string {
  const words = path.replace("/v1", "").replaceAll("{", "by-").split(/\W+/).filter(Boolean);
  return method.toLowerCase() + words.map((word) => word[0].toUpperCase() + word.slice(1)).join("");
}

function operationOf(route: RouteDescription) {
  const names = [...route.path.matchAll(/\{(\w+)\}/g)].map((match) => match[1]);
  const json = (schema: z.ZodType) => ({ "application/json": { schema } });
  const others = Object.fromEntries((route.alsoGives ?? []).map((type) => [type, {}]));
  return {
    method: route.method === "GET" ? ("get" as const) : ("post" as const),
    path: route.path,
    operationId: operationId(route),
    summary: route.summary,
    // The empty entry says that a deployment may leave the route open.
    security: route.access === "read" ? [{ sigv4: [] }, {} as Record<string, string[]>] : [{ sigv4: [] }],
    request: {
      params: z.object(Object.fromEntries(names.map((name) => [name, z.string()]))),
      query: route.query,
      body: route.body && { content: json(route.body) },
    },
    responses: {
      [route.status ?? 200]: { description: "The answer", content: { ...json(route.response), ...others } },
      303: { description: "The answer is large. GET it from the Location, unsigned, within the hour" },
      default: {
        description: "What went wrong (RFC 9457)",
        content: { "application/problem+json": { schema: problemDocumentSchema } },
      },
    },
  };
}

async function openApiDocument(routes: readonly RouteDescription[]): Promise<Record<string, unknown>> {
  const { OpenAPIRegistry, OpenApiGeneratorV31 } = await import("@asteasolutions/zod-to-openapi");
  const registry = new OpenAPIRegistry();
  registry.registerComponent("securitySchemes", "sigv4", {
    type: "apiKey",
    in: "header",
    name: "Authorization",
    description: "AWS Signature Version 4 for the service execute-api",
    "x-amazon-apigateway-authtype": "awsSigv4",
  });
  for (const route of routes) registry.registerPath(operationOf(route));
  const description = "Absorption and sporadic-E layers from GNSS radio occultations";
  const info = { title: "Limbscan", version: SOFTWARE_VERSION, description };
  return { ...new OpenApiGeneratorV31(registry.definitions).generateDocument({ openapi: "3.1.0", info }) };
}

/** `routes` is a function, called on each request, because the list of routes includes this route. */
export function openApiRoute(routes: () => readonly RouteDescription[]) {
  return {
    method: "GET",
    path: "/v1/openapi.json",
    summary: "This API as an OpenAPI 3.1 document, made from the schemas that validate its requests",
    access: "read",
    response: z.record(z.string(), z.unknown()),
    handle: () => openApiDocument(routes()),
  } satisfies RouteDescription & { handle(): Promise<unknown> };
}
