import pMap from "p-map";
import { ARCHIVE, type ArchiveQuery, archiveDays, describeDays, NO_BAD_MARK } from "../../../model/archive.ts";
import { UsageError } from "../../../model/errors.ts";
import { campaignsInto } from "../../../storage/campaigns/records.ts";
import type { FileSet, KeyList, KeyRange } from "../../../storage/campaigns/selection.ts";
import { getDefaultRun, requireRun } from "../../../storage/cloud/runs.ts";
import type { Services } from "../../../storage/cloud/services.ts";
import { type Source, sourcesOf } from "../schemas.ts";
import { allowedSources, checkAllowed, isAllowed, type Location, parseS3Url, urlOf } from "./allow-list.ts";
import { rangeOfDays, setsOf, unionOf } from "./file-sets.ts";
import { readKeyList, saveKeys } from "./listed-keys.ts";
import { pages } from "./listing.ts";

export interface ResolvedSource {
  selection: FileSet;
  /** A description of the source, for the user. */
  source: string;
  /** Warnings and limits that concern the source. */
  notices?: string[];
}

/** The files that a request's source names. Throws a `UsageError` for one that is not on the allow-list. */
export async function resolveSource(services: Services, source: Source = { type: "inbox" }): Promise<ResolvedSource> {
  const allowed = allowedSources(services);
  switch (source.type) {
    case "inbox":
      return { selection: { kind: "range", bucket: services.inboxBucket, prefix: "" }, source: "the inbox" };
    case "prefix": {
      const { bucket, key } = parseS3Url(source.url);
      const prefix = allowed.some((entry) => entry.bucket === bucket && entry.key === `${key}/`) ? `${key}/` : key;
      checkAllowed(allowed, { bucket, key: prefix });
      return { selection: { kind: "range", bucket, prefix }, source: urlOf({ bucket, key: prefix }) };
    }
    case "archive":
      return archiveSource(source, allowed);
    case "keys": {
      if ((source.keys === undefined) === (source.list === undefined))
        throw new UsageError('A source of type "keys" takes either "keys" or "list".');
      const list = source.list ?? (await saveKeys(services, source.keys ?? []));
      const bucket = source.bucket ?? services.inboxBucket;
      return { selection: { kind: "keys", bucket, list }, source: `key list ${list.slice(0, 8)}` };
    }
    case "run":
      return sourcesOfRun(services, source.run);
  }
}

function archiveSource(query: ArchiveQuery, allowed: Location[]): ResolvedSource {
  const { bucket } = ARCHIVE;
  const wanted = archiveDays(query);
  const closed = wanted.prefixes.filter((key) => !isAllowed(allowed, { bucket, key }));
  const days = { ...wanted, prefixes: wanted.prefixes.filter((prefix) => !closed.includes(prefix)) };
  if (days.prefixes.length === 0) checkAllowed(allowed, { bucket, key: closed[0] });
  const leftOut = closed.map((key) => `${urlOf({ bucket, key })} is not on the allow-list, and is left out.`);
  return { selection: rangeOfDays(bucket, days), source: describeDays(days), notices: [...leftOut, NO_BAD_MARK] };
}

/** The sources of the run's campaigns, and also the ingested sources if the run has ever been the default. */
async function sourcesOfRun(services: Services, asked: string): Promise<ResolvedSource> {
  const { name } = await requireRun(services, asked);
  const setting = await getDefaultRun(services);
  const allowed = allowedSources(services);
  const tookArrivals = setting.run === name || Object.hasOwn(setting.behindSince, name);
  const ingested = allowed.filter((entry) => entry.ingested && tookArrivals);
  const { sets } = unionOf([
    ...ingested.map(({ bucket, key }): KeyRange => ({ kind: "range", bucket, prefix: key })),
    ...(await campaignsInto(services, name)).flatMap(({ selection }) => setsOf(selection)),
  ]);

  // An unreadable source is left out so that the others proceed. A later promotion counts what the run lacks.
  const obstacleTo = async (set: KeyRange | KeyList) => {
    try {
      if (set.kind === "keys") await readKeyList(services, set);
      else {
        for (const key of [set.prefix, set.olderPrefix ?? set.prefix])
          checkAllowed(allowed, { bucket: set.bucket, key });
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
