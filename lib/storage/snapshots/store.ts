import { monthsBeside, monthsTouchedBy } from "../../queries/calendar.ts";
import { type MonthFile, openMonth } from "../../queries/columns/reader.ts";
import type { Catalogue, Store } from "../../queries/store.ts";
import { allShards, dayItems } from "../cloud/day-summaries.ts";
import { listDays } from "../cloud/days.ts";
import { getSummaryItems, summaryOf } from "../cloud/occultations.ts";
import { getRun, resolveRunName } from "../cloud/runs.ts";
import type { Services } from "../cloud/services.ts";
import { withDerivedColumns } from "./first-layout.ts";
import { getManifest, getRunState, getSnapshot, isOutdated } from "./manifest.ts";
import { withThirdLayout } from "./second-layout.ts";

/**
 * The limits of one query. A cold function fetches and unpacks about 30 MB/s, so the byte limit takes 18 s of the API's
 * 29 s timeout. The time limit covers slower cases, and leaves time to write the answer.
 */
const ALLOWANCE = { bytes: 550e6, ms: 20_000 };
const ITEMS_A_PAGE = 200;

/** A deployment: columns from its snapshots in S3, and summaries from DynamoDB. */
export function snapshotStore(services: Services): Store {
  return {
    runName: (asked) => resolveRunName(services, asked),
    open: (run) => openCatalogue(services, run),
    fetch: async (run, ids) => [...(await getSummaryItems(services, run, ids)).values()].map(summaryOf),
  };
}

async function openCatalogue(services: Services, run: string): Promise<Catalogue> {
  const openedAt = new Date().toISOString();
  const [{ manifestKey, pendingSince }, record] = await Promise.all([
    getRunState(services, run),
    getRun(services, run),
  ]);
  const { days, months } = await getManifest(services, manifestKey);

  const asStored = (month: string): Promise<MonthFile> => {
    const { key, headerBytes } = months[month];
    const read = (start: number, end: number) => getSnapshot(services, key, [start, end]);
    return openMonth({ month, place: `${run}/${month}`, key, headerBytes, read });
  };
  const hasEveryColumn = (month: string) => !months[month] || !isOutdated(months[month]);

  return {
    run,
    parameters: record?.parameters,
    openedAt,
    pendingSince,
    allowance: ALLOWANCE,
    months: Object.keys(months),
    async openMonth(month) {
      if (!months[month]) return null;
      const file = await asStored(month);
      if (hasEveryColumn(month)) return file;
      const place = `${run}/${month}`;
      if (months[month].layout === 2) return withThirdLayout(file, place, months[month].key);
      const beside = monthsBeside(month).filter((other) => months[other]);
      const key = [month, ...beside].map((each) => months[each].key).join();
      const neighbours = () => Promise.all(beside.map(asStored));
      const second = withDerivedColumns({ file, missions: months[month].missions, place, key, neighbours });
      return withThirdLayout(second, place, key);
    },
    days: async (firstDay, lastDay) =>
      (await listDays(services, run, firstDay, lastDay)).map(({ day, changes }) => ({
        day,
        packed: days[day]?.changes === changes && monthsTouchedBy(day).every(hasEveryColumn),
      })),
    async *summaries(day, firstKey, lastKey) {
      for await (const item of dayItems(services, run, day, allShards(firstKey, lastKey), ITEMS_A_PAGE)) {
        yield summaryOf(item);
      }
    },
  };
}
