import { pMapIterable } from "p-map";
import { UsageError } from "../../model/errors.ts";
import { isProbe } from "../../storage/cloud/files.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { isFolderMarker, isSurelyClutter } from "./clutter.ts";
import type { Page } from "./file-sets.ts";
import { dayAfter, type KeyRange } from "./file-sets.ts";
import { httpStatusOf, type ListedObject, listObjects } from "./readers.ts";
import { CAMPAIGN } from "./settings.ts";

const DAY_FOLDER = /^\d{4}\/\d\d\/\d\d\//;

interface Stretch {
  objects: ListedObject[];
  /** Every key up to this one has been given. Null when the range has no more. */
  cursor: string | null;
}

export async function* rangePages(services: Services, range: KeyRange, from: string | null): AsyncGenerator<Page> {
  const stretches = range.before === undefined ? oneByOne : daysSideBySide;
  try {
    for await (const { objects, cursor } of stretches(services, range, from ?? range.after)) {
      const files = objects.filter((object) => !isFolderMarker(object.key) && !isProbe(services, object));
      const data = files.filter((file) => !isSurelyClutter(file));
      yield { files: data.map((file) => ({ ...file, found: true })), skipped: files.length - data.length, cursor };
    }
  } catch (error) {
    const { bucket, prefix } = range;
    const status = httpStatusOf(error);
    const local = services.env.AWS_ENDPOINT_URL ? " 'limbscan serve' reads only the buckets of its own S3." : "";
    if (status === 404) throw new UsageError(`There is no bucket "${bucket}".${local}`);
    if (status === 403) throw new UsageError(`S3 refuses to list s3://${bucket}/${prefix}. Check the bucket's policy.`);
    throw error;
  }
}

async function* oneByOne(services: Services, range: KeyRange, from?: string): AsyncGenerator<Stretch> {
  const { bucket, prefix, before } = range;
  for (let after = from; ; ) {
    const { objects, more } = await listObjects(services, { bucket, key: prefix }, CAMPAIGN.pageFiles, after);
    const within = objects.filter(({ key }) => before === undefined || key < before);
    after = more && within.length === objects.length ? objects.at(-1)?.key : undefined;
    yield { objects: within, cursor: after ?? null };
    if (after === undefined) return;
  }
}

/**
 * S3 gives one page of a listing at a time, but the archive's folders are known beforehand. A page of the whole range
 * finds where files begin, and from there the days are listed side by side, until a gap that another such page crosses.
 */
async function* daysSideBySide(services: Services, range: KeyRange, from?: string): AsyncGenerator<Stretch> {
  const { prefix, before = "" } = range;
  const inDay = ({ key }: ListedObject) => DAY_FOLDER.test(key.slice(prefix.length));
  for (let after = from; ; ) {
    const first: Stretch = (await oneByOne(services, range, after).next()).value;
    yield { ...first, objects: first.objects.filter(inDay) };
    if (first.cursor === null) return;
    const start = first.cursor;
    after = start;

    const listDay = async (folder: string) => {
      const objects: ListedObject[] = [];
      const day: KeyRange = { kind: "range", bucket: range.bucket, prefix: folder };
      for await (const page of oneByOne(services, day, start > folder ? start : undefined))
        objects.push(...page.objects);
      // "0" is the character after "/".
      return { objects, end: `${folder.slice(0, -1)}0` };
    };
    let gathered: ListedObject[] = [];
    let emptyDays = 0;
    for await (const day of pMapIterable(dayFolders(range, start), listDay, { concurrency: CAMPAIGN.daysAtOnce })) {
      gathered = gathered.concat(day.objects);
      after = day.end;
      emptyDays = day.objects.length === 0 ? emptyDays + 1 : 0;
      if (emptyDays === CAMPAIGN.daysAtOnce || after >= before) break;
      if (gathered.length >= CAMPAIGN.pageFiles) yield { objects: gathered.splice(0), cursor: after };
    }
    yield { objects: gathered, cursor: after < before ? after : null };
    if (after >= before) return;
  }
}

/** From the one that `key` lies in to the last of the range. */
function* dayFolders({ prefix, before = "" }: KeyRange, key: string): Generator<string> {
  let folder = key.slice(0, prefix.length + "YYYY/MM/DD/".length);
  while (folder < before && DAY_FOLDER.test(folder.slice(prefix.length))) {
    yield folder;
    folder = `${prefix}${dayAfter(prefix, folder)}/`;
  }
}
