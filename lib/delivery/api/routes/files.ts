import pMap from "p-map";
import { z } from "zod";
import { NotFound } from "../../../model/errors.ts";
import { FILE_STATUSES, type FileStatus, fileStatusSchema } from "../../../model/file-status.ts";
import { getFileStatuses, listFiles, listUpload, type ObjectRef } from "../../../storage/cloud/files.ts";
import { KEYS_A_REQUEST } from "../../../storage/cloud/resources.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { withCurrentState } from "../../../use-cases/ingest/current-state.ts";
import { retryFile } from "../../../use-cases/ingest/file-reports.ts";
import { decodeCursor, encodeCursor, pageOf, pagingParameters } from "../paging.ts";
import { choice, defineRoute } from "../route.ts";

const key = z
  .string()
  .min(1)
  .refine((text) => Buffer.byteLength(text) <= 1024, "An S3 key has at most 1,024 bytes");
const bucket = z.string().min(3).max(63).optional().describe("The bucket of the keys; the inbox if absent");
const keys = z.array(key).min(1).max(KEYS_A_REQUEST);
const position = z.string().regex(/^[\w:.#-]{0,64}$/);

function objects(services: Services, body: { keys: string[]; bucket?: string }): ObjectRef[] {
  return [...new Set(body.keys)].map((key) => ({ bucket: body.bucket ?? services.inboxBucket, key }));
}

async function namedFiles(services: Services, named: ObjectRef[]): Promise<FileStatus[]> {
  const files = await getFileStatuses(services, named);
  const missing = named.find(({ key }) => !files.some((file) => file.key === key));
  if (missing) throw new NotFound(`No file has arrived under the key "${missing.key}". GET /v1/files lists the keys.`);
  return files;
}

export const fileRoutes = [
  defineRoute({
    method: "GET",
    path: "/v1/files",
    summary: "Uploads and what became of them, latest first, with the refused and failed members of bundles",
    access: "operate",
    query: z.object({
      status: choice(FILE_STATUSES).optional(),
      key: key.optional().describe("Only this upload, followed by every member if it is a bundle"),
      bucket,
      ...pagingParameters,
    }),
    response: pageOf(fileStatusSchema),
    async handle({ services, query: { status, key, bucket = services.inboxBucket, limit, cursor } }) {
      const from = decodeCursor(position, cursor);
      const page =
        key === undefined
          ? await listFiles(
              services,
              status ? [status] : FILE_STATUSES.filter((s) => s !== "skipped"),
              limit,
              from || undefined,
            )
          : await listUpload(services, { bucket, key }, limit, from);
      return {
        items: await withCurrentState(
          services,
          page.items.filter((file) => !status || file.status === status),
        ),
        nextCursor: encodeCursor(page.position),
      };
    },
  }),
  defineRoute({
    method: "POST",
    path: "/v1/files/status",
    summary: "The status of several uploads; those that have not arrived yet are left out",
    access: "operate",
    body: z.strictObject({ keys, bucket }),
    response: z.object({ items: z.array(fileStatusSchema) }),
    handle: async ({ services, body }) => ({
      items: await withCurrentState(services, await getFileStatuses(services, objects(services, body))),
    }),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/files/retry",
    summary: "Queue the named uploads again, or with no keys a page of the failed ones",
    access: "operate",
    body: z.strictObject({ keys: keys.optional(), bucket, cursor: pagingParameters.cursor }),
    response: pageOf(fileStatusSchema.pick({ bucket: true, key: true })),
    status: 202,
    async handle({ services, body: { keys, bucket, cursor } }) {
      const page = keys
        ? { items: await namedFiles(services, objects(services, { keys, bucket })), position: null }
        : await listFiles(services, ["failed"], KEYS_A_REQUEST, decodeCursor(position, cursor) || undefined);
      const uploads = page.items.filter((file) => file.member === null);
      await pMap(uploads, (file) => retryFile(services, file), { concurrency: 16 });
      return { items: uploads.map(({ bucket, key }) => ({ bucket, key })), nextCursor: encodeCursor(page.position) };
    },
  }),
];
