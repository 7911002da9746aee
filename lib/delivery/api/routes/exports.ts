import { z } from "zod";
import { monthSpanMs } from "../../../queries/calendar.ts";
import { conditionsOf } from "../../../queries/filters.ts";
import { exportsQuerySchema } from "../../../queries/parameters.ts";
import { exportKey } from "../../../storage/cloud/exports.ts";
import { resolveRunName } from "../../../storage/cloud/runs.ts";
import { isCurrent, listExports } from "../../../use-cases/export/listing.ts";
import { downloadLink } from "../respond.ts";
import { defineRoute } from "../route.ts";

const exportsAnswerSchema = z.object({
  run: z.string(),
  answeredAt: z.string().describe("By the server's clock"),
  items: z.array(
    z.object({
      month: z.string().describe("YYYY-MM, in UTC"),
      rows: z.number().int(),
      sizeBytes: z.number().int(),
      asOf: z.string().describe("The file holds everything that was processed before this time"),
      url: z.string().describe("GET it, unsigned, within the hour"),
    }),
  ),
  pendingMonths: z.array(z.string()).describe("Months whose file is missing or lacks later changes"),
});

export type ExportsAnswer = z.infer<typeof exportsAnswerSchema>;

export const exportRoutes = [
  defineRoute({
    method: "GET",
    path: "/v1/exports",
    summary: "Links to the whole catalogue as Parquet, a file for each month that the dates touch",
    access: "read",
    query: exportsQuerySchema,
    response: exportsAnswerSchema,
    async handle({ services, query }) {
      const answeredAt = new Date().toISOString();
      const wanted = conditionsOf(query);
      const run = await resolveRunName(services, query.run);
      const months = (await listExports(services, run)).filter(({ month }) => {
        const [startMs, endMs] = monthSpanMs(month);
        return startMs < wanted.endMs && endMs > wanted.startMs;
      });
      const items: ExportsAnswer["items"] = [];
      for (const { month, written } of months) {
        if (!written?.rows) continue;
        const { rows, sizeBytes, asOf } = written;
        items.push({ month, rows, sizeBytes, asOf, url: await downloadLink(services, exportKey(run, month)) });
      }
      return {
        run,
        answeredAt,
        items,
        pendingMonths: months.filter((month) => !isCurrent(month)).map(({ month }) => month),
      };
    },
  }),
];
