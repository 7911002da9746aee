import { randomUUID } from "node:crypto";
import { GetObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { PREFIX } from "../../storage/cloud/resources.ts";
import type { Services } from "../../storage/cloud/services.ts";
import type { Reply } from "./route.ts";

export interface HttpResponse {
  statusCode: number;
  headers: Record<string, string>;
  body: string;
  isBase64Encoded?: boolean;
}

export const LINK_LIFETIME_S = 3600;

const SAFE_HEADERS = { "x-content-type-options": "nosniff", "cache-control": "no-store" };

/** A link that lets its holder download an object of the data bucket for a while. */
export function downloadLink(services: Services, key: string): Promise<string> {
  const get = new GetObjectCommand({ Bucket: services.dataBucket, Key: key });
  return getSignedUrl(services.s3, get, { expiresIn: LINK_LIFETIME_S });
}

/** Sends a small answer as it is, and a large one as a redirect to a temporary object. */
export async function respond(services: Services, reply: Reply): Promise<HttpResponse> {
  const disposition = reply.filename && `attachment; filename="${reply.filename.replace(/[^\w.-]/g, "_")}"`;
  if (Buffer.byteLength(reply.body) > reply.largestInlineBytes) {
    const Key = `${PREFIX.temporary}${randomUUID()}`;
    await services.s3.send(
      new PutObjectCommand({
        Bucket: services.dataBucket,
        Key,
        Body: reply.body,
        ContentType: reply.contentType,
        ContentDisposition: disposition,
      }),
    );
    return { statusCode: 303, headers: { ...SAFE_HEADERS, location: await downloadLink(services, Key) }, body: "" };
  }
  const headers = {
    ...SAFE_HEADERS,
    "content-type": reply.contentType,
    ...(disposition && { "content-disposition": disposition }),
  };
  if (typeof reply.body === "string") return { statusCode: reply.status, headers, body: reply.body };
  return { statusCode: reply.status, headers, body: Buffer.from(reply.body).toString("base64"), isBase64Encoded: true };
}
