import type { FileStatus } from "../../model/file-status.ts";
import { isProbe } from "../../storage/cloud/files.ts";
import { getSummaryItems, summaryOf } from "../../storage/cloud/occultations.ts";
import { type DefaultRun, deletionOf, getDefaultRun } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { readWithdrawals } from "../../storage/cloud/withdrawals.ts";

/** Ids that are linked for each file. Each link costs a read, and a page may list a thousand files. */
const LINKED_IDS = 3;

/**
 * Adds the current state of each file's occultations: the run in which each can be opened, and which are superseded or
 * withdrawn in the default run. The state is looked up for each request, because later arrivals, promotions and
 * deletions change it. For a bundle, the members' statuses say what is superseded or withdrawn.
 */
export async function withCurrentState(services: Services, files: FileStatus[]): Promise<FileStatus[]> {
  const linkedIds = (file: FileStatus) => (isProbe(services, file) ? [] : file.ids.slice(0, LINKED_IDS));
  const ownIds = (file: FileStatus) => (file.bundle || isProbe(services, file) ? [] : file.ids);
  const ids = files.flatMap((file) => [...linkedIds(file), ...ownIds(file)]);
  if (ids.length === 0) return files;
  const setting = await getDefaultRun(services);
  const [items, withdrawals] = await Promise.all([
    getSummaryItems(services, setting.run, ids),
    readWithdrawals(services),
  ]);
  const inDefault = (id: string) => items.has(id.toLowerCase());
  const inOwnRun = await findInOwnRuns(services, setting, files, (file) =>
    linkedIds(file).filter((id) => !inDefault(id)),
  );

  return files.map((file) => {
    const links = linkedIds(file).map((id) => ({
      id,
      run: inDefault(id) ? setting.run : inOwnRun(file, id) ? file.run : null,
    }));
    const elsewhere = ownIds(file).flatMap((id) => {
      const item = items.get(id.toLowerCase());
      const source = item && summaryOf(item).source;
      return source === file.source ? [] : [{ id, source }];
    });
    const withdrawn = elsewhere.map(({ id }) => id).filter((id) => withdrawals.covers({ ...file, id }));
    const supersededBy = elsewhere.flatMap(({ id, source }) => (source === undefined ? [] : [{ id, source }]));
    return {
      ...file,
      ...(links.length > 0 && { links }),
      ...(supersededBy.length > 0 && { supersededBy }),
      ...(withdrawn.length > 0 && { withdrawn }),
    };
  });
}

/** Looks up each file's ids in the run that ingested the file, unless that run is the default or being deleted. */
async function findInOwnRuns(
  services: Services,
  setting: DefaultRun,
  files: FileStatus[],
  idsOf: (file: FileStatus) => string[],
) {
  const found = new Map<string | null, Map<string, unknown>>();
  for (const run of new Set(files.map((file) => file.run))) {
    if (run === null || run === setting.run || deletionOf(setting, run)) continue;
    found.set(run, await getSummaryItems(services, run, files.filter((file) => file.run === run).flatMap(idsOf)));
  }
  return (file: FileStatus, id: string) => found.get(file.run)?.has(id.toLowerCase()) ?? false;
}
