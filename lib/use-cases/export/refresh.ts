import { DeleteObjectCommand, PutObjectCommand } from "@aws-sdk/client-s3";
import { PutCommand, UpdateCommand } from "@aws-sdk/lib-dynamodb";
import { messageOf } from "../../model/errors.ts";
import { runChangesKey } from "../../storage/cloud/days.ts";
import { writingTo } from "../../storage/cloud/run-writers.ts";
import { requireRun } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { ITEM_FORMAT, ifConditionHolds } from "../../storage/cloud/table.ts";
import { COLUMNS_REVISION } from "../../storage/parquet/columns.ts";
import { writeParquet } from "../../storage/parquet/write.ts";
import { listRunStates, type RunState } from "../../storage/snapshots/manifest.ts";
import { type ExportRecord, exportKey, exportRecordKey, isCurrent, listExports, type MonthExport } from "./listing.ts";
import { monthRows } from "./month-rows.ts";

/** Who is exporting, and the time by which they are certain to have stopped. */
export interface Lease {
  holder: string;
  untilMs: number;
}

const LEASE_KEY = { pk: "SETTING", sk: "export-lease" };

export const needsExport = (state: RunState & { exportedColumns?: number }) =>
  state.exportedChanges !== state.changes || state.exportedColumns !== COLUMNS_REVISION;

/**
 * Rewrites the Parquet files of changed months, the oldest file first, and begins none after `budgetMs`.
 * A file has a fixed key, so a lease keeps a slow writer from replacing a newer file with an older one.
 */
export async function refreshExports(services: Services, lease: Lease, budgetMs: number): Promise<void> {
  const deadlineMs = Date.now() + budgetMs;
  const states = (await listRunStates(services)).filter(needsExport);
  if (states.length === 0 || !(await setLease(services, lease))) return;
  try {
    const stale: (MonthExport & { run: string })[] = [];
    for (const { sk: run } of states) {
      const months = await listExports(services, run);
      stale.push(...months.filter((month) => !isCurrent(month)).map((month) => ({ ...month, run })));
    }
    stale.sort((a, b) => (a.written?.asOf ?? "").localeCompare(b.written?.asOf ?? ""));

    const left = new Set(stale);
    const errors: unknown[] = [];
    for (const month of stale) {
      await writingTo(services, month.run, () => exportMonth(services, month.run, month)).then(
        () => left.delete(month),
        (error: unknown) => errors.push(error),
      );
      if (Date.now() >= deadlineMs) break;
    }
    for (const state of states.filter(({ sk }) => ![...left].some(({ run }) => run === sk))) {
      await writingTo(services, state.sk, () => markExported(services, state));
    }
    if (errors.length > 0) throw new AggregateError(errors, `The export is incomplete: ${messageOf(errors[0])}`);
  } finally {
    await setLease(services, { ...lease, untilMs: 0 });
  }
}

async function exportMonth(services: Services, run: string, { month, changes, written }: MonthExport): Promise<void> {
  const asOf = new Date().toISOString();
  const notes = { run: { name: run, parameters: (await requireRun(services, run)).parameters } };
  const { bytes, rows } = await writeParquet(monthRows(services, run, month), notes);
  const object = { Bucket: services.dataBucket, Key: exportKey(run, month) };
  if (rows > 0) {
    const ContentType = "application/vnd.apache.parquet";
    await services.s3.send(new PutObjectCommand({ ...object, Body: bytes, ContentType, ChecksumAlgorithm: "CRC32" }));
  } else if (written?.rows !== 0) {
    // A new version of the month's only record can start just outside it.
    await services.s3.send(new DeleteObjectCommand(object));
  }
  const record: ExportRecord = { changes, rows, sizeBytes: bytes.length, asOf, columns: COLUMNS_REVISION };
  const Item = { ...exportRecordKey(run, month), format: ITEM_FORMAT, ...record };
  await services.db.send(new PutCommand({ TableName: services.table, Item }));
}

async function markExported(services: Services, { sk: run, changes }: RunState): Promise<void> {
  await services.db.send(
    new UpdateCommand({
      TableName: services.table,
      Key: runChangesKey(run),
      UpdateExpression: "SET exportedChanges = :changes, exportedColumns = :columns",
      ExpressionAttributeValues: { ":changes": changes, ":columns": COLUMNS_REVISION },
    }),
  );
}

async function setLease(services: Services, lease: Lease): Promise<boolean> {
  const put = new PutCommand({
    TableName: services.table,
    Item: { ...LEASE_KEY, format: ITEM_FORMAT, ...lease },
    ConditionExpression: "attribute_not_exists(pk) OR holder = :holder OR untilMs < :now",
    ExpressionAttributeValues: { ":holder": lease.holder, ":now": Date.now() },
  });
  return (await ifConditionHolds(services.db.send(put))) !== null;
}
