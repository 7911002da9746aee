import { z } from "zod";

export const MOST_IDS_WITHDRAWN = 1000;

export const withdrawalSchema = z.object({
  token: z.string().describe("Names the withdrawal"),
  ids: z.array(z.string()).nullable(),
  source: z.string().nullable().describe("An object, a bundle's member or a folder, as summaries name their source"),
  at: z.string().describe("The withdrawal covers the objects that had arrived by this time"),
});

export const removalSchema = z.object({
  run: z.string(),
  removed: z.number().describe("Occultations that leave the run"),
  replaced: z.number().describe("Occultations for which a copy from another source is used instead"),
  copies: z.number().describe("Copies removed, whether or not they were the ones in use"),
  ids: z.array(z.string()).describe("The first few of the occultations"),
});

export const withdrawalStepSchema = z.object({
  withdrawal: withdrawalSchema.nullable().describe("Null if nothing was changed, because `confirm` was not given"),
  runs: z.array(removalSchema).describe("What this call found"),
  nextCursor: z.string().nullable().describe("Unless null, call again with it as `cursor`"),
});

export type Withdrawal = z.infer<typeof withdrawalSchema>;
export type Removal = z.infer<typeof removalSchema>;
export type WithdrawalStep = z.infer<typeof withdrawalStepSchema>;
