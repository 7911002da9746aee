import { closeSync, openSync, writeFileSync } from "node:fs";
import type { Checksum, Digests, Fields } from "./digests.ts";
import type { Description, ObjectDisk, ObjectRecord } from "./disk.ts";
import { BaseS3Store, type ListOptions, S3Error } from "./fauxqs.ts";

/** A body that is on disk already. */
export interface WrittenBody {
  file: string;
  size: number;
  md5: string;
  checksum?: Checksum;
}

/** Extends the store of fauxqs so that paged listings are correct and bodies stay on disk. */
export class DiskS3Store extends BaseS3Store {
  readonly #parts = new Map<string, Map<number, WrittenBody>>();

  constructor(disk: ObjectDisk) {
    super();
    for (const bucket of disk.buckets()) {
      this.createBucket(bucket);
      for (const record of disk.records(bucket)) this.restoreObject(bucket, record);
    }
    this.persistence = disk;
  }

  /** The base class sorts keys by locale but resumes by code unit, and so drops keys between pages. */
  override listObjects(
    bucket: string,
    { prefix = "", delimiter, maxKeys = 1000, startAfter, marker }: ListOptions = {},
  ) {
    this.requireBucket(bucket);
    const after = startAfter || marker || "";
    const first = Buffer.compare(Buffer.from(after), Buffer.from(prefix)) > 0 ? after : prefix;
    const listing = { objects: [] as ObjectRecord[], commonPrefixes: [] as string[], isTruncated: false };
    for (const record of this.persistence.records(bucket, first)) {
      if (!record.key.startsWith(prefix)) break;
      const cut = delimiter ? record.key.indexOf(delimiter, prefix.length) : -1;
      const folder = delimiter && cut >= 0 ? record.key.slice(0, cut + delimiter.length) : null;
      if ((folder ?? record.key) === after || (folder && folder === listing.commonPrefixes.at(-1))) continue;
      if (listing.objects.length + listing.commonPrefixes.length >= maxKeys) return { ...listing, isTruncated: true };
      if (folder) listing.commonPrefixes.push(folder);
      else listing.objects.push(record);
    }
    return listing;
  }

  requireBucket(bucket: string): void {
    if (!this.hasBucket(bucket)) throw new S3Error("NoSuchBucket", `There is no bucket ${bucket}.`, 404);
  }

  /** Leaves no file behind unless the body is whole and matches its digests. */
  async writeBody(chunks: AsyncIterable<Buffer>, digests: Digests, trailers?: Fields): Promise<WrittenBody> {
    const file = this.persistence.newFile();
    const descriptor = openSync(this.persistence.pathOf(file), "w");
    let size = 0;
    try {
      for await (const chunk of chunks) {
        digests.update(chunk);
        writeFileSync(descriptor, chunk);
        size += chunk.length;
      }
      return { file, size, ...digests.verify(trailers) };
    } catch (error) {
      this.persistence.removeFile(file);
      throw error;
    } finally {
      closeSync(descriptor);
    }
  }

  adoptObject(bucket: string, key: string, described: Description, body: WrittenBody, event: string): ObjectRecord {
    const { contentType, contentEncoding, contentDisposition, contentLanguage, cacheControl, metadata } = described;
    const record: ObjectRecord = {
      ...{ contentType, contentEncoding, contentDisposition, contentLanguage, cacheControl, metadata },
      key,
      etag: `"${body.md5}"`,
      body: Buffer.alloc(0),
      contentLength: body.size,
      lastModified: new Date(),
      checksumAlgorithm: body.checksum?.algorithm.toUpperCase(),
      checksumValue: body.checksum?.value,
      checksumType: body.checksum && "FULL_OBJECT",
    };
    this.persistence.commit(bucket, record, body.file);
    this.restoreObject(bucket, record);
    this.fireObjectEvent(bucket, key, `ObjectCreated:${event}`, body.size, record.etag);
    return record;
  }

  adoptPart(uploadId: string, partNumber: number, body: WrittenBody): void {
    const parts = this.#parts.get(uploadId) ?? new Map<number, WrittenBody>();
    const replaced = parts.get(partNumber);
    this.#parts.set(uploadId, parts.set(partNumber, body));
    if (replaced) this.persistence.removeFile(replaced.file);
  }

  partOf(uploadId: string, partNumber: number): WrittenBody | undefined {
    return this.#parts.get(uploadId)?.get(partNumber);
  }

  override abortMultipartUpload(uploadId: string): void {
    super.abortMultipartUpload(uploadId);
    for (const part of this.#parts.get(uploadId)?.values() ?? []) this.persistence.removeFile(part.file);
    this.#parts.delete(uploadId);
  }
}
