import { z } from "zod";
import { NotFound, UsageError } from "../../../model/errors.ts";
import { type Summary, summarySchema } from "../../../model/summary.ts";
import { runParameter, searchQuerySchema } from "../../../queries/parameters.ts";
import { search } from "../../../use-cases/search/search.ts";
import { SUMMARY_CSV_HEADER, summariesGeoJson, summaryCsvLine } from "../../tables/summaries.ts";
import { decodeCursor, encodeCursor, pageOf } from "../paging.ts";
import { defineStoreRoute } from "../route.ts";
import { csvReply, geoJsonReply, TABLE_TYPES } from "../tables.ts";

/** It names the run, so that a promotion does not move a listing from one run to another. */
const cursorSchema = z.object({ run: z.string().min(1).max(64), after: z.string().regex(/^\d{8}[\w#~-]{1,200}$/) });

/** CSV has no place for a cursor, and a first page would pass for the whole answer. */
function wholeCsv(items: Summary[], nextCursor: string | null): string {
  if (nextCursor === null) return SUMMARY_CSV_HEADER + items.map(summaryCsvLine).join("");
  throw new UsageError(
    'Parameter "format": CSV is for answers of one page, and this one has more. ' +
      "Raise the limit, narrow the search, or use 'limbscan query --csv', which has no limit.",
  );
}

export const searchRoute = defineStoreRoute({
  path: "/v1/occultations",
  summary: "The summaries that match, oldest first",
  query: searchQuerySchema,
  response: pageOf(summarySchema),
  alsoGives: TABLE_TYPES,
  async handle({ store, query }) {
    const cursor = decodeCursor(cursorSchema, query.cursor);
    const run = await store.runName(query.run ?? cursor?.run);
    if (cursor && cursor.run !== run) throw new UsageError(`Parameter "cursor" is from the run "${cursor.run}".`);
    const { items, after } = await search(store, run, query, cursor?.after);
    const nextCursor = encodeCursor(after === null ? null : { run, after });
    if (query.format === "csv") return csvReply("occultations", wholeCsv(items, nextCursor));
    if (query.format === "geojson") return geoJsonReply("occultations", { ...summariesGeoJson(items), nextCursor });
    return { items, nextCursor };
  },
});

export const summaryRoute = defineStoreRoute({
  path: "/v1/occultations/{id}",
  summary: "The summary of one occultation",
  query: z.object({ run: runParameter }),
  response: summarySchema,
  async handle({ store, params: { id }, query }) {
    const run = await store.runName(query.run);
    const [summary] = await store.fetch(run, [id]);
    if (summary) return summary;
    throw new NotFound(`Run "${run}" has no occultation "${id}". An id reads like cosmic1c1-G02-200901070042.`);
  },
});
