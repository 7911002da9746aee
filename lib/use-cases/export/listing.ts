import { monthsTouchedBy } from "../../queries/calendar.ts";
import { listDays } from "../../storage/cloud/days.ts";
import { type ExportRecord, getExportRecords } from "../../storage/cloud/exports.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { COLUMNS_REVISION } from "../../storage/parquet/columns.ts";

export interface MonthExport {
  month: string;
  changes: number;
  written: ExportRecord | undefined;
}

export const isCurrent = ({ changes, written }: MonthExport) =>
  written?.changes === changes && written.columns === COLUMNS_REVISION;

/** Every month that can hold a record of the run, in order, with what has been written for it. */
export async function listExports(services: Services, run: string): Promise<MonthExport[]> {
  const records = await getExportRecords(services, run);
  const sums = new Map<string, number>();
  for (const { day, changes } of await listDays(services, run)) {
    for (const month of monthsTouchedBy(day)) sums.set(month, (sums.get(month) ?? 0) + changes);
  }
  return [...sums].map(([month, changes]) => ({ month, changes, written: records.get(month) }));
}
