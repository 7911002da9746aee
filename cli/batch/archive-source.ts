import { pMapIterable } from "p-map";
import { unwrapHead } from "../../lib/formats/containers/gzip.ts";
import { reasonToSkip } from "../../lib/formats/containers/sniff.ts";
import { asRefusal } from "../../lib/formats/refusals.ts";
import { ARCHIVE, type ArchiveQuery } from "../../lib/model/archive.ts";
import { download } from "../../lib/storage/archive/download.ts";
import { type ArchiveFile, archiveUrl, findRange, listArchive } from "../../lib/storage/archive/listing.ts";
import { failureOf } from "../../lib/use-cases/analyse-file/failure.ts";
import type { Entry, Identity, IsKnown, Item, Source } from "./types.ts";

export interface Transfers {
  archiveUrl?: string;
  concurrency?: number;
  signal: AbortSignal;
}

const TRANSFERS = 8;
/** Files that may wait in memory behind a slow one, for each transfer. */
const AHEAD = 3;

/** As a campaign names it, whichever mirror it is read from. */
const identityOf = ({ key, version }: ArchiveFile): Identity => ({ source: `s3://${ARCHIVE.bucket}/${key}`, version });

/** Lists and fetches only as fast as its entries are taken, so that memory does not grow with the range. */
export async function archiveSource(query: ArchiveQuery, transfers: Transfers): Promise<Source> {
  const { concurrency = TRANSFERS, signal } = transfers;
  const archive = archiveUrl(transfers.archiveUrl);
  const range = await findRange(archive, query);

  async function* files() {
    let doneBytes = 0;
    for await (const page of listArchive(archive, range, signal)) {
      for (const file of page) {
        doneBytes += file.size;
        yield { ...file, doneBytes };
      }
    }
  }

  async function fetched(file: ArchiveFile, source: string): Promise<Item> {
    try {
      const bytes = await download(archive, file, signal);
      const skipped = reasonToSkip(file.key, unwrapHead(bytes.subarray(0, 4096)));
      return skipped === null ? { source, bytes } : { source, skipped };
    } catch (error) {
      return failureOf(source, asRefusal(error));
    }
  }

  async function entryOf(file: ArchiveFile & { doneBytes: number }, isKnown: IsKnown): Promise<Entry> {
    const identity = identityOf(file);
    const { source } = identity;
    const item: Item = isKnown(identity) ? { source, known: true } : await fetched(file, source);
    return { item, bytes: "bytes" in item ? item.bytes.length : 0, doneBytes: file.doneBytes, identity };
  }

  return {
    name: range.source,
    paths: [],
    async *list() {
      for await (const page of listArchive(archive, range, signal)) {
        yield page.map((file) => ({ size: file.size, identity: identityOf(file) }));
      }
    },
    entries: (isKnown) =>
      pMapIterable(files(), (file) => entryOf(file, isKnown), { concurrency, backpressure: AHEAD * concurrency }),
  };
}
