import { z } from "zod";
import { daySchema } from "../../../model/archive.ts";
import { UsageError } from "../../../model/errors.ts";
import { ALGORITHM_VERSION } from "../../../model/version.ts";
import { comparePositionSchema } from "../../../queries/compare.ts";
import {
  type DefaultRun,
  defaultRunName,
  deletionOf,
  findRun,
  getDefaultRun,
  listRuns,
  noSuchRun,
  type Run,
  requireRun,
} from "../../../storage/cloud/runs.ts";
import { compareRuns } from "../../../use-cases/campaigns/runs/compare.ts";
import { deleteRun } from "../../../use-cases/campaigns/runs/deletion.ts";
import { promote, undoPromotion } from "../../../use-cases/campaigns/runs/promote.ts";
import { changedParameters } from "../../../use-cases/campaigns/runs/run-settings.ts";
import {
  comparisonSchema,
  deletionRequestSchema,
  deletionSchema,
  promotionSchema,
  type RunView,
  runSchema,
  tokenSchema,
} from "../../../use-cases/campaigns/schemas.ts";
import { pageDeadline } from "../../../use-cases/campaigns/settings.ts";
import { decodeCursor, encodeCursor, pageOf } from "../paging.ts";
import { defineRoute } from "../route.ts";

/** The cursor names the base run, so that a promotion between two pages cannot change which runs are compared. */
const compareCursorSchema = comparePositionSchema.extend({ run: z.string(), base: z.string() });

function viewOf(run: Run, setting: DefaultRun): RunView {
  const isBeingDeleted = deletionOf(setting, run.name) !== undefined;
  return {
    ...run,
    isDefault: run.name === setting.run,
    changedParameters: changedParameters(run),
    profiles: run.profiles !== false,
    isBeingDeleted,
  };
}

export const runRoutes = [
  defineRoute({
    method: "GET",
    path: "/v1/runs",
    summary: "Every run with its algorithm version and parameters, oldest first",
    access: "read",
    response: pageOf(runSchema).extend({ algorithmVersion: z.string().describe("What this release analyses with") }),
    async handle({ services }) {
      const [runs, setting] = await Promise.all([listRuns(services), getDefaultRun(services)]);
      return { items: runs.map((run) => viewOf(run, setting)), nextCursor: null, algorithmVersion: ALGORITHM_VERSION };
    },
  }),
  defineRoute({
    method: "GET",
    path: "/v1/runs/{name}",
    summary: "One run",
    access: "read",
    response: runSchema,
    async handle({ services, params }) {
      const run = await findRun(services, params.name);
      if (!run) throw noSuchRun(params.name);
      return viewOf(run, await getDefaultRun(services));
    },
  }),
  defineRoute({
    method: "GET",
    path: "/v1/runs/{name}/compare",
    summary: "How a run differs from another: detections gained and lost, shifts in height and mean Y",
    access: "operate",
    query: z.object({
      base: z.string().optional().describe("The run to compare it with; the default run if absent"),
      from: daySchema.optional().describe("The first day, in GPS time as in the ids"),
      to: daySchema.optional().describe("The last day, included"),
      cursor: z.string().max(4000).optional().describe("The nextCursor of the answer before"),
    }),
    response: comparisonSchema,
    async handle({ services, params, query }) {
      const from = decodeCursor(compareCursorSchema, query.cursor);
      const run = await requireRun(services, params.name);
      const base = await requireRun(services, query.base ?? from?.base ?? (await defaultRunName(services)));
      if (from && (from.run !== run.name || from.base !== base.name))
        throw new UsageError("The cursor belongs to a comparison of other runs.");
      if (query.base === undefined && base.name === run.name)
        throw new UsageError(`Run "${run.name}" is the default. Name the run to compare it with.`);
      const [firstDay, lastDay] = [query.from, query.to].map((day) => day?.replaceAll("-", ""));
      if (firstDay && lastDay && firstDay > lastDay) throw new UsageError("The range ends before it begins.");
      const { totals, position } = await compareRuns(services, base, run, {
        firstDay,
        lastDay,
        from,
        timeIsUp: pageDeadline(),
      });
      return { ...totals, nextCursor: encodeCursor(position && { ...position, run: run.name, base: base.name }) };
    },
  }),
  defineRoute({
    method: "POST",
    path: "/v1/runs/{name}/promote",
    summary: "Make a run the default, and bring the files that arrived meanwhile into it",
    access: "operate",
    body: z.strictObject({
      force: z
        .boolean()
        .default(false)
        .describe("Even if the run is unfinished, or lacks occultations that the default has"),
      token: tokenSchema,
    }),
    response: promotionSchema,
    handle: ({ services, params, body }) => promote(services, params.name, body),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/runs/undo-promotion",
    summary: "Go back to the run that was the default before, and bring it up to date",
    access: "operate",
    body: z.object({ token: tokenSchema }),
    response: promotionSchema,
    handle: ({ services, body }) => undoPromotion(services, body),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/runs/{name}/delete",
    summary: "Delete a run that is not the default; or without confirm, say what that removes or how far it has come",
    access: "operate",
    body: deletionRequestSchema,
    response: deletionSchema,
    handle: ({ services, params, body }) => deleteRun(services, params.name, body),
  }),
];
