import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";

/** The headers and user metadata that were given when an object was written. */
export interface Description {
  contentType: string;
  contentEncoding?: string;
  contentDisposition?: string;
  contentLanguage?: string;
  cacheControl?: string;
  metadata: Record<string, string>;
}

/** An object as the S3 emulator knows it. */
export interface ObjectRecord extends Description {
  key: string;
  body: Buffer;
  contentLength: number;
  etag: string;
  lastModified: Date;
  checksumAlgorithm?: string;
  checksumValue?: string;
  checksumType?: string;
}

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS buckets (name TEXT PRIMARY KEY);
  CREATE TABLE IF NOT EXISTS objects (bucket TEXT, key TEXT, file TEXT, record TEXT, PRIMARY KEY (bucket, key))`;

/**
 * The objects of the local S3: an SQLite index, and a randomly named file for each body. A body is written completely
 * before the index refers to it, so a crash leaves either the old object or the new one. The stores of fauxqs are not
 * used, because they either limit an object's size, or use keys as paths and overwrite files in place.
 */
export class ObjectDisk {
  readonly #db: DatabaseSync;
  readonly #folder: string;

  /** Takes an exclusive lock on the index. The operating system releases the lock however the process ends. */
  constructor(dataDir: string) {
    this.#folder = join(dataDir, "objects");
    mkdirSync(this.#folder, { recursive: true });
    this.#db = new DatabaseSync(join(dataDir, "objects.sqlite"));
    try {
      this.#db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
      this.#db.exec(`BEGIN EXCLUSIVE; ${SCHEMA}; COMMIT`);
    } catch (error) {
      this.#db.close();
      if (!/locked/.test(String(error))) throw error;
      throw new Error(
        `The data folder ${dataDir} is in use by another limbscan serve. Stop it, or give another --data.`,
      );
    }
    this.#removeStrayFiles();
  }

  #removeStrayFiles(): void {
    const named = new Set(
      this.#db
        .prepare("SELECT file FROM objects")
        .all()
        .map((row) => row.file),
    );
    for (const file of readdirSync(this.#folder)) if (!named.has(file)) this.removeFile(file);
  }

  newFile(): string {
    return randomUUID();
  }

  pathOf(file: string): string {
    return join(this.#folder, file);
  }

  removeFile(file: string): void {
    rmSync(this.pathOf(file), { force: true });
  }

  fileOf(bucket: string, key: string): string | undefined {
    return this.#db.prepare("SELECT file FROM objects WHERE bucket = ? AND key = ?").get(bucket, key)?.file as
      | string
      | undefined;
  }

  /** Makes a finished file the body of an object. */
  commit(bucket: string, { body: _, ...record }: ObjectRecord, file: string): void {
    const replaced = this.fileOf(bucket, record.key);
    this.#db.prepare("REPLACE INTO objects VALUES (?, ?, ?, ?)").run(bucket, record.key, file, JSON.stringify(record));
    if (replaced) this.removeFile(replaced);
  }

  buckets(): string[] {
    return this.#db
      .prepare("SELECT name FROM buckets")
      .all()
      .map((row) => row.name as string);
  }

  /** A bucket's objects from `firstKey` on, without their bodies. Keys are in byte order, as in S3. */
  *records(bucket: string, firstKey = ""): Generator<ObjectRecord> {
    const query = this.#db.prepare("SELECT record FROM objects WHERE bucket = ? AND key >= ? ORDER BY key");
    for (const row of query.iterate(bucket, firstKey)) {
      const record = JSON.parse(row.record as string);
      yield { ...record, body: Buffer.alloc(0), lastModified: new Date(record.lastModified) };
    }
  }

  close(): void {
    this.#db.close();
  }

  // The remaining methods implement the persistence interface of fauxqs, which fixes their names.

  insertBucket(name: string): void {
    this.#db.prepare("REPLACE INTO buckets VALUES (?)").run(name);
  }

  deleteBucket(name: string): void {
    this.#db.prepare("DELETE FROM buckets WHERE name = ?").run(name);
  }

  upsertObject(bucket: string, record: ObjectRecord): void {
    const file = this.newFile();
    writeFileSync(this.pathOf(file), record.body);
    this.commit(bucket, record, file);
  }

  readBody(bucket: string, key: string): Buffer {
    const file = this.fileOf(bucket, key);
    if (!file) throw new Error(`The index has no body for ${bucket}/${key}.`);
    return readFileSync(this.pathOf(file));
  }

  deleteObject(bucket: string, key: string): void {
    const file = this.fileOf(bucket, key);
    this.#db.prepare("DELETE FROM objects WHERE bucket = ? AND key = ?").run(bucket, key);
    if (file) this.removeFile(file);
  }

  /**
   * These three store nothing: `serve` sets the notifications at each start, and a client repeats an unfinished
   * multipart upload.
   */
  saveBucketNotificationConfiguration(): void {}
  insertMultipartUpload(): void {}
  deleteMultipartUpload(): void {}
}
