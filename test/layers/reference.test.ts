import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { referenceCases } from "../../bench/accuracy/cases.ts";
import { targetRows } from "../../bench/accuracy/plain.ts";
import { roughRows } from "../../bench/accuracy/rough.ts";
import { LEVEL_AND_AT_REST } from "../../bench/accuracy/run.ts";
import { sheetFiles } from "../../bench/accuracy/sheet-cases.ts";
import { turbulenceRow } from "../../bench/accuracy/sheet-rows.ts";
import { wavyRows } from "../../bench/accuracy/wavy.ts";
import { readOccultations } from "../../lib/formats/read.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { hasSharedData, measuredFile, sharedData } from "../support/shared-data.ts";

const profileOf = async (path) => analyse((await readOccultations(readFileSync(path)))[0]);
const layerAt = ({ summary }, km) => summary.layers.find((layer) => Math.abs(layer.perigeeHeightKm - km) < 1);

function variant(name) {
  const folder = join(sharedData, "variants", name);
  return profileOf(join(folder, readdirSync(folder)[0]));
}

test.skipIf(!hasSharedData)("every accuracy target holds on the files of an independent simulator", async () => {
  const cases = await referenceCases(join(sharedData, "simulated"), { ...DEFAULT_PARAMETERS, ...LEVEL_AND_AT_REST });
  expect(targetRows(cases).filter(({ met }) => !met)).toEqual([]);
});

test.skipIf(!hasSharedData)(
  "its rough sheets are located with honest sigmas, and its turbulence is screened",
  async () => {
    const read = (name) => sheetFiles(join(sharedData, "rough", name), LEVEL_AND_AT_REST);
    const rows = [
      ...roughRows(await read("sheet-on-simulated"), "simulated"),
      ...roughRows(await read("sheet-on-measured"), "measured"),
      turbulenceRow(await read("f-region-on-measured")),
    ];
    expect(rows.filter(({ met }) => met === false)).toEqual([]);
  },
);

test.skipIf(!hasSharedData)("the heights of its wavy sheets beat the perigee's, with honest sigmas", async () => {
  // The first row asks for more fades than these files hold; `npm run accuracy` adds simulated ones.
  const [, ...rows] = wavyRows(await sheetFiles(join(sharedData, "wavy"), {}));
  expect(rows.filter(({ met }) => met === false)).toEqual([]);
});

// The expected values come from a separate NumPy analysis of the same record.
describe.skipIf(!hasSharedData)("the measured COSMIC-1 occultation", () => {
  test("is eligible, with a layer too weak to count as sporadic E", async () => {
    const { sporadicE } = (await profileOf(measuredFile)).summary;
    expect(sporadicE).toMatchObject({ eligible: true, detected: false });
    expect(Math.abs(sporadicE.s4Max - 0.15)).toBeLessThan(0.02);
  });

  test("has its layer at 96.6 km located, within two sigmas of its focus", async () => {
    const { located, displacementKm, displacementSigmaKm, estimatesKm } = layerAt(await profileOf(measuredFile), 96.6);
    expect(located).toBe(true);
    for (const [name, km] of Object.entries({ correlation: 110, rmsRatio: 215, backPropagation: 65 })) {
      expect(Math.abs(estimatesKm[name] - km), name).toBeLessThan(40);
    }
    expect(Math.abs(displacementKm - 65)).toBeLessThan(2 * displacementSigmaKm);
  });

  test("shows that the estimates disagree at 76.7 km", async () => {
    const { displacementSigmaKm, reason, s4, estimatesKm } = layerAt(await profileOf(measuredFile), 76.7);
    expect(displacementSigmaKm).toBeGreaterThan(150);
    expect(reason).toMatch(/estimates disagree/);
    expect(s4).toBeCloseTo(0.17, 2);
    expect(estimatesKm.rmsRatio - estimatesKm.backPropagation).toBeGreaterThan(300);
  });

  test("puts the fade at 50.4 km near -900 km, and says that its height rests on the priors", async () => {
    const layer = layerAt(await profileOf(measuredFile), 50.4);
    const { estimatesKm, displacementKm, displacementSigmaKm, heightKm, heightSigmaKm } = layer;
    expect(Math.abs(estimatesKm.backPropagation + 900)).toBeLessThan(40);
    expect(Math.abs(displacementKm + 900)).toBeLessThan(2 * displacementSigmaKm);
    expect(Math.abs(heightKm - 113)).toBeLessThan(2 * heightSigmaKm);
    expect(layer).toMatchObject({ priorDominated: true, sheet: null });
  });

  test("has its neutral tangent point near the perigee at 12-30 km", async () => {
    const { perigeeHeightKm: heights, correlationKm } = (await profileOf(measuredFile)).displacement;
    const sorted = correlationKm.filter((_, i) => heights[i] >= 12 && heights[i] <= 30).sort();
    // The bounds are those of the paper's Fig. 4. One percent in the free-space intensity moves the median by 30 km.
    expect(Math.abs(sorted[sorted.length >> 1])).toBeLessThan(50);
    expect(sorted.filter((km) => Math.abs(km) < 100).length / sorted.length).toBeGreaterThan(0.9);
  });

  test.each([
    "mended/cycle-slip-at-105km",
    "mended/fill-gap-at-86km",
    "mended/missing-and-repeated-samples",
    "mended/navigation-bits",
    "mended/no-l2",
    "partial/bottom-at-55km",
  ])("keeps that layer and gains none in %s", async (name) => {
    const [whole, damaged] = [await profileOf(measuredFile), await variant(name)];
    expect(layerAt(damaged, 96.6).located).toBe(true);
    expect(Math.abs(layerAt(damaged, 96.6).displacementKm - layerAt(whole, 96.6).displacementKm)).toBeLessThan(40);
    expect(damaged.summary.layers.filter((layer) => !layerAt(whole, layer.perigeeHeightKm))).toEqual([]);
  });

  test("cut off at 75 km, is not eligible, and does not take that end for the top of its sheet", async () => {
    const { sporadicE, layers } = (await variant("partial/top-at-75km")).summary;
    expect(sporadicE.eligible).toBe(false);
    expect(layers.map(({ heightKm }) => heightKm > 90)).toEqual([true, true]);
  });
});
