import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { UploadTicket } from "../../lib/delivery/api/routes/uploads.ts";
import { messageOf } from "../../lib/model/errors.ts";
import type { FileStatus } from "../../lib/model/file-status.ts";
import { KEYS_A_REQUEST } from "../../lib/storage/cloud/resources.ts";
import type { ApiClient } from "./api-client.ts";

export interface Upload {
  name: string;
  size: number;
  /** Called once for the checksum, and again for each try. */
  open(): Readable;
  probe?: boolean;
}

const PUT_ATTEMPTS = 4;

export const fileUpload = (name: string, path: string, size: number): Upload => ({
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
  for await (const chunk of file.open()) hash.update(chunk);
  const request = { name: file.name, sizeBytes: file.size, sha256: hash.digest("hex"), probe: file.probe };
  const ticket = await api.post<UploadTicket>("/v1/uploads", request);
  for (let attempt = 1; ; attempt++) {
    const outcome = await put(ticket.url, file).catch(messageOf);
    if (outcome === 200) return ticket;
    if (attempt === PUT_ATTEMPTS || (typeof outcome === "number" && outcome < 500)) {
      throw new Error(
        `The inbox did not take ${file.name} (${typeof outcome === "number" ? `HTTP ${outcome}` : outcome}).`,
      );
    }
    await sleep(200 * 2 ** attempt);
  }
}

/** Not `fetch`, which keeps a copy of a streamed body in memory. */
function put(url: string, file: Upload): Promise<number> {
  return new Promise((resolve, reject) => {
    const headers = { "content-length": file.size, "content-type": "application/octet-stream" };
    const request = (url.startsWith("https:") ? httpsRequest : httpRequest)(
      url,
      { method: "PUT", headers },
      (response) => resolve(response.resume().statusCode ?? 0),
    );
    request.on("error", reject).setTimeout(120_000, () => request.destroy(new Error("the connection stalled")));
    pipeline(file.open(), request).catch(reject);
  });
}

export interface WaitOptions {
  /** Of the keys, if not the inbox. */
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
  // Of two tickets for one key, the first knows what was there before either.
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
