import { z } from "zod";

/** `pending`: not yet processed, or awaiting a retry. `skipped`: a member of a bundle that is not a data file. */
export const FILE_STATUSES = ["pending", "processed", "refused", "failed", "skipped"] as const;

export const problemSchema = z.object({ code: z.string(), message: z.string() });

export const fileCountsSchema = z
  .object({ processed: z.number(), refused: z.number(), failed: z.number(), skipped: z.number() })
  .describe("Occultations processed, and records or members that were not");

export const refusedMemberSchema = z.object({ member: z.string(), error: problemSchema });

export const fileStatusSchema = z.object({
  bucket: z.string(),
  key: z.string(),
  member: z.string().nullable().describe("The name inside a bundle; null for the upload itself"),
  source: z.string().describe("The source that summaries from this file name"),
  status: z.enum(FILE_STATUSES),
  error: problemSchema
    .nullable()
    .describe("Why the file was not processed; the first reason, if only parts of it were not"),
  run: z.string().nullable().describe("The run that it was ingested into, which may have been deleted since"),
  bundle: z.boolean(),
  ids: z.array(z.string()).describe("The ids of the file's first 100 occultations"),
  links: z
    .array(z.object({ id: z.string(), run: z.string().nullable() }))
    .optional()
    .describe(
      "The file's first 3 occultations, each with a run that holds it: the default run, else the file's own run, else null",
    ),
  refusedMembers: z
    .array(refusedMemberSchema)
    .optional()
    .describe("The first 10 members of a bundle that were refused or failed"),
  supersededBy: z
    .array(z.object({ id: z.string(), source: z.string() }))
    .optional()
    .describe(
      "The file's occultations for which a better copy is used, with that copy's source. For a bundle, see its members",
    ),
  withdrawn: z.array(z.string()).optional().describe("The file's occultations that were later withdrawn"),
  counts: fileCountsSchema,
  arrivedAt: z.string(),
  updatedAt: z.string(),
});

export type Problem = z.infer<typeof problemSchema>;
export type RefusedMember = z.infer<typeof refusedMemberSchema>;
export type FileCounts = z.infer<typeof fileCountsSchema>;
export type FileStatus = z.infer<typeof fileStatusSchema>;
