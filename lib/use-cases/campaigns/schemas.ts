import { z } from "zod";
import { archiveQuerySchema } from "../../model/archive.ts";
import { coverageSchema } from "../../model/archive-days.ts";
import { fileCountsSchema, problemSchema } from "../../model/file-status.ts";

export const runNameSchema = z
  .string()
  .regex(
    /^[a-z0-9][a-z0-9._-]{0,63}$/i,
    "A run's name is up to 64 letters, digits, '.', '_' or '-', and starts with a letter or digit",
  );

export const tokenSchema = z
  .string()
  .regex(/^[\w.:-]{1,64}$/, "A token is up to 64 letters, digits, '.', ':', '_' or '-'")
  .optional()
  .describe("Any unique text, such as a UUID. A repetition of the request with the same token has no further effect");

const noticesSchema = z
  .array(z.string())
  .describe("Retired parameters, sources that were left out, and limits of the source");

const daysSchema = coverageSchema.optional().describe("For the public archive: the days with files, and those without");

/** The `source` of a campaign over all the sources of a run. */
export const sourcesOf = (run: string) => `the sources of run "${run}"`;

export const sourceSchema = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("inbox") }),
  z.strictObject({ type: z.literal("prefix"), url: z.string().max(1100).describe("s3://bucket/prefix") }),
  z.strictObject({
    type: z.literal("keys"),
    keys: z.array(z.string().min(1)).optional().describe("Keys, or s3:// URLs"),
    list: z.uuid().optional().describe("In place of keys: the id from POST /v1/campaigns/key-lists"),
    bucket: z.string().min(3).max(63).optional().describe("Of the plain keys; the inbox if absent"),
  }),
  archiveQuerySchema.extend({ type: z.literal("archive") }),
  z.strictObject({ type: z.literal("run"), run: runNameSchema.describe("Take all the sources that this run had") }),
]);

export const startRequestSchema = z.strictObject({
  run: runNameSchema,
  parameters: z.record(z.string(), z.number()).default({}).describe("Those that differ from the defaults"),
  source: z
    .preprocess((given) => (typeof given === "string" ? { type: "prefix", url: given } : given), sourceSchema)
    .optional()
    .describe("The inbox if absent. An s3:// URL alone stands for a prefix"),
  concurrency: z
    .number()
    .int()
    .min(1)
    .max(10_000)
    .optional()
    .describe("Most workers at once; all that are free if absent"),
  profiles: z
    .boolean()
    .optional()
    .describe("False keeps summaries alone. If absent, as the run has it; true for a new run"),
  token: tokenSchema,
  dryRun: z.boolean().default(false).describe("Only count the files and estimate the cost"),
  cursor: z.string().max(30_000).optional().describe("The nextCursor of a dry run that has not finished counting"),
});

export const dryRunSchema = z.object({
  dryRun: z.literal(true),
  run: z.string(),
  source: z.string(),
  files: z.number(),
  bytes: z.number(),
  missing: z.number().describe("Listed keys that name no readable object"),
  days: daysSchema,
  estimatedOccultations: z.number().describe("One a file; for a bundle, by its size"),
  estimatedCostUsd: z.number().describe("On AWS at list prices, without storage"),
  notices: noticesSchema,
  nextCursor: z.string().nullable().describe("Until it is null, these are the totals so far"),
});

export const causeSchema = z.object({
  code: z.string(),
  count: z.number().describe("Files, and members of bundles"),
  example: z.object({ source: z.string(), message: z.string() }),
});

export const campaignSchema = z.object({
  id: z.string(),
  run: z.string(),
  source: z.string(),
  isCatchUp: z.boolean().describe("A promotion started it, for the files that arrived meanwhile"),
  status: z.enum(["listing", "running", "completed", "cancelled", "failed"]),
  error: z.string().nullable().describe("Why the campaign as a whole failed"),
  attempt: z.number().describe("1, and one more with each retry"),
  concurrency: z.number(),
  createdAt: z.string(),
  endedAt: z.string().nullable(),
  files: z
    .object({
      total: z.number(),
      processed: z.number(),
      refused: z.number(),
      failed: z.number(),
      remaining: z.number(),
    })
    .describe(
      "Data files of the source; a bundle is one. The last four add up to the total, which grows while listing and loses what is skipped",
    ),
  bytes: z.number(),
  days: daysSchema,
  counts: fileCountsSchema,
  filesPerS: z.number().nullable(),
  timeLeftS: z.number().nullable(),
  causes: z.array(causeSchema).describe("Of what was refused or failed, commonest first"),
  notices: noticesSchema,
});

