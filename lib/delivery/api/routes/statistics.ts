import { absorptionAnswerSchema, sporadicEAnswerSchema } from "../../../queries/answers.ts";
import { absorptionQuerySchema, type SporadicEQuery, sporadicEQuerySchema } from "../../../queries/parameters.ts";
import { absorption } from "../../../queries/statistics/absorption.ts";
import { sporadicE } from "../../../queries/statistics/sporadic-e.ts";
import type { Catalogue, Store } from "../../../queries/store.ts";
import { type Answer, answerCsv, answerGeoJson, checkMappable } from "../../tables/statistics.ts";
import { defineStoreRoute, runOf } from "../route.ts";
import { csvReply, geoJsonReply, TABLE_TYPES } from "../tables.ts";

function answering<Query extends SporadicEQuery, A extends Answer>(
  name: string,
  compute: (catalogue: Catalogue, query: Query) => Promise<A>,
) {
  return async ({ store, query }: { store: Store; query: Query }) => {
    const { format = "json", groupBy = [] } = query;
    if (format === "geojson") checkMappable(groupBy);
    const answer = await compute(await store.open(await runOf(store, query.run)), query);
    if (format === "json") return answer;
    return format === "csv" ? csvReply(name, answerCsv(answer)) : geoJsonReply(name, answerGeoJson(answer));
  };
}

export const sporadicERoute = defineStoreRoute({
  path: "/v1/statistics/sporadic-e",
  summary: "How often sporadic E occurs, and what its layers are like, in any grouping and at any threshold",
  query: sporadicEQuerySchema,
  response: sporadicEAnswerSchema,
  alsoGives: TABLE_TYPES,
  // A global map in the default bins takes 4 MB. Escaping adds at most an eighth to these cells.
  largestInlineBytes: 5_000_000,
  handle: answering("sporadic-e", sporadicE),
});

export const absorptionRoute = defineStoreRoute({
  path: "/v1/statistics/absorption",
  summary: "Mean loss against height, beside the oxygen model",
  query: absorptionQuerySchema,
  response: absorptionAnswerSchema,
  alsoGives: TABLE_TYPES,
  handle: answering("absorption", absorption),
});
