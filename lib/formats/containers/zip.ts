// A zip archive is read by the directory at its end: the headers before the members may leave out their sizes.
import { isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { messageOf, Refusal } from "../../model/errors.ts";
import { checkCount, checkExpansion, LIMITS, tooLarge } from "../limits.ts";
import { corrupt, excerpt, truncated } from "../refusals.ts";
import { ByteReader } from "./byte-reader.ts";
import { inflate } from "./inflate.ts";
import { holdsAFile, joinedFiles } from "./mishandling.ts";
import { type OpenRange, Seekable, spool } from "./seekable.ts";
import type { BundleEntry, Chunks } from "./streams.ts";

const [STORED, DEFLATED] = [0, 8];
const OTHER_METHODS: Record<number, string> = { 9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard", 95: "xz" };
const SHORTEST_ENTRY_BYTES = 46;
const UTF8_FLAG = 0x800;
const END_RECORD = { signature: "PK\x05\x06", bytes: 22, longestComment: 0xffff };
/** Between the directory and the end record lie at most zip64's own record and its locator. */
const ZIP64_END_BYTES = 76;

/** The end of the directory, and that of the archive, after which a file may have stray bytes. */
async function findEnd(file: Seekable): Promise<{ directoryEnd: number; end: number }> {
  const start = Math.max(0, file.size - END_RECORD.bytes - END_RECORD.longestComment);
  const tail = await (await file.at(start)).take(file.size - start);
  const at = tail.lastIndexOf(END_RECORD.signature, undefined, "latin1");
  const end = at < 0 || at + END_RECORD.bytes > tail.length ? NaN : at + END_RECORD.bytes + tail.readUInt16LE(at + 20);
  if (!(end <= tail.length)) throw truncated("its zip archive lacks the directory that belongs at the end");
  // Offsets count from the start of their own archive, so those of a second one point far short of its end record.
  const isZip64 = at >= 20 && tail.toString("latin1", at - 20, at - 16) === "PK\x06\x07";
  const statedAt = isZip64
    ? Number(tail.readBigUInt64LE(at - 12))
    : tail.readUInt32LE(at + 12) + tail.readUInt32LE(at + 16);
  const disk = isZip64 ? 0 : tail.readUInt16LE(at + 4);
  if (disk > 0) throw unsupported("one part of a split zip archive");
  if (start + at - statedAt > ZIP64_END_BYTES || holdsAFile(tail.subarray(end))) throw joinedFiles();
  return { directoryEnd: isZip64 ? statedAt : start + at, end: start + end };
}

function unsupported(what: string): Refusal {
  return new Refusal("unsupported-container", `The file is ${what}. Unpack it first.`);
}

/** Lets yauzl read the file, and tells its complaints about the archive from errors of the source. */
class Source extends yauzl.RandomAccessReader {
  readonly #file: Seekable;
  #failure: { error: unknown } | undefined;

  constructor(file: Seekable) {
    super();
    this.#file = file;
  }

  override read(into: Buffer, offset: number, length: number, position: number, done: (error: Error | null) => void) {
    this.#file
      .at(position)
      .then((reader) => reader.take(length))
      .then(
        (bytes) => done(bytes.copy(into, offset) < length ? new Error("it points beyond the end") : null),
        (error) => {
          this.#failure = { error };
          done(error);
        },
      );
  }

  blame = (error: unknown): never => {
    if (this.#failure) throw this.#failure.error;
    throw error instanceof Refusal
      ? error
      : corrupt(`its zip archive cannot be read (${excerpt(messageOf(error), 80)})`);
  };
}

/** The entries are sorted by the offset of their content, so that one pass reads them all. */
async function directoryOf(zip: ZipFile, directoryEnd: number): Promise<Entry[]> {
  checkCount(zip.entryCount, LIMITS.bundleMembers, "members");
  const entries: Entry[] = [];
  const cursor = () => Number(zip.readEntryCursor);
  checkCount(directoryEnd - cursor(), LIMITS.fileBytes, "bytes for its zip directory");
  for await (const entry of zip.eachEntry()) entries.push(entry);
  if (directoryEnd - cursor() >= SHORTEST_ENTRY_BYTES)
    throw corrupt("its zip directory holds more members than it counts");
  const bytes = entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  if (bytes > LIMITS.bundleBytes)
    throw tooLarge(`The bundle holds ${bytes} bytes`, `${LIMITS.bundleBytes / 2 ** 30} GiB`);
  checkExpansion("zip archive", directoryEnd, bytes);
  return entries.sort((a, b) => a.relativeOffsetOfLocalHeader - b.relativeOffsetOfLocalHeader);
}

/** Many tools write names in UTF-8 without setting the flag for it. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_FLAG : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}

async function* contentOf(entry: Entry, seek: () => Promise<ByteReader>): AsyncGenerator<Uint8Array> {
  const { compressionMethod: method, uncompressedSize } = entry;
  if (entry.isEncrypted()) throw unsupported("an encrypted member of a zip archive");
  if (method !== STORED && method !== DEFLATED)
    throw unsupported(`a zip member compressed with ${OTHER_METHODS[method] ?? `method ${method}`}`);
  const reader = await seek();
  const stored = reader.until(reader.position + entry.compressedSize);
  let [size, checksum] = [0, 0];
  for await (const chunk of method === STORED ? stored : inflate(new ByteReader(stored), "this zip member")) {
    size += chunk.length;
    if (size > uncompressedSize) break;
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (size !== uncompressedSize || checksum !== entry.crc32) throw corrupt("this zip member fails its checksum");
}

/** The entries of a zip archive, except folders. Without `direct`, the stream is first copied to a temporary file. */
export async function* zipEntries(
  chunks: Chunks,
  direct?: { size: number; range: OpenRange },
): AsyncGenerator<BundleEntry> {
  const { size, range, close } = direct ? { ...direct, close: undefined } : await spool(chunks);
  const file = new Seekable(size, range);
  try {
    const { directoryEnd, end } = await findEnd(file);
    const source = new Source(file);
    // Nothing is written under these names, so a name with "../" need not end the reading.
    const options = { decodeStrings: false, autoClose: false, validateEntrySizes: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(source, end, options).catch(source.blame);
    for (const entry of await directoryOf(zip, directoryEnd).catch(source.blame)) {
      const name = nameOf(entry);
      if (name.endsWith("/")) continue;
      const seek = async () => {
        const header = await zip.readLocalFileHeaderPromise(entry, { minimal: true }).catch(source.blame);
        return file.at(header.fileDataStart);
      };
      const isLink = entry.externalFileAttributes >>> 28 === 0xa;
      yield { name, size: entry.uncompressedSize, isFile: !isLink, content: contentOf(entry, seek) };
    }
  } finally {
    file.close();
    await close?.();
  }
}
