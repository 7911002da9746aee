import type { IncomingMessage, ServerResponse } from "node:http";
import { createRequire } from "node:module";
import { buildApp } from "fauxqs";
import type { Description, ObjectDisk, ObjectRecord } from "./disk.ts";

/*
 * This file holds every use of fauxqs's internals, for which its version is pinned. The public `startFauxqs` listens
 * on every network interface. `buildApp` opens no port, but persists data only through stores that are not exported.
 */

export interface MultipartUpload extends Description {
  key: string;
  bucket: string;
}

export interface S3Store {
  persistence: ObjectDisk;
  createBucket(name: string): void;
  hasBucket(name: string): boolean;
  peekObject(bucket: string, key: string): ObjectRecord | undefined;
  /** Throws if the object does not exist. */
  headObject(bucket: string, key: string): ObjectRecord;
  deleteObject(bucket: string, key: string): void;
  restoreObject(bucket: string, record: ObjectRecord): void;
  fireObjectEvent(bucket: string, key: string, event: string, size: number, etag: string): void;
  listObjects(
    bucket: string,
    options?: ListOptions,
  ): { objects: ObjectRecord[]; commonPrefixes: string[]; isTruncated: boolean };
  getMultipartUpload(uploadId: string): MultipartUpload | undefined;
  abortMultipartUpload(uploadId: string): void;
}

export interface ListOptions {
  prefix?: string;
  delimiter?: string;
  maxKeys?: number;
  startAfter?: string;
  marker?: string;
}

interface SqsStore {
  persistence: QueueDisk;
  allQueues(): Iterable<{ persistence: QueueDisk }>;
}

interface QueueDisk {
  db: { exec(sql: string): void };
  loadSqsQueues(store: SqsStore): void;
  close(): void;
}

const internal = createRequire(import.meta.resolve("fauxqs"));

export const BaseS3Store: new () => S3Store = internal("./s3/s3Store.js").S3Store;
export const S3Error: new (
  code: string,
  message: string,
  status: number,
) => Error & { statusCode: number; toXml(): string } = internal("./common/errors.js").S3Error;

export const notImplemented = (what: string) =>
  new S3Error("NotImplemented", `${what} is not implemented by the S3 of limbscan serve. Nothing was changed.`, 501);

export interface Fauxqs {
  handle(request: IncomingMessage, response: ServerResponse): void;
  /** Like `handle`, for a request whose body has already been read. */
  replay(request: IncomingMessage, body: Buffer, response: ServerResponse): Promise<void>;
  close(): Promise<void>;
}

/** S3 over `s3Store`, and SQS with its messages kept in `dataDir`. It listens nowhere: the caller passes it requests. */
export async function createFauxqs(dataDir: string, s3Store: S3Store): Promise<Fauxqs> {
  const sqsStore: SqsStore = new (internal("./sqs/sqsStore.js").SqsStore)();
  const disk: QueueDisk = new (internal("./persistence.js").PersistenceManager)(dataDir);
  disk.db.exec("PRAGMA synchronous = NORMAL");
  // The consumers of in-flight messages ended with the previous process, so those messages become visible at once.
  disk.db.exec("UPDATE sqs_messages SET receipt_handle = NULL, visibility_deadline = NULL");
  disk.loadSqsQueues(sqsStore);
  for (const holder of [sqsStore, ...sqsStore.allQueues()]) holder.persistence = disk;

  const app = buildApp({ logger: false, stores: { sqsStore, s3Store } } as unknown as Parameters<typeof buildApp>[0]);
  await app.ready();
  return {
    handle: (request, response) => app.routing(request, response),
    async replay({ method, url, headers }, payload, response) {
      const { "transfer-encoding": _, "content-length": __, ...kept } = headers;
      const reply = await app.inject({ method: method as "PUT" | "POST", url, headers: kept, payload });
      response.writeHead(reply.statusCode, reply.headers).end(reply.rawPayload);
    },
    async close() {
      await app.close();
      disk.close();
    },
  };
}
