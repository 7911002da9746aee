import type { FileStatus } from "../../model/file-status.ts";
import { isProbe } from "../../storage/cloud/files.ts";
import { getSummaryItems, summaryOf } from "../../storage/cloud/occultations.ts";
import { defaultRunName } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { readWithdrawals } from "../../storage/cloud/withdrawals.ts";

/**
 * Adds to each file which of its occultations do not count in the default run, and why. That is looked up and not
 * stored, since it changes with what arrives later. For a bundle, its members tell.
 */
export async function withStanding(services: Services, files: FileStatus[]): Promise<FileStatus[]> {
  const idsOf = (file: FileStatus) => (file.bundle || isProbe(services, file) ? [] : file.ids);
  const ids = files.flatMap(idsOf);
  if (ids.length === 0) return files;
  const [items, withdrawals] = await Promise.all([
    defaultRunName(services).then((run) => getSummaryItems(services, run, ids)),
    readWithdrawals(services),
  ]);
  return files.map((file) => {
    const elsewhere = idsOf(file).flatMap((id) => {
      const item = items.get(id.toLowerCase());
      const source = item && summaryOf(item).source;
      return source === file.source ? [] : [{ id, source }];
    });
    const withdrawn = elsewhere.map(({ id }) => id).filter((id) => withdrawals.covers({ ...file, id }));
    const supersededBy = elsewhere.flatMap(({ id, source }) => (source === undefined ? [] : [{ id, source }]));
    return { ...file, ...(supersededBy.length > 0 && { supersededBy }), ...(withdrawn.length > 0 && { withdrawn }) };
  });
}
