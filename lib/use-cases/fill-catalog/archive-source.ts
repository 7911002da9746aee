import { pMapIterable } from "p-map";
import { unwrapHead } from "../../formats/containers/gzip.ts";
import { reasonToSkip } from "../../formats/containers/sniff.ts";
import { asRefusal } from "../../formats/refusals.ts";
import {
  ARCHIVE,
  type ArchiveDays,
  type ArchiveQuery,
  addDays,
  archiveDays,
  describeDays,
} from "../../model/archive.ts";
import { completed, type DayListing, emptyCoverage, withDay } from "../../model/archive-days.ts";
import { download } from "../../storage/archive/download.ts";
import { type ArchiveFile, archiveUrl, listDays } from "../../storage/archive/listing.ts";
import { failureOf } from "../analyse-file/failure.ts";
import type { Entry, Identity, IsKnown, Item, Source } from "./types.ts";

export interface Transfers {
  archiveUrl?: string;
  concurrency?: number;
  signal: AbortSignal;
}

/** At 150 ms a request, this many transfers bring 850 files a second. */
const TRANSFERS = 128;
/**
 * Limits of the read-ahead buffer. Results are delivered in order, so the buffer must cover the wait for one slow file.
 */
const AHEAD = { files: 1024, bytes: 192 * 2 ** 20 };
/**
 * The listing of the first days is cached up to this many files, because it is read several times before work begins.
 */
const KEPT_FILES = 1000;

/** A file is identified by its key in the public bucket, as in a campaign, even when it is read from a mirror. */
const identityOf = ({ key, version }: ArchiveFile): Identity => ({ source: `s3://${ARCHIVE.bucket}/${key}`, version });

/**
 * Files are listed and fetched only as fast as the job consumes them, so memory does not grow with the range of days.
 */
export async function archiveSource(query: ArchiveQuery, transfers: Transfers): Promise<Source> {
  const { concurrency = TRANSFERS, signal } = transfers;
  const archive = archiveUrl(transfers.archiveUrl);
  const range = archiveDays(query);
  const { days, coverage } = await openListing(archive, range, signal);

  async function fetched(file: ArchiveFile, source: string): Promise<Item> {
    try {
      const bytes = await download(archive, file, signal);
      const skipped = reasonToSkip(file.key, unwrapHead(bytes.subarray(0, 4096)));
      return skipped === null ? { source, bytes } : { source, skipped };
    } catch (error) {
      return failureOf(source, asRefusal(error));
    }
  }

  async function* entries(isKnown: IsKnown): AsyncGenerator<Entry> {
    let heldBytes = 0;
    let onRelease = () => {};
    async function* admitted() {
      let doneBytes = 0;
      // The next day is listed while this one is fetched.
      for await (const { files } of pMapIterable(days(), (day) => day, { concurrency: 1, backpressure: 2 })) {
        for (const file of files) {
          while (heldBytes >= AHEAD.bytes)
            await new Promise<void>((resolve) => {
              onRelease = resolve;
            });
          const identity = identityOf(file);
          const known = isKnown(identity);
          const reservedBytes = known ? 0 : file.size;
          heldBytes += reservedBytes;
          doneBytes += file.size;
          yield { file, identity, known, reservedBytes, doneBytes };
        }
      }
    }
    const fetching = pMapIterable(
      admitted(),
      async ({ file, known, ...entry }) => {
        const { source } = entry.identity;
        const item: Item = known ? { source, known } : await fetched(file, source);
        return { ...entry, item, bytes: "bytes" in item ? item.bytes.length : 0 };
      },
      { concurrency, backpressure: Math.max(concurrency, AHEAD.files) },
    );
    for await (const { reservedBytes, ...entry } of fetching) {
      heldBytes -= reservedBytes;
      onRelease();
      yield entry;
    }
  }

  return {
    name: describeDays(range),
    paths: [],
    async *list() {
      for await (const { files } of days())
        yield files.map((file) => ({ size: file.size, identity: identityOf(file) }));
    },
    entries,
    days: coverage,
  };
}

/**
 * Throws when the range has no file. `days` can be iterated repeatedly, and `coverage` is valid after one full pass.
 */
async function openListing(archive: URL, range: ArchiveDays, signal: AbortSignal) {
  const kept: DayListing<ArchiveFile>[] = [];
  let [keptFiles, lastKeptDay] = [0, range.to];
  for await (const day of listDays(archive, range, signal)) {
    kept.push(day);
    keptFiles += day.files.length;
    if (keptFiles < KEPT_FILES) continue;
    lastKeptDay = day.day;
    break;
  }
  if (keptFiles === 0)
    throw new Error(`There are no files in ${describeDays(range)}. Check the mission, the centre and the dates.`);

  let coverage = emptyCoverage(range);
  async function* days() {
    const rest = lastKeptDay < range.to ? listDays(archive, { ...range, from: addDays(lastKeptDay, 1) }, signal) : [];
    let seen = emptyCoverage(range);
    for (const part of [kept, rest]) {
      for await (const day of part) {
        seen = withDay(seen, day);
        yield day;
      }
    }
    coverage = completed(seen);
  }
  return { days, coverage: () => coverage };
}
