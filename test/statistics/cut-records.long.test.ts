import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { readOccultations } from "../../lib/formats/read.ts";
import { analyse, summarise } from "../../lib/science/analysis/analyse.ts";
import { hasSharedData, sharedData } from "../support/shared-data.ts";
import { memoryStore } from "./memory-store.ts";

/** The record without its samples above a straight-line height. */
function cutAt(topKm, record, { timeS, straightLineHeightKm }) {
  const kept = timeS.filter((_, i) => straightLineHeightKm[i] <= topKm);
  const from = record.timeS.findIndex((time) => time >= kept[0] - 1e-3);
  const to = record.timeS.findLastIndex((time) => time <= kept.at(-1) + 1e-3);
  const cut = (value) => {
    if (value instanceof Float64Array) return value.slice(from, to + 1);
    if (value?.constructor !== Object) return value;
    return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, cut(part)]));
  };
  return cut(record);
}

describe.skipIf(!hasSharedData)("simulated wavy sheets, analysed after their records were cut", () => {
  const TOPS_KM = [111, 113, 115, 118, 135];
  const runs = {};

  beforeAll(async () => {
    const folder = join(sharedData, "wavy");
    const names = readdirSync(folder).filter((name) => name.endsWith("_nc"));
    const summaries = { whole: [], at112: [], mixed: [] };
    for (const [i, name] of names.toSorted().entries()) {
      const [record] = await readOccultations(readFileSync(join(folder, name)));
      const { summary, samples } = analyse(record);
      summaries.whole.push(summary);
      summaries.at112.push(summarise(cutAt(112, record, samples)));
      summaries.mixed.push(summarise(cutAt(TOPS_KM[i % TOPS_KM.length], record, samples)));
    }
    for (const name in summaries) runs[name] = memoryStore(summaries[name]);
  }, 120_000);

  test("records cut at 112 km are not eligible at 113-120 km, and the answer says why", async () => {
    const [whole, cut] = await Promise.all(
      [runs.whole, runs.at112].map((run) => run.sporadicE("perigeeHeight=113,120")),
    );
    expect(whole.totals.detected).toBeGreaterThan(5);
    expect(cut.cells).toMatchObject([{ eligible: 0, rate: null }]);
    expect(cut.reasons).toEqual({ "height-not-covered": whole.totals.eligible });
  });

  test("records cut at different tops give the uncut rate at each height, within their intervals", async () => {
    const query = "groupBy=height&heightBin=2&emptyBins=true";
    const [whole, cut] = await Promise.all([runs.whole, runs.mixed].map((run) => run.sporadicE(query)));
    const above110 = cut.cells.filter(({ height }) => height >= 110);
    expect(new Set(above110.map(({ eligible }) => eligible)).size).toBeGreaterThan(3);
    for (const { height, rate } of whole.cells) {
      const { rateLow, rateHigh } = cut.cells.find((cell) => cell.height === height);
      expect(rate).toBeGreaterThanOrEqual(rateLow);
      expect(rate).toBeLessThanOrEqual(rateHigh);
    }
  });
});
