import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { UploadTicket } from "../../lib/delivery/api/routes/uploads.ts";
import type { FileStatus } from "../../lib/model/file-status.ts";
import { KEYS_A_REQUEST } from "../../lib/storage/cloud/resources.ts";
import { exchange } from "../../lib/storage/http/exchange.ts";
import { commandRetries } from "../../lib/storage/http/reach.ts";
import { withRetries } from "../../lib/storage/http/retry.ts";
import type { ApiClient } from "./api-client.ts";

export interface Upload {
  name: string;
  size: number;
  /** Called once for the checksum, and again for each try. */
  open(): Readable;
  probe?: boolean;
}

export const fileUpload = (name: string, path: string | Buffer, size: number): Upload => ({
  name,
  size,
  open: () => createReadStream(path),
});
export const bytesUpload = (name: string, bytes: Uint8Array): Upload => ({
  name,
  size: bytes.length,
  open: () => Readable.from([bytes]),
});

export async function upload(api: ApiClient, file: Upload): Promise<UploadTicket> {
  const hash = createHash("sha256");
  for await (const chunk of readUnchanged(file)) hash.update(chunk);
  const request = { name: file.name, sizeBytes: file.size, sha256: hash.digest("hex"), probe: file.probe };
  const newTicket = () => api.post<UploadTicket>("/v1/uploads", request);
  // The first ticket is the one returned. A later ticket's `previousArrivedAt` could describe this very upload, if a
  // try reached S3 but its response was lost.
  const ticket = await newTicket();
  const headers = { "content-length": String(file.size), "content-type": "application/octet-stream" };
  let tries = 0;
  const put = async () => {
    // A presigned URL expires, so each retry gets a new one.
    const { url } = tries++ === 0 ? ticket : await newTicket();
    return exchange(new URL(url), { method: "PUT", headers, body: () => Readable.from(readUnchanged(file)) });
  };
  const answer = await withRetries(new URL(ticket.url).origin, put, commandRetries());
  if (answer.ok) return ticket;
  const code = /<Code>(\w+)<\/Code>/.exec(await answer.text())?.[1];
  throw new Error(`The inbox did not take ${file.name} (HTTP ${answer.status}${code ? ` ${code}` : ""}).`);
}

/**
 * Streams the file, and throws if its size has changed. A file that is still being written would otherwise be stored
 * truncated, or leave S3 waiting for missing bytes.
 */
async function* readUnchanged(file: Upload): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of file.open()) {
    size += chunk.length;
    if (size > file.size) break;
    yield chunk;
  }
  if (size !== file.size) throw new Error(`${file.name} changed while it was read. Upload it once it is complete.`);
}

export interface WaitOptions {
  /** The bucket that holds the keys. Default: the inbox. */
  bucket?: string;
  timeoutS?: number;
  onProgress?(settled: number): void;
}

/** The final status of each upload, by key. */
export async function waitForUploads(
  api: ApiClient,
  tickets: readonly Pick<UploadTicket, "key" | "previousArrivedAt">[],
  { bucket, timeoutS = Number.POSITIVE_INFINITY, onProgress }: WaitOptions = {},
): Promise<Map<string, FileStatus>> {
  // If two tickets have the same key, the first counts, because only its `previousArrivedAt` predates both uploads.
  const waiting = new Map(tickets.toReversed().map((ticket) => [ticket.key, ticket.previousArrivedAt]));
  const settled = new Map<string, FileStatus>();
  const deadline = Date.now() + timeoutS * 1000;
  for (let pauseMs = 50; ; pauseMs = Math.min(1.5 * pauseMs, 1500)) {
    for (const keys = [...waiting.keys()]; keys.length > 0; ) {
      const { items } = await api.post<{ items: FileStatus[] }>("/v1/files/status", {
        bucket,
        keys: keys.splice(-KEYS_A_REQUEST),
      });
      const ended = items.filter((file) => file.status !== "pending" && file.arrivedAt !== waiting.get(file.key));
      for (const file of ended) {
        waiting.delete(file.key);
        settled.set(file.key, file);
      }
      onProgress?.(tickets.length - waiting.size);
      // Files are mostly done in the order of their upload, so the later ones can wait for the next round.
      if (ended.length === 0) break;
    }
    if (waiting.size === 0) return settled;
    if (Date.now() > deadline) {
      throw new Error(
        `${waiting.size} uploads have not ended after ${timeoutS} s. They go on: 'limbscan files' shows them.`,
      );
    }
    await sleep(pauseMs);
  }
}
