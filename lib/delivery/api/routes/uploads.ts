import { randomUUID } from "node:crypto";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { z } from "zod";
import { getFileStatuses } from "../../../storage/cloud/files.ts";
import { PROBE_PREFIX } from "../../../storage/cloud/resources.ts";
import { LINK_LIFETIME_S } from "../respond.ts";
import { defineRoute } from "../route.ts";

/** S3's limit for a single PUT. */
const LARGEST_UPLOAD_BYTES = 5 * 2 ** 30;

export const uploadTicketSchema = z.object({
  key: z.string(),
  url: z.string().describe("PUT the file's bytes here, unsigned, within the hour"),
  previousArrivedAt: z.string().nullable().describe("A status with this arrivedAt is that of an earlier upload"),
});

export type UploadTicket = z.infer<typeof uploadTicketSchema>;

/**
 * Makes a file name into one segment of a key. Only slashes, control characters, lone surrogates and the names "." and
 * ".." are replaced, because they would form a path or break a URL or an S3 listing.
 */
function keySegment(name: string): string {
  return name.replace(/[/\\\p{Cc}\p{Cs}]/gu, "_").replace(/^\.{1,2}$/, "_");
}

export const uploadRoutes = [
  defineRoute({
    method: "POST",
    path: "/v1/uploads",
    summary: "A link for putting one file or bundle into the inbox",
    access: "operate",
    body: z.strictObject({
      name: z.string().min(1).max(255),
      sha256: z.hash("sha256").optional().describe("With it, the same file always gets the same key"),
      sizeBytes: z
        .number()
        .min(0)
        .max(LARGEST_UPLOAD_BYTES, "An upload has at most 5 GiB: split the bundle")
        .optional(),
      probe: z.boolean().default(false).describe("A health check: analysed into the run _probe, and never counted"),
    }),
    response: uploadTicketSchema,
    status: 201,
    async handle({ services, body }) {
      // Centres reuse names between versions, so the name alone would let one upload overwrite another.
      const folder = (body.sha256?.toLowerCase() ?? randomUUID().replaceAll("-", "")).slice(0, 16);
      const key = `${body.probe ? PROBE_PREFIX : "uploads/"}${folder}/${keySegment(body.name)}`;
      const [previous] = await getFileStatuses(services, [{ bucket: services.inboxBucket, key }]);
      const put = new PutObjectCommand({ Bucket: services.inboxBucket, Key: key });
      const url = await getSignedUrl(services.s3, put, { expiresIn: LINK_LIFETIME_S });
      return { key, url, previousArrivedAt: previous?.arrivedAt ?? null };
    },
  }),
];
