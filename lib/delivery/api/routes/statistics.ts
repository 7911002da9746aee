import { absorptionAnswerSchema, sporadicEAnswerSchema } from "../../../statistics/answers.ts";
import { type Answer, answerCsv, answerGeoJson, checkMappable } from "../../../statistics/formats.ts";
import { absorptionQuerySchema, type SporadicEQuery, sporadicEQuerySchema } from "../../../statistics/parameters.ts";
import { absorption } from "../../../statistics/query/absorption.ts";
import { sporadicE } from "../../../statistics/query/sporadic-e.ts";
import { resolveRunName } from "../../../storage/cloud/runs.ts";
import { defineRoute } from "../route.ts";
import { csvReply, geoJsonReply, TABLE_TYPES } from "../tables.ts";

async function formatted<A extends Answer>(name: string, query: SporadicEQuery, answer: () => Promise<A>) {
  const { format = "json", groupBy = [] } = query;
  if (format === "json") return answer();
  if (format === "csv") return csvReply(name, answerCsv(await answer()));
  checkMappable(groupBy);
  return geoJsonReply(name, answerGeoJson(await answer()));
}

export const statisticsRoutes = [
  defineRoute({
    method: "GET",
    path: "/v1/statistics/sporadic-e",
    summary: "How often sporadic E occurs, and what its layers are like, in any grouping and at any threshold",
    access: "read",
    query: sporadicEQuerySchema,
    response: sporadicEAnswerSchema,
    alsoGives: TABLE_TYPES,
    handle: ({ services, query }) =>
      formatted("sporadic-e", query, async () => sporadicE(services, await resolveRunName(services, query.run), query)),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/statistics/absorption",
    summary: "Mean loss against height, beside the oxygen model",
    access: "read",
    query: absorptionQuerySchema,
    response: absorptionAnswerSchema,
    alsoGives: TABLE_TYPES,
    handle: ({ services, query }) =>
      formatted("absorption", query, async () =>
        absorption(services, await resolveRunName(services, query.run), query),
      ),
  }),
];
