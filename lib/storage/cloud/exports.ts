/** The monthly Parquet files of a run, and the items that describe them. */

import { deleteObject, putBytes } from "./data-bucket.ts";
import { runChangesKey } from "./days.ts";
import { PREFIX } from "./resources.ts";
import type { Services } from "./services.ts";
import { IS_NEW, type Key, partitionItems, putItem, updateItem } from "./table.ts";

export interface ExportRecord {
  /** The sum of the changes to the month's days when the file was begun. */
  changes: number;
  /** A month with no rows has no file. */
  rows: number;
  sizeBytes: number;
  asOf: string;
  /** The `COLUMNS_REVISION` that it was written with; absent for the first. */
  columns?: number;
}

/** The exporter that holds the lease, and the time by which that exporter has certainly stopped. */
export interface ExportLease {
  holder: string;
  untilMs: number;
}

const LEASE_KEY = { pk: "SETTING", sk: "export-lease" };

export const exportRecordKey = (run: string, month: string): Key => ({ pk: `EXPORT#${run}`, sk: month });

/** Hive's layout, which Athena and most readers of Parquet understand. The file is replaced in one step. */
export const exportPrefix = (run: string) => `${PREFIX.exports}run=${run}/`;
export const exportFolder = (run: string, month: string) => `${exportPrefix(run)}month=${month}/`;
export const exportKey = (run: string, month: string) => `${exportFolder(run, month)}occultations.parquet`;

export function putExportFile(services: Services, run: string, month: string, bytes: Uint8Array) {
  const ContentType = "application/vnd.apache.parquet";
  return putBytes(services, exportKey(run, month), bytes, { ContentType, ChecksumAlgorithm: "CRC32" });
}

export const deleteExportFile = (services: Services, run: string, month: string) =>
  deleteObject(services, exportKey(run, month));

export const putExportRecord = (services: Services, run: string, month: string, record: ExportRecord) =>
  putItem(services, { ...exportRecordKey(run, month), ...record });

/** The records of a run's exports, by month. */
export async function getExportRecords(services: Services, run: string): Promise<Map<string, ExportRecord>> {
  const items = await partitionItems<Key & ExportRecord>(services, exportRecordKey(run, "").pk);
  return new Map(items.map((item) => [item.sk, item]));
}

/** Records that the run's exports hold its first `changes` changes, in this revision of the columns. */
export function markExported(services: Services, run: string, changes: number, columns: number) {
  return updateItem(services, runChangesKey(run), {
    UpdateExpression: "SET exportedChanges = :changes, exportedColumns = :columns",
    ExpressionAttributeValues: { ":changes": changes, ":columns": columns },
  });
}

/** Takes or changes the lease. Returns false if another holder has a lease that has not expired. */
export function setExportLease(services: Services, lease: ExportLease): Promise<boolean> {
  const values = { ":holder": lease.holder, ":now": Date.now() };
  return putItem(services, { ...LEASE_KEY, ...lease }, `${IS_NEW} OR holder = :holder OR untilMs < :now`, values);
}
