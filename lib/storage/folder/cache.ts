import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { nativePath } from "../file-names.ts";
import { writeWholeFile } from "../write-file.ts";

export const digest = (text: string | Buffer, digits: number) =>
  createHash("sha256").update(text).digest("hex").slice(0, digits);

/** The layout of a record: CRC-32 (4 bytes), length of the value (4), name padded with spaces (64), value. */
const [NAME_START, HEAD_BYTES] = [8, 72];

/** The cache of each catalogue has a file of this name, which holds the catalogue's path. */
const OWNER = "folder";

/**
 * The on-disk cache of data derived from a catalogue. It lies outside the catalogue's folder, because that folder may
 * be read-only, and because polars refuses a folder that holds anything but Parquet.
 *
 * An entry is an append-only file of named records. Each record has a checksum, and an entry that fails a check is
 * deleted. A damaged or unwritable cache therefore slows a query, but never changes its answer.
 */
export class FolderCache {
  readonly #root = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "limbscan");
  readonly #folder: Buffer;
  readonly #home: string;

  constructor(folder: string) {
    this.#folder = fs.realpathSync.native(nativePath(folder), "buffer");
    this.#home = join(this.#root, digest(this.#folder, 24));
  }

  pathOf(entry: string): string {
    return join(this.#home, entry);
  }

  /** The values of those `names` that the entry holds. */
  read(entry: string, names: readonly string[]): Map<string, Buffer> {
    const path = this.pathOf(entry);
    const records = attempt(() => (fs.existsSync(path) ? readRecords(path, names) : new Map()));
    if (!records) this.remove(entry);
    return records ?? new Map();
  }

  append(entry: string, records: Iterable<[name: string, value: Uint8Array]>): void {
    const parts = [...records].flatMap(([name, value]) => {
      const head = Buffer.alloc(HEAD_BYTES, " ");
      head.write(name, NAME_START);
      head.writeUInt32LE(value.length, 4);
      head.writeUInt32LE(checksumOf(head, value));
      return [head, value];
    });
    attempt(() => {
      if (!fs.existsSync(this.pathOf(OWNER))) this.#create();
      fs.appendFileSync(this.pathOf(entry), Buffer.concat(parts));
    });
  }

  readJson<T>(entry: string, name: string): T | undefined {
    const value = this.read(entry, [name]).get(name);
    return value && JSON.parse(value.toString());
  }

  appendJson(entry: string, name: string, value: unknown): void {
    this.append(entry, [[name, Buffer.from(JSON.stringify(value))]]);
  }

  remove(entry: string): void {
    attempt(() => fs.rmSync(this.pathOf(entry), { force: true }));
  }

  removeWhere(isObsolete: (entry: string) => boolean): void {
    for (const entry of attempt(() => fs.readdirSync(this.#home)) ?? []) {
      if (entry !== OWNER && isObsolete(entry)) this.remove(entry);
    }
  }

  /** Creates this catalogue's cache, and deletes the caches of catalogues that no longer exist. */
  #create(): void {
    fs.mkdirSync(this.#home, { recursive: true, mode: 0o700 });
    writeWholeFile(this.pathOf(OWNER), this.#folder);
    for (const other of fs.readdirSync(this.#root)) {
      const folder = attempt(() => fs.readFileSync(join(this.#root, other, OWNER)));
      const isOrphan = folder && digest(folder, 24) === other && !fs.existsSync(folder);
      if (isOrphan) fs.rmSync(join(this.#root, other), { recursive: true, force: true });
    }
  }
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function checksumOf(head: Buffer, value: Uint8Array): number {
  const ofHead = crc32(head.subarray(4));
  // zlib resets the CRC when it is given an empty buffer.
  return value.length > 0 ? crc32(value, ofHead) : ofHead;
}

/** Null if the file is damaged. */
function readRecords(path: string, names: readonly string[]): Map<string, Buffer> | null {
  const descriptor = fs.openSync(path, "r");
  try {
    const { size } = fs.fstatSync(descriptor);
    const [head, records] = [Buffer.alloc(HEAD_BYTES), new Map<string, Buffer>()];
    for (let start = 0; start < size; ) {
      fs.readSync(descriptor, head, 0, HEAD_BYTES, start);
      const [name, length] = [head.toString("utf8", NAME_START).trimEnd(), head.readUInt32LE(4)];
      start += HEAD_BYTES + length;
      if (start > size) return null;
      if (!names.includes(name)) continue;
      const value = Buffer.allocUnsafe(length);
      fs.readSync(descriptor, value, 0, length, start - length);
      if (checksumOf(head, value) !== head.readUInt32LE()) return null;
      records.set(name, value);
    }
    return records;
  } finally {
    fs.closeSync(descriptor);
  }
}
