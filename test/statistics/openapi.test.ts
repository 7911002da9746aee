import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { QUERY_ROUTES } from "../../lib/delivery/api/query-routes.ts";
import { ROUTES } from "../../lib/delivery/api/routes.ts";
import { useCatalog } from "../support/catalog.ts";

const catalog = useCatalog();
let document;
beforeAll(async () => {
  document = (await catalog.bench.get("/v1/openapi.json")).json;
});

const operationOf = ({ method, path }) => document.paths[path][method.toLowerCase()];

test.each(ROUTES.map((route) => [route.method, route.path, route]))(
  "the document describes %s %s",
  (_, path, route) => {
    const { parameters = [], requestBody, responses, security } = operationOf(route);
    const names = (where) => parameters.filter((parameter) => parameter.in === where).map(({ name }) => name);
    expect(names("query")).toEqual(Object.keys(route.query?.shape ?? {}));
    expect(names("path")).toEqual(path.match(/(?<=\{)\w+/g) ?? []);
    expect(requestBody !== undefined).toBe(route.body !== undefined);
    expect(Object.keys(responses[route.status ?? 200].content)).toEqual([
      "application/json",
      ...(route.alsoGives ?? []),
    ]);
    expect(security).toHaveLength(route.access === "read" ? 2 : 1);
  },
);

test("operations have ids of their own, and parameters say what they take", () => {
  expect(document.openapi).toBe("3.1.0");
  expect(new Set(ROUTES.map((route) => operationOf(route).operationId)).size).toBe(ROUTES.length);
  const { parameters, responses } = document.paths["/v1/statistics/sporadic-e"].get;
  for (const parameter of parameters) {
    expect(parameter).toMatchObject({ required: false, description: expect.any(String), schema: { type: "string" } });
  }
  const { rate } = responses[200].content["application/json"].schema.properties.cells.items.properties;
  expect(rate.type).toEqual(["number", "null"]);
});

test("the manual names every group of routes, and every parameter of search and the statistics", () => {
  const [api, queries] = ["api", "queries"].map((name) =>
    readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), "utf8"),
  );
  expect(ROUTES.map(({ path }) => path.split("/", 3).join("/")).filter((start) => !api.includes(start))).toEqual([]);
  const names = QUERY_ROUTES.flatMap(({ query }) => Object.keys(query.shape));
  expect(names.filter((name) => !(api + queries).includes(`\`${name}\``))).toEqual([]);
});
