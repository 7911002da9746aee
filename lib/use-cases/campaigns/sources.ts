import pMap from "p-map";
import { ARCHIVE, type ArchiveQuery, archiveRanges } from "../../model/archive.ts";
import { UsageError } from "../../model/errors.ts";
import { getDefaultRun, requireRun } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { allowedSources, checkAllowed, type Location, parseS3Url, urlOf } from "./allow-list.ts";
import { type FileSet, type KeyList, type KeyRange, setsOf, unionOf } from "./file-sets.ts";
import { readKeyList, saveKeys } from "./listed-keys.ts";
import { pages } from "./listing.ts";
import { type Source, sourcesOf } from "./schemas.ts";
import { fillings } from "./store.ts";

export interface Candidate {
  selection: FileSet;
  /** In words. */
  source: string;
  /** What the user should know about it. */
  notices?: string[];
}

/** What a source may mean, in order of preference: the first that has a file is taken. */
export async function candidatesFor(services: Services, source: Source = { type: "inbox" }): Promise<Candidate[]> {
  const allowed = allowedSources(services);
  switch (source.type) {
    case "inbox":
      return [{ selection: { kind: "range", bucket: services.inboxBucket, prefix: "" }, source: "the inbox" }];
    case "prefix": {
      const { bucket, key } = parseS3Url(source.url);
      const prefix = allowed.some((entry) => entry.bucket === bucket && entry.key === `${key}/`) ? `${key}/` : key;
      checkAllowed(allowed, { bucket, key: prefix });
      return [{ selection: { kind: "range", bucket, prefix }, source: urlOf({ bucket, key: prefix }) }];
    }
    case "archive":
      return archiveCandidates(source, allowed);
    case "keys": {
      if ((source.keys === undefined) === (source.list === undefined))
        throw new UsageError('A source of type "keys" takes either "keys" or "list".');
      const list = source.list ?? (await saveKeys(services, source.keys ?? []));
      const bucket = source.bucket ?? services.inboxBucket;
      return [{ selection: { kind: "keys", bucket, list }, source: `key list ${list.slice(0, 8)}` }];
    }
    case "run":
      return [await sourcesOfRun(services, source.run)];
  }
}

function archiveCandidates(query: ArchiveQuery, allowed: Location[]): Candidate[] {
  const { bucket } = ARCHIVE;
  const wanted = archiveRanges(query);
  const open = wanted.filter(({ prefix }) =>
    allowed.some((entry) => entry.bucket === bucket && prefix.startsWith(entry.key)),
  );
  if (open.length === 0) checkAllowed(allowed, { bucket, key: wanted[0].prefix });
  return open.map(({ source, ...range }) => ({ selection: { kind: "range", bucket, ...range }, source }));
}

/** Those of its campaigns, and all that is ingested if it has ever been the default. */
async function sourcesOfRun(services: Services, asked: string): Promise<Candidate> {
  const { name } = await requireRun(services, asked);
  const setting = await getDefaultRun(services);
  const allowed = allowedSources(services);
  const tookArrivals = setting.run === name || Object.hasOwn(setting.behindSince, name);
  const ingested = allowed.filter((entry) => entry.ingested && tookArrivals);
  const { sets } = unionOf([
    ...ingested.map(({ bucket, key }): KeyRange => ({ kind: "range", bucket, prefix: key })),
    ...(await fillings(services, name)).flatMap(({ selection }) => setsOf(selection)),
  ]);

  // A source that is gone must not stand in the way of the others. A promotion then counts what the run lacks.
  const obstacleTo = async (set: KeyRange | KeyList) => {
    try {
      if (set.kind === "keys") await readKeyList(services, set);
      else {
        checkAllowed(allowed, { bucket: set.bucket, key: set.prefix });
        await pages(services, set, null).next();
      }
      return null;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return `A source of run "${name}" is left out. ${error.message}`;
    }
  };
  const obstacles = await pMap(sets, obstacleTo, { concurrency: 8 });
  return {
    selection: { kind: "union", sets: sets.filter((_, at) => obstacles[at] === null) },
    source: sourcesOf(name),
    notices: [...new Set(obstacles.filter((obstacle) => obstacle !== null))].slice(0, 20),
  };
}
