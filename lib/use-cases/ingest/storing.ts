import type { Profile } from "../../model/profile.ts";
import { dayOf } from "../../queries/ids.ts";
import { arrivalOf, type Copy } from "../../storage/cloud/copies.ts";
import { markingChangedDays } from "../../storage/cloud/days.ts";
import { getSummaryItem, removeCopies, storeCopy } from "../../storage/cloud/occultations.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { type Arrived, readWithdrawals, type Withdrawn } from "../../storage/cloud/withdrawals.ts";

/** Stores a result. Returns false, and stores nothing, if the result has been withdrawn. */
export type Store = (copy: Copy, profile?: Profile) => Promise<boolean>;

/**
 * Runs `work`, which stores results in a run, and marks the changed days for the rollup. Report success only after this
 * returns. Results that a concurrent withdrawal covers, but may have missed, are removed once `work` is done.
 */
export async function storingInto<T>(
  services: Services,
  run: string,
  work: (store: Store) => Promise<T>,
  { bulk = false } = {},
): Promise<T> {
  const remove = async (id: string, withdrawn: Withdrawn) => {
    const item = await getSummaryItem(services, run, id);
    if (item) await removeCopies(services, run, item, withdrawn.coversCopy);
  };
  const before = await readWithdrawals(services);
  const stored: Arrived[] = [];
  const storeAll = (days: Set<string>) =>
    work(async (copy, profile) => {
      const { id, source } = copy.summary;
      days.add(dayOf(id));
      if (before.coversCopy(copy)) {
        // An earlier try may have stored the copy and crashed before it saw the withdrawal.
        await remove(id, before);
        return false;
      }
      stored.push({ id, source, arrivedAt: arrivalOf(copy) });
      await storeCopy(services, run, copy, profile);
      return true;
    });
  try {
    return await markingChangedDays(services, run, storeAll, { bulk });
  } finally {
    // A withdrawal finds days by their marks, which are written by now. So it sees the results, or is seen here.
    const after = stored.length > 0 ? await readWithdrawals(services) : before;
    await markingChangedDays(services, run, async (days) => {
      for (const { id } of stored.filter((each) => after.covers(each))) {
        days.add(dayOf(id));
        await remove(id, after);
      }
    });
  }
}
