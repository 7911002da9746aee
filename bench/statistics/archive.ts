import { BatchWriteCommand } from "@aws-sdk/lib-dynamodb";
import pMap from "p-map";
import type { Summary } from "../../lib/model/summary.ts";
import { isoTime } from "../../lib/model/time.ts";
import { DAY_MS, MINUTE_MS, minuteStamp, monthSpanMs, stampMs } from "../../lib/queries/calendar.ts";
import { packColumn, valueAt } from "../../lib/queries/columns/column.ts";
import { type MergedMonth, type PackedColumns, SNAPSHOT_FORMAT } from "../../lib/queries/columns/file.ts";
import { LAYOUT } from "../../lib/queries/columns/layout.ts";
import { mergeMonth } from "../../lib/queries/columns/month.ts";
import { packSummaries, unpacked } from "../../lib/queries/columns/pack.ts";
import { inIdOrder } from "../../lib/queries/ids.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { dayKey } from "../../lib/storage/cloud/days.ts";
import { storeCopy } from "../../lib/storage/cloud/occultations.ts";
import { ensureRun, newRun } from "../../lib/storage/cloud/runs.ts";
import type { Services } from "../../lib/storage/cloud/services.ts";
import { type Manifest, publish, putMonth } from "../../lib/storage/snapshots/manifest.ts";
import { madeLayer, randomSummary, withERegion } from "../../test/support/summaries.ts";

/** Its 28 days fit into any month. */
const TEMPLATE_MONTH = "2010-02";
const DAYS = 28;
/** The bands of a record that reaches down to 3 km. */
const BAND_HEIGHTS_KM = Array.from({ length: 28 }, (_, i) => 3 + i);
/** One record a month has a second layer at this height, and no other has one near it. */
export const RARE_HEIGHT_KM = 140;

export interface Template {
  month: MergedMonth;
  /** In the order of the month's rows, without their bands. */
  summaries: Summary[];
  mergeMs: number;
}

/** Each month of the archive, and how much later it starts than the template. */
export function monthsOfArchive(count: number): { month: string; shiftMs: number }[] {
  return Array.from({ length: count }, (_, i) => Date.UTC(2010, i)).map((startMs) => ({
    month: isoTime(startMs).slice(0, 7),
    shiftMs: startMs - monthSpanMs(TEMPLATE_MONTH)[0],
  }));
}

function templateOf(summaries: Summary[], days: PackedColumns[]): Template {
  const started = performance.now();
  const month = mergeMonth(TEMPLATE_MONTH, days) as MergedMonth;
  return { month, summaries, mergeMs: performance.now() - started };
}

/** A month of synthetic summaries, and the same as another analysis might give it, packed by the rollup's own code. */
export function syntheticMonths(rows: number): { base: Template; rerun: Template } {
  const random = new Random(1, "archive");
  const [base, rerun] = [0, 1].map(() => ({ summaries: [] as Summary[], days: [] as PackedColumns[] }));
  for (let day = 0; day < DAYS; day++) {
    const startMs = monthSpanMs(TEMPLATE_MONTH)[0] + day * DAY_MS;
    const byId = new Map<string, Summary>();
    while (byId.size < Math.ceil((rows - day) / DAYS)) {
      const summary = randomSummary(
        random,
        startMs + Math.floor((DAY_MS - MINUTE_MS) * random.unit()),
        BAND_HEIGHTS_KM,
      );
      byId.set(summary.id, withERegion(random, summary));
    }
    const summaries = inIdOrder(byId.values());
    if (day === 9) summaries[0].layers.push(madeLayer({ heightKm: RARE_HEIGHT_KM, s4: 0.01 }));
    base.days.push(packSummaries(summaries));
    for (const summary of summaries) summary.absorption?.bands.splice(0);
    base.summaries.push(...summaries);
    const again = summaries.filter(() => random.chance(0.99)).map((summary) => reanalysed(summary, random));
    rerun.days.push(packSummaries(again));
    rerun.summaries.push(...again);
  }
  return { base: templateOf(base.summaries, base.days), rerun: templateOf(rerun.summaries, rerun.days) };
}

function reanalysed(summary: Summary, random: Random): Summary {
  const moved = (value: number | null, by: number, decimals: number) =>
    value === null ? null : Number((value + random.between(-by, by)).toFixed(decimals));
  const { absorption, sporadicE, layers } = summary;
  return {
    ...summary,
    absorption: absorption && { ...absorption, meanY: moved(absorption.meanY, 0.01, 4) },
    sporadicE: { ...sporadicE, detected: (sporadicE.s4Max ?? 0) >= 0.3 },
    layers: layers.map((layer) => ({ ...layer, heightKm: moved(layer.heightKm, 1, 2) })),
  };
}

/**
 * A run in which `template` stands for each of `count` months. Every month is an object of its own, and is read,
 * unpacked and held apart from the others, so a query works as hard as if they differed. To spare the disk, only the
 * first year has each profile's bands beside their sums, and the table only the summaries that the search finds.
 */
export async function storeArchive(services: Services, run: string, { month, summaries }: Template, count: number) {
  await ensureRun(services, newRun(run));
  const rare = summaries.filter(({ layers }) => layers.some(({ heightKm }) => heightKm === RARE_HEIGHT_KM));
  const [timesMs, minutes] = (["time", "id.minute"] as const)
    .map(unpacked(month.columns))
    .map((column) => Float64Array.from(column.raw, (_, row) => valueAt(column, row)));
  const manifest: Manifest = { format: SNAPSHOT_FORMAT, days: {}, months: {} };
  for (const [i, { month: name, shiftMs }] of monthsOfArchive(count).entries()) {
    const columns = new Map([...month.columns].filter(([column]) => i < 12 || !/^(loss|oxygen)\./.test(column)));
    columns.set("time", packColumn(timesMs.map((ms) => ms + shiftMs)));
    columns.set(
      "id.minute",
      packColumn(
        minutes.map((minute) => minute + shiftMs / MINUTE_MS),
        { whole: true },
      ),
    );
    manifest.months[name] = await putMonth(services, run, 1, name, { ...month, columns });
    for (let day = 0; day < DAYS; day++) {
      manifest.days[minuteStamp(monthSpanMs(name)[0] + day * DAY_MS).slice(0, 8)] = {
        key: "",
        changes: 1,
        layout: LAYOUT,
      };
    }
    for (const summary of rare) {
      const id = summary.id.slice(0, -12) + minuteStamp(stampMs(summary.id.slice(-12)) + shiftMs);
      const startTime = isoTime(Date.parse(summary.startTime) + shiftMs);
      await storeCopy(services, run, { summary: { ...summary, id, startTime }, version: "1" });
    }
  }
  const puts = Object.keys(manifest.days).map((day) => ({ PutRequest: { Item: { ...dayKey(run, day), changes: 1 } } }));
  const batches = Array.from({ length: Math.ceil(puts.length / 25) }, (_, i) => puts.slice(25 * i, 25 * (i + 1)));
  const write = (batch: typeof puts) =>
    services.db.send(new BatchWriteCommand({ RequestItems: { [services.table]: batch } }));
  await pMap(batches, write, { concurrency: 4 });
  await publish(services, run, 1, manifest);
}
