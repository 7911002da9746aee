import { messageOf } from "../../model/errors.ts";
import { runOf } from "../../storage/cloud/days.ts";
import {
  deleteExportFile,
  type ExportLease,
  markExported,
  putExportFile,
  putExportRecord,
  setExportLease,
} from "../../storage/cloud/exports.ts";
import { writingTo } from "../../storage/cloud/run-writers.ts";
import { requireRun } from "../../storage/cloud/runs.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { COLUMNS_REVISION } from "../../storage/parquet/columns.ts";
import { writeParquet } from "../../storage/parquet/write.ts";
import { listRunStates, type RunState } from "../../storage/snapshots/manifest.ts";
import { isCurrent, listExports, type MonthExport } from "./listing.ts";
import { monthRows } from "./month-rows.ts";

export const needsExport = (state: RunState & { exportedColumns?: number }) =>
  state.exportedChanges !== state.changes || state.exportedColumns !== COLUMNS_REVISION;

/**
 * Rewrites the Parquet files of changed months, oldest file first, and begins no file after `budgetMs`. Each file has a
 * fixed key, so a lease keeps a slow writer from replacing a newer file with an older one.
 */
export async function refreshExports(services: Services, lease: ExportLease, budgetMs: number): Promise<void> {
  const deadlineMs = Date.now() + budgetMs;
  const states = (await listRunStates(services)).filter(needsExport);
  if (states.length === 0 || !(await setExportLease(services, lease))) return;
  try {
    const stale: (MonthExport & { run: string })[] = [];
    for (const run of states.map(runOf)) {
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
    for (const state of states.filter((each) => ![...left].some(({ run }) => run === runOf(each)))) {
      await writingTo(services, runOf(state), () =>
        markExported(services, runOf(state), state.changes, COLUMNS_REVISION),
      );
    }
    if (errors.length > 0) throw new AggregateError(errors, `The export is incomplete: ${messageOf(errors[0])}`);
  } finally {
    await setExportLease(services, { ...lease, untilMs: 0 });
  }
}

async function exportMonth(services: Services, run: string, { month, changes, written }: MonthExport): Promise<void> {
  const asOf = new Date().toISOString();
  const notes = { run: { name: run, parameters: (await requireRun(services, run)).parameters } };
  const { bytes, rows } = await writeParquet(monthRows(services, run, month), notes);
  if (rows > 0) await putExportFile(services, run, month, bytes);
  // A new version of the month's only record can start just outside the month, which leaves the month empty.
  else if (written?.rows !== 0) await deleteExportFile(services, run, month);
  const record = { changes, rows, sizeBytes: bytes.length, asOf, columns: COLUMNS_REVISION };
  await putExportRecord(services, run, month, record);
}
