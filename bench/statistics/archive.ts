import { DAY_MS, monthSpanMs } from "../../lib/queries/calendar.ts";
import { packColumn, unpackColumn, valueAt } from "../../lib/queries/columns/column.ts";
import { packDay } from "../../lib/queries/columns/day.ts";
import { type PackedColumns, SNAPSHOT_FORMAT } from "../../lib/queries/columns/file.ts";
import { type MergedMonth, mergeMonth } from "../../lib/queries/columns/month.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { ensureRun, newRun } from "../../lib/storage/cloud/runs.ts";
import type { Services } from "../../lib/storage/cloud/services.ts";
import { type Manifest, publish, putMonth } from "../../lib/storage/snapshots/manifest.ts";
import { randomSummary } from "../../test/support/summaries.ts";

/** Its 28 days fit into any month. */
const FIRST_MONTH = "2010-02";
const DAYS = 28;
/** The bands of a record that reaches down to 3 km. */
const BAND_HEIGHTS_KM = Array.from({ length: 28 }, (_, i) => 3 + i);

/** A month of synthetic summaries, packed by the rollup's own code. */
export async function syntheticMonth(rows: number): Promise<{ month: MergedMonth; mergeMs: number }> {
  const random = new Random(1, "archive");
  const [startMs] = monthSpanMs(FIRST_MONTH);
  function* summaries(day: number) {
    for (let row = day; row < rows; row += DAYS) {
      yield randomSummary(random, startMs + Math.floor(DAY_MS * (day + random.unit())), BAND_HEIGHTS_KM);
    }
  }
  const days: PackedColumns[] = [];
  for (let day = 0; day < DAYS; day++) days.push(await packDay(summaries(day)));
  const started = performance.now();
  const month = mergeMonth(FIRST_MONTH, days) as MergedMonth;
  return { month, mergeMs: performance.now() - started };
}

/**
 * A run in which `template` stands for each of `count` months. Every month is an object of its own, and is read,
 * unpacked and held apart from the others, so a query works as hard as if they differed.
 */
export async function storeArchive(services: Services, run: string, template: MergedMonth, count: number) {
  await ensureRun(services, newRun(run));
  const times = unpackColumn(template.columns.get("time") ?? packColumn(new Float64Array()));
  const offsetsMs = Float64Array.from(times.raw, (_, row) => valueAt(times, row) - monthSpanMs(FIRST_MONTH)[0]);
  const manifest: Manifest = { format: SNAPSHOT_FORMAT, days: {}, months: {} };
  for (let i = 0; i < count; i++) {
    const startMs = Date.UTC(2010, i);
    const month = new Date(startMs).toISOString().slice(0, 7);
    const columns = new Map(template.columns).set("time", packColumn(offsetsMs.map((ms) => startMs + ms)));
    manifest.months[month] = await putMonth(services, run, 1, month, { ...template, columns });
  }
  await publish(services, run, 1, manifest);
}

/** Spares the disk the columns that only absorption reads, which lie at the end of a file. */
export function withoutBands({ columns, missions }: MergedMonth): MergedMonth {
  return { missions, columns: new Map([...columns].filter(([name]) => !/^(loss|oxygen)\./.test(name))) };
}