export const failureSchema = z.object({
  source: z.string(),
  bucket: z.string(),
  key: z.string(),
  member: z.string().nullable(),
  status: z.enum(["refused", "failed"]),
  error: problemSchema,
});

export const runSchema = z.object({
  name: z.string(),
  isDefault: z.boolean().describe("Queries without `run` read it, and new arrivals go to it"),
  algorithmVersion: z.string(),
  parameters: z.record(z.string(), z.number()),
  changedParameters: z.record(z.string(), z.number()).describe("Those that differ from this release's defaults"),
  createdAt: z.string(),
  profiles: z.boolean().describe("False when it keeps summaries alone"),
  isBeingDeleted: z.boolean(),
});

export const deletionRequestSchema = z.strictObject({
  confirm: z.boolean().default(false).describe("Without it nothing changes, and the answer says what would be removed"),
  createdAt: z
    .string()
    .optional()
    .describe("Of the run that is meant. Once that is gone the answer is 'deleted', whatever has its name by then"),
});

export const deletionSchema = z.object({
  run: z.string(),
  createdAt: z.string().nullable(),
  status: z
    .enum(["planned", "deleting", "failed", "deleted"])
    .describe("A failed one goes on when it is confirmed again"),
  error: z.string().nullable(),
  removedRecords: z.number().nullable().describe("While deleting: items of the table so far"),
  contents: z
    .object({
      occultations: z.number(),
      notInDefault: z.number().describe("Those of them that the default run lacks"),
      exact: z.boolean().describe("False when there was time to count only so many"),
      profiles: z.boolean(),
      days: z.number(),
      exports: z.number().describe("Parquet files"),
      campaigns: z.number(),
      isFormerDefault: z.boolean().describe("An undo could have gone back to it"),
    })
    .nullable()
    .describe("What a planned deletion would remove"),
});

export const promotionSchema = z.object({
  run: z.string().describe("The default now"),
  previous: z.string().nullable().describe("What undoing would go back to"),
  warnings: z.array(z.string()),
  catchUp: campaignSchema.nullable().describe("Brings the files that arrived meanwhile into the run"),
});

const changeSchema = z.object({ gained: z.number(), lost: z.number(), kept: z.number() });

const shiftSchema = z.object({
  count: z.number().describe("Pairs with a value in both runs"),
  changed: z.number(),
  mean: z.number().nullable().describe("Of the run's value minus the base's"),
  rms: z.number().nullable(),
  largest: z.object({ id: z.string(), shift: z.number() }).nullable(),
});

export const comparisonSchema = z.object({
  run: z.string(),
  base: z.string(),
  parameters: z.array(z.object({ name: z.string(), base: z.number().nullable(), run: z.number().nullable() })),
  algorithmVersions: z.object({ base: z.string(), run: z.string() }),
  occultations: z.object({ common: z.number(), onlyInBase: z.number(), onlyInRun: z.number() }),
  detections: changeSchema.describe("Of sporadicE.detected. This and all below count the common occultations"),
  eligible: changeSchema,
  locatedLayers: changeSchema,
  heightShiftKm: shiftSchema.describe("Of the layers that both runs locate"),
  meanYShift: shiftSchema,
  examples: z.object({ gained: z.array(z.string()), lost: z.array(z.string()) }).describe("The first few detections"),
  days: z.object({ compared: z.number(), total: z.number() }),
  nextCursor: z.string().nullable().describe("Until it is null, these are the totals so far"),
});

export type Source = z.output<typeof sourceSchema>;
export type StartRequest = z.output<typeof startRequestSchema>;
export type DryRun = z.infer<typeof dryRunSchema>;
export type Cause = z.infer<typeof causeSchema>;
export type Campaign = z.infer<typeof campaignSchema>;
export type CampaignFailure = z.infer<typeof failureSchema>;
export type RunView = z.infer<typeof runSchema>;
export type DeletionRequest = z.output<typeof deletionRequestSchema>;
export type Deletion = z.infer<typeof deletionSchema>;
export type Promotion = z.infer<typeof promotionSchema>;
export type Comparison = z.infer<typeof comparisonSchema>;

export const isActive = ({ status }: Pick<Campaign, "status">) => status === "listing" || status === "running";

/** Whether the campaign left nothing that a retry could mend. Refused files are faults of the input. */
export const isWhole = ({ status, files }: Campaign) => status === "completed" && files.failed === 0;
