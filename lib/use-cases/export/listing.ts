import { monthsTouchedBy } from "../../queries/calendar.ts";
import { listDays } from "../../storage/cloud/days.ts";
import { PREFIX } from "../../storage/cloud/resources.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { collect, type Key, queryItems } from "../../storage/cloud/table.ts";
import { COLUMNS_REVISION } from "../../storage/parquet/columns.ts";

export interface ExportRecord {
  /** The sum of the changes to the month's days when the file was begun. */
  changes: number;
  /** With none, there is no file. */
  rows: number;
  sizeBytes: number;
  asOf: string;
  /** The `COLUMNS_REVISION` that it was written with; absent for the first. */
  columns?: number;
}

export interface MonthExport {
  month: string;
  changes: number;
  written: ExportRecord | undefined;
}

export const exportRecordKey = (run: string, month: string): Key => ({ pk: `EXPORT#${run}`, sk: month });

/** Hive's layout, which Athena and most readers of Parquet understand. The file is replaced in one step. */
export const exportFolder = (run: string, month: string) => `${PREFIX.exports}run=${run}/month=${month}/`;
export const exportKey = (run: string, month: string) => `${exportFolder(run, month)}occultations.parquet`;

export const isCurrent = ({ changes, written }: MonthExport) =>
  written?.changes === changes && written.columns === COLUMNS_REVISION;

/** Every month that can hold a record of the run, in order, with what has been written for it. */
export async function listExports(services: Services, run: string): Promise<MonthExport[]> {
  const query = {
    KeyConditionExpression: "pk = :pk",
    ExpressionAttributeValues: { ":pk": exportRecordKey(run, "").pk },
  };
  const records = await collect(queryItems<Key & ExportRecord>(services, query));
  const sums = new Map<string, number>();
  for (const { day, changes } of await listDays(services, run)) {
    for (const month of monthsTouchedBy(day)) sums.set(month, (sums.get(month) ?? 0) + changes);
  }
  return [...sums].map(([month, changes]) => ({ month, changes, written: records.find(({ sk }) => sk === month) }));
}
