import type { z } from "zod";
import { pageOf } from "../delivery/api/paging.ts";
import { summarySchema } from "../model/summary.ts";

export const searchAnswerSchema = pageOf(summarySchema);

export type SearchAnswer = z.infer<typeof searchAnswerSchema>;
