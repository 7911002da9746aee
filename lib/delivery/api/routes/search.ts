import { z } from "zod";
import { UsageError } from "../../../model/errors.ts";
import type { Summary } from "../../../model/summary.ts";
import { searchAnswerSchema } from "../../../search/answer.ts";
import { SUMMARY_CSV_HEADER, summariesGeoJson, summaryCsvLine } from "../../../search/formats.ts";
import { searchQuerySchema } from "../../../search/parameters.ts";
import { search } from "../../../search/search.ts";
import { resolveRunName } from "../../../storage/cloud/runs.ts";
import { decodeCursor, encodeCursor } from "../paging.ts";
import { defineRoute } from "../route.ts";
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

export const searchRoutes = [
  defineRoute({
    method: "GET",
    path: "/v1/occultations",
    summary: "The summaries that match, oldest first",
    access: "read",
    query: searchQuerySchema,
    response: searchAnswerSchema,
    alsoGives: TABLE_TYPES,
    async handle({ services, query }) {
      const cursor = decodeCursor(cursorSchema, query.cursor);
      const run = await resolveRunName(services, query.run ?? cursor?.run);
      if (cursor && cursor.run !== run) throw new UsageError(`Parameter "cursor" is from the run "${cursor.run}".`);
      const { items, after } = await search(services, run, query, cursor?.after);
      const nextCursor = encodeCursor(after === null ? null : { run, after });
      if (query.format === "csv") return csvReply("occultations", wholeCsv(items, nextCursor));
      if (query.format === "geojson") return geoJsonReply("occultations", { ...summariesGeoJson(items), nextCursor });
      return { items, nextCursor };
    },
  }),
];
