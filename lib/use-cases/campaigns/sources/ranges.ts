import { pMapIterable } from "p-map";
import { type ArchiveDays, addDays, dayOfKey, keyRange } from "../../../model/archive.ts";
import { type Coverage, chooseByDay, completed, emptyCoverage, withDay } from "../../../model/archive-days.ts";
import { UsageError } from "../../../model/errors.ts";
import type { KeyRange } from "../../../storage/campaigns/selection.ts";
import { isProbe } from "../../../storage/cloud/files.ts";
import { isDenied, isNotFound, type ListedObject, listObjects } from "../../../storage/cloud/objects.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { CAMPAIGN } from "../settings.ts";
import { daysOfRange, type Page } from "./file-sets.ts";
import { isFolderMarker, isNonDataByListing } from "./non-data.ts";

interface ListedPage {
  objects: ListedObject[];
  /** Where the listing resumes. Null after the last page. */
  cursor: string | null;
  days?: Coverage;
}

export async function* rangePages(services: Services, range: KeyRange, from: string | null): AsyncGenerator<Page> {
  const archive = daysOfRange(range);
  const listed = archive
    ? chosenDays(services, range.bucket, archive, from)
    : listSequentially(services, range, from ?? undefined);
  try {
    for await (const { objects, ...position } of listed) {
      const files = objects.filter((object) => !isFolderMarker(object.key) && !isProbe(services, object));
      const data = files.filter((file) => !isNonDataByListing(file));
      yield { files: data.map((file) => ({ ...file, found: true })), skipped: files.length - data.length, ...position };
    }
  } catch (error) {
    const { bucket, prefix } = range;
    const local = services.env.AWS_ENDPOINT_URL ? " 'limbscan serve' reads only the buckets of its own S3." : "";
    if (isNotFound(error)) throw new UsageError(`There is no bucket "${bucket}".${local}`);
    if (isDenied(error))
      throw new UsageError(`S3 refuses to list s3://${bucket}/${prefix}. Check the bucket's policy.`);
    throw error;
  }
}

async function* listSequentially(services: Services, range: KeyRange, from?: string): AsyncGenerator<ListedPage> {
  const { bucket, prefix, before } = range;
  for (let after = from; ; ) {
    const { objects, more } = await listObjects(services, { bucket, key: prefix }, CAMPAIGN.pageFiles, after);
    const within = objects.filter(({ key }) => before === undefined || key < before);
    after = more && within.length === objects.length ? objects.at(-1)?.key : undefined;
    yield { objects: within, cursor: after ?? null };
    if (after === undefined) return;
  }
}

/** Whole days of the archive, each in the layout chosen for it. The cursor is the coverage so far, as JSON. */
async function* chosenDays(
  services: Services,
  bucket: string,
  archive: ArchiveDays,
  cursor: string | null,
): AsyncGenerator<ListedPage> {
  // A campaign that an earlier release began to list has one layout, and the last listed key as its cursor.
  const lastKey = cursor?.startsWith("{") ? null : cursor;
  let days: Coverage = cursor === null || lastKey ? emptyCoverage(archive) : JSON.parse(cursor);
  const list = (prefix: string) => {
    const left = keyRange(prefix, { from: addDays(archive.from, days.listed), to: archive.to });
    return listDaysInParallel(services, { kind: "range", bucket, ...left });
  };
  let objects: ListedObject[] = [];
  for await (const day of chooseByDay(archive.prefixes, list)) {
    days = withDay(days, day);
    objects = objects.concat(lastKey ? day.files.filter(({ key }) => key > lastKey) : day.files);
    if (objects.length >= CAMPAIGN.pageFiles) yield { objects: objects.splice(0), cursor: JSON.stringify(days), days };
  }
  yield { objects, cursor: null, days: completed(days) };
}

/**
 * The objects of one layout, in the order of their keys. S3 gives one page of a listing at a time, but the names of the
 * day folders are known. So one page of the whole range finds where files begin, and from there the days are listed in
 * parallel. After a series of empty days, another page of the whole range crosses the gap.
 */
async function* listDaysInParallel(services: Services, range: KeyRange): AsyncGenerator<ListedObject[]> {
  const { before = "" } = range;
  const withoutMarkers = (objects: ListedObject[]) => objects.filter(({ key }) => !isFolderMarker(key));
  for (let after = range.after ?? ""; after < before; ) {
    const first: ListedPage = (await listSequentially(services, range, after).next()).value;
    yield withoutMarkers(first.objects);
    if (first.cursor === null) return;
    const start = first.cursor;
    after = start;

    const listDay = async (folder: ReturnType<typeof keyRange>) => {
      const objects: ListedObject[] = [];
      const day: KeyRange = { kind: "range", bucket: range.bucket, prefix: folder.after };
      for await (const page of listSequentially(services, day, start > folder.after ? start : undefined))
        objects.push(...page.objects);
      return { objects, end: folder.before };
    };
    let emptyDays = 0;
    for await (const day of pMapIterable(dayFolders(range, start), listDay, { concurrency: CAMPAIGN.daysAtOnce })) {
      yield withoutMarkers(day.objects);
      after = day.end;
      emptyDays = day.objects.length === 0 ? emptyDays + 1 : 0;
      if (emptyDays === CAMPAIGN.daysAtOnce) break;
    }
  }
}

/** From the day in which `key` lies to the last of the range. */
function* dayFolders({ prefix, before = "" }: KeyRange, key: string) {
  for (let day = dayOfKey(prefix, key); day !== null; day = addDays(day, 1)) {
    const folder = keyRange(prefix, { from: day, to: day });
    yield folder;
    if (folder.before >= before) return;
  }
}
