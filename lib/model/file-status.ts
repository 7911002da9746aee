import { z } from "zod";

/** `pending` is on its way or between tries; `skipped` is for members of a bundle that are no data files. */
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
  source: z.string().describe("As in the summaries that came from it"),
  status: z.enum(FILE_STATUSES),
  error: problemSchema.nullable().describe("The reason, or the first one when only a part was not processed"),
  run: z.string().nullable().describe("The run that it was ingested into, which may have been deleted since"),
  bundle: z.boolean(),
  ids: z.array(z.string()).describe("Its first 100 occultations"),
  links: z
    .array(z.object({ id: z.string(), run: z.string().nullable() }))
    .optional()
    .describe("Its first 3 occultations, each with a run that has it: the default, else the file's own, else null"),
  refusedMembers: z
    .array(refusedMemberSchema)
    .optional()
    .describe("The first 10 members of a bundle that were refused or failed"),
  supersededBy: z
    .array(z.object({ id: z.string(), source: z.string() }))
    .optional()
    .describe("Its occultations of which another copy counts now, with that copy's source. A bundle's members tell"),
  withdrawn: z.array(z.string()).optional().describe("Its occultations that have been withdrawn since"),
  counts: fileCountsSchema,
  arrivedAt: z.string(),
  updatedAt: z.string(),
});

export type Problem = z.infer<typeof problemSchema>;
export type RefusedMember = z.infer<typeof refusedMemberSchema>;
export type FileCounts = z.infer<typeof fileCountsSchema>;
export type FileStatus = z.infer<typeof fileStatusSchema>;
