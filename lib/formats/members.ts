import { Refusal } from "../model/errors.ts";
import { type Unwrapped, unwrap } from "./containers/gzip.ts";
import { blamingTextMode } from "./containers/mishandling.ts";
import type { OpenRange } from "./containers/seekable.ts";
import { containerRefusal, reasonToSkip, sniff } from "./containers/sniff.ts";
import { type BundleEntry, type Chunks, closeStream, collect } from "./containers/streams.ts";
import { checkCount, LIMITS } from "./limits.ts";
import { asRefusal } from "./refusals.ts";

/** A member's name is a label for people: never use it as a path. */
const MAX_NAME_LENGTH = 512;

type Content = { bytes: Uint8Array } | { refusal: Refusal } | { skipped: string };

/** A file of a stream. `name` is null for a single file, and for damage to a bundle outside any member. */
export type Member = {
  index: number;
  name: string | null;
  /** The member's offset in the uncompressed tar stream, and whether that stream was gzipped. */
  place?: { offset: number; compressed: boolean };
} & Content;

export interface MemberOptions {
  /** The number of members to skip without reading their content, in order to resume. */
  skip?: number;
  /** Set if the stream is the tail of an uncompressed tar: the index of the member at whose `place` it starts. */
  firstIndex?: number;
  /** Length of the stream, so that a file that is too large is refused before it is read. */
  size?: number;
  /** Opens a part of the same bytes. With it and `size`, a zip archive needs no temporary copy. */
  range?: OpenRange;
}

/** Reads a NetCDF file into memory. Any other content is refused on its first bytes. */
function gather({ head, chunks, wasCompressed }: Unwrapped, size?: number): Promise<Uint8Array> {
  const container = sniff(head);
  if (container !== "classic" && container !== "hdf5") throw containerRefusal(head);
  return collect(chunks, wasCompressed ? undefined : size);
}

function refusalOf(error: unknown, content?: Unwrapped): Refusal {
  return content ? blamingTextMode(asRefusal(error), content.packedHead) : asRefusal(error);
}

async function contentOf(entry: BundleEntry): Promise<Content> {
  if (!entry.isFile) return { skipped: "a link or another entry that is not a plain file" };
  let content: Unwrapped | undefined;
  try {
    content = await unwrap(entry.content);
    const skipped = reasonToSkip(entry.name, content.head);
    return skipped === null ? { bytes: await gather(content, entry.size) } : { skipped };
  } catch (error) {
    return { refusal: refusalOf(error, content) };
  } finally {
    await content?.close();
    await entry.content.return(undefined);
  }
}

/** The refusal of a damaged bundle. Gzip's checksum comes last, so corruption may also lie in members already read. */
function bundleRefusal(cause: Refusal, membersRead: number): Refusal {
  if (membersRead === 0) return cause;
  const doubt = cause.code === "corrupt" ? ", which may be damaged too" : "";
  const read = `Reading stopped after ${membersRead} of the bundle's members${doubt}; any others are missing.`;
  return new Refusal(cause.code, `${cause.message} ${read}`);
}

async function entriesOf(content: Unwrapped, { size, range }: MemberOptions) {
  if (sniff(content.head) !== "zip") return (await import("./containers/tar.ts")).tarEntries(content.chunks);
  const direct = range && size !== undefined && !content.wasCompressed ? { size, range } : undefined;
  return (await import("./containers/zip.ts")).zipEntries(content.chunks, direct);
}

async function* bundleMembers(content: Unwrapped, options: MemberOptions): AsyncGenerator<Member> {
  const { skip = 0, firstIndex = 0 } = options;
  let index = firstIndex;
  let name: string | null = null;
  try {
    for await (const entry of await entriesOf(content, options)) {
      checkCount(index + 1, LIMITS.bundleMembers, "members or more");
      name = entry.name.slice(-MAX_NAME_LENGTH);
      const found = index < skip ? null : await contentOf(entry);
      await entry.finish?.();
      const place =
        entry.offset === undefined ? undefined : { offset: entry.offset, compressed: content.wasCompressed };
      if (found) yield { index, name, place, ...found };
      index++;
      name = null;
    }
    if (index === 0) throw new Refusal("empty-file", "The bundle holds no files. Download it again.");
  } catch (error) {
    const refusal = bundleRefusal(refusalOf(error, content), index);
    if (index >= skip) yield { index, name, refusal };
  }
}

/**
 * Yields the decompressed files of a stream: the single file, or each entry of a tar or zip bundle. A damaged bundle
 * ends with a refusal as its last member. An error of the stream itself is thrown unchanged, because a retry may help.
 */
export async function* members(stream: Chunks, options: MemberOptions = {}): AsyncGenerator<Member> {
  const { skip = 0, firstIndex, size } = options;
  const iterator = stream[Symbol.asyncIterator]();
  let content: Unwrapped | undefined;
  try {
    content = await unwrap(iterator);
    if (firstIndex || ["tar", "zip"].includes(sniff(content.head))) yield* bundleMembers(content, options);
    else if (skip === 0) yield { index: 0, name: null, bytes: await gather(content, size) };
  } catch (error) {
    const refusal = refusalOf(error, content);
    if (skip === 0) yield { index: 0, name: null, refusal };
  } finally {
    // Not awaited: closing would wait for a stalled connection.
    Promise.allSettled([content?.close(), iterator.return?.()]);
    closeStream(stream);
  }
}
