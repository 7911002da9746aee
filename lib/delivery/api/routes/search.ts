import { z } from "zod";
import { NotFound } from "../../../model/errors.ts";
import { summarySchema } from "../../../model/summary.ts";
import { type SearchAnswer, searchAnswerSchema } from "../../../queries/answers.ts";
import { parameterError } from "../../../queries/faults.ts";
import { runParameter, searchQuerySchema } from "../../../queries/parameters.ts";
import { search } from "../../../use-cases/search/search.ts";
import { rowsOf, SUMMARY_CSV_HEADER, summariesGeoJson, summaryCsvLine } from "../../tables/summaries.ts";
import { decodeCursor, encodeCursor } from "../paging.ts";
import { defineStoreRoute, runOf } from "../route.ts";
import { csvReply, geoJsonReply, TABLE_TYPES } from "../tables.ts";

/** It names the run, so that a promotion does not move a listing from one run to another. */
const cursorSchema = z.object({ run: z.string().min(1).max(64), after: z.string().regex(/^\d{8}[\w#~-]{1,200}$/) });

/** CSV has no place for a cursor, and a first page would pass for the whole answer. */
function wholeCsv(answer: SearchAnswer): string {
  if (answer.nextCursor === null)
    return (
      SUMMARY_CSV_HEADER +
      rowsOf(answer)
        .map((row) => summaryCsvLine(...row))
        .join("")
    );
  throw parameterError(
    "format",
    "CSV is for answers of one page, and this one has more. " +
      "Raise the limit, narrow the search, or use 'limbscan query --csv', which has no limit.",
  );
}

export const searchRoute = defineStoreRoute({
  path: "/v1/occultations",
  summary: "The summaries that match, oldest first",
  query: searchQuerySchema,
  response: searchAnswerSchema,
  alsoGives: TABLE_TYPES,
  async handle({ store, query }) {
    const cursor = decodeCursor(cursorSchema, query.cursor);
    const run = await runOf(store, query.run ?? cursor?.run);
    if (cursor && cursor.run !== run) {
      const fault = `is from the run "${cursor.run}".`;
      throw parameterError("cursor", `It ${fault}`, `Parameter "cursor" ${fault}`);
    }
    const { items, after, ...about } = await search(store, run, query, cursor?.after);
    const nextCursor = encodeCursor(after === null ? null : { run, after });
    const answer = { items, nextCursor, ...about };
    if (query.format === "csv") return csvReply("occultations", wholeCsv(answer));
    if (query.format !== "geojson") return answer;
    const { matches: _, ...question } = about;
    return geoJsonReply("occultations", { ...summariesGeoJson(rowsOf(answer)), nextCursor, ...question });
  },
});

export const summaryRoute = defineStoreRoute({
  path: "/v1/occultations/{id}",
  summary: "The summary of one occultation",
  query: z.object({ run: runParameter }),
  response: summarySchema,
  async handle({ store, params: { id }, query }) {
    const run = await runOf(store, query.run);
    const [summary] = await store.fetch(run, [id]);
    if (summary) return summary;
    throw new NotFound(`Run "${run}" has no occultation "${id}". An id reads like cosmic1c1-G02-200901070042.`);
  },
});
