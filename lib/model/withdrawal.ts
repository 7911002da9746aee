import { z } from "zod";

export const MOST_IDS_WITHDRAWN = 1000;

export const withdrawalSchema = z.object({
  token: z.string().describe("Names the withdrawal"),
  ids: z.array(z.string()).nullable(),
  source: z.string().nullable().describe("An object, a bundle's member or a folder, as summaries name their source"),
  at: z.string().describe("It covers the objects that had arrived by this time"),
});

export const removalSchema = z.object({
  run: z.string(),
  removed: z.number().describe("Occultations that leave the run"),
  replaced: z.number().describe("Occultations of which a copy from another source counts instead"),
  copies: z.number().describe("Copies that go, counting or not"),
  ids: z.array(z.string()).describe("The first few of the occultations"),
});

export const withdrawalStepSchema = z.object({
  withdrawal: withdrawalSchema.nullable().describe("Null when nothing was changed, for want of `confirm`"),
  runs: z.array(removalSchema).describe("What this call found"),
  nextCursor: z.string().nullable().describe("Unless null, call again with it as `cursor`"),
});

export type Withdrawal = z.infer<typeof withdrawalSchema>;
export type Removal = z.infer<typeof removalSchema>;
export type WithdrawalStep = z.infer<typeof withdrawalStepSchema>;
