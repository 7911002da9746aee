import { z } from "zod";
import { MOST_IDS_WITHDRAWN, withdrawalSchema, withdrawalStepSchema } from "../../../model/withdrawal.ts";
import { isId } from "../../../storage/cloud/occultations.ts";
import { getWithdrawal, liftWithdrawal, listWithdrawals } from "../../../storage/cloud/withdrawals.ts";
import { withdraw } from "../../../use-cases/withdraw/withdraw.ts";
import { decodeCursor, encodeCursor, pagingParameters } from "../paging.ts";
import { defineRoute } from "../route.ts";

/** The time budget of one request, well within the API's timeout of 29 s. */
const WORK_MS = 12_000;

const token = z.string().regex(/^[\w-]{1,64}$/, "A token has up to 64 letters, digits, dashes and underscores");
const id = z.string().refine(isId, "An id reads like cosmic1c1-G02-200901070042");
const position = z.object({ token, run: z.string(), after: z.string().regex(/^\d{12}#[\w-]+$/) });

export const withdrawalRoutes = [
  defineRoute({
    method: "POST",
    path: "/v1/withdrawals",
    summary: "Remove occultations from every run, by id or by source; without `confirm`, only count them",
    access: "operate",
    body: z.strictObject({
      ids: z.array(id).min(1).max(MOST_IDS_WITHDRAWN).optional(),
      source: z
        .string()
        .min(1)
        .max(2000)
        .optional()
        .describe("An object, a member (KEY#NAME) or a folder: a key of the inbox, or an s3:// URL"),
      confirm: z.boolean().default(false),
      token: token.optional().describe("Of the caller's choice. A repeated call with it does not act twice"),
      cursor: pagingParameters.cursor,
    }),
    response: withdrawalStepSchema,
    async handle({ services, body: { cursor, ...request } }) {
      const untilMs = Date.now() + WORK_MS;
      const { next, ...step } = await withdraw(
        services,
        request,
        decodeCursor(position, cursor),
        () => Date.now() > untilMs,
      );
      return { ...step, nextCursor: encodeCursor(next) };
    },
  }),
  defineRoute({
    method: "GET",
    path: "/v1/withdrawals",
    summary: "The withdrawals in force, oldest first",
    access: "operate",
    response: z.object({ items: z.array(withdrawalSchema) }),
    handle: async ({ services }) => ({ items: await listWithdrawals(services) }),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/withdrawals/lift",
    summary: "End a withdrawal, so that its files can be processed again",
    access: "operate",
    body: z.strictObject({ token }),
    response: z.object({ lifted: withdrawalSchema.nullable().describe("Null when none with the token was in force") }),
    async handle({ services, body }) {
      const lifted = await getWithdrawal(services, body.token);
      await liftWithdrawal(services, body.token);
      return { lifted };
    },
  }),
];
