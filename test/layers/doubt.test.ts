import { describe, expect, test } from "vitest";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import {
  flagCodes,
  levelSummaryOf,
  MODERATE,
  recordWith,
  STEEP,
  STRONG,
  sigmasOff,
  THIN,
  turbulence,
  withGap,
} from "./support.ts";

/** The one layer of a record has this reason, and no number that would need its place. */
function expectUnlocated(occultation, reason, parameters = {}) {
  const { summary, densities } = analyse(occultation, { parameters });
  expect(summary.layers).toHaveLength(1);
  const { perigeeHeightKm, s4, located, reason: given, estimatesKm, ...rest } = summary.layers[0];
  expect(located).toBe(false);
  expect(given).toMatch(reason);
  expect(new Set(Object.values(rest))).toEqual(new Set([null]));
  expect(densities).toEqual([null]);
}

describe("a layer is listed but not located, with the reason,", () => {
  test("when a gap cuts into it", () => {
    expectUnlocated(withGap(recordWith([THIN]).occultation, 99.5, 100.5), /gap or an end of the record/);
  });

  test("when the record begins inside it", () => {
    expectUnlocated(recordWith([THIN], { topKm: 100 }).occultation, /gap or an end of the record/);
  });

  test("when its focus lies in the F region", () => {
    const high = { ...THIN, perigeeHeightKm: 70, displacementKm: 900 };
    expectUnlocated(recordWith([high]).occultation, /focus lies above 120 km/, {
      layerMaxHeightKm: 120,
      layerCrossSlopeDeg: 0,
    });
  });

  test("when its uncertainty exceeds the limit", () => {
    expectUnlocated(recordWith([MODERATE], { snr: 200 }).occultation, /exceeds 40 km: the layer is too weak/, {
      layerMaxSigmaKm: 40,
    });
  });
});

test("a layer that bends rays beyond what 50 Hz can sample has a wide sigma, and at 100 Hz a narrow one", () => {
  const dense = { ...STRONG, thicknessKm: 0.8, peakDensityPerM3: 4.5e11 };
  const [slow, fast] = [50, 100].map(
    (sampleRateHz) => levelSummaryOf(recordWith([dense], { sampleRateHz }).occultation).layers[0],
  );
  expect(slow.reason).toMatch(/faster than the receiver samples/);
  expect(slow.displacementSigmaKm).toBeGreaterThan(4 * fast.displacementSigmaKm);
  for (const layer of [slow, fast]) expect(sigmasOff(layer, dense)).toBeLessThan(2);
});

test("a strong, steep layer among other plasma is located, more closely than by its focus alone", () => {
  const { occultation } = recordWith([STEEP], turbulence(0.6, -1500, 1700));
  const [layer] = levelSummaryOf(occultation).layers;
  expect(layer.displacementSigmaKm).toBeLessThan(layer.focusSigmaKm);
  expect(sigmasOff(layer, STEEP)).toBeLessThan(2);
});

test("two layers on one ray give a wide error bar or none", () => {
  const pair = [THIN, { ...THIN, perigeeHeightKm: 98.8, displacementKm: -300 }];
  const { layers } = levelSummaryOf(recordWith(pair).occultation);
  expect(layers).toHaveLength(1);
  expect(layers[0].reason).toMatch(/unexplained|spread along the ray/);
  expect(layers[0].displacementSigmaKm ?? Infinity).toBeGreaterThan(100);
});

test("two like layers at the very same perigee, which one screen between them nearly fits, are given away", () => {
  const pair = [250, -250].map((displacementKm) => ({ ...THIN, displacementKm, peakDensityPerM3: 6e10 }));
  const [layer] = levelSummaryOf(recordWith(pair).occultation).layers;
  expect(layer.reason).toMatch(/may be two layers/);
  for (const truth of pair) expect(sigmasOff(layer, truth)).toBeLessThan(3);
});

test("two unlike layers at one perigee are given away by the faint ripple that their smooth phase leaves", () => {
  const pair = [
    { ...MODERATE, displacementKm: 250 },
    { ...MODERATE, displacementKm: -250, thicknessKm: 1.5 },
  ];
  const [layer] = levelSummaryOf(recordWith(pair).occultation).layers;
  expect(layer.reason).toMatch(/may be two layers/);
  for (const truth of pair) expect(sigmasOff(layer, truth)).toBeLessThan(3);
});

test("the uncertainty grows with the noise", () => {
  const [strong, weak] = [1600, 200].map(
    (snr) => levelSummaryOf(recordWith([MODERATE], { snr }).occultation).layers[0],
  );
  expect(weak.displacementSigmaKm).toBeGreaterThan(1.3 * strong.displacementSigmaKm);
  expect(sigmasOff(weak, MODERATE)).toBeLessThan(2);
});

test("a layer near the top of the record is located, but has no density without a background", () => {
  const { summary, densities } = analyse(recordWith([MODERATE], { topKm: 102.5 }).occultation);
  expect(summary.layers).toMatchObject([{ located: true, peakDensityPerM3: null, thicknessKm: null }]);
  expect(summary.layers[0].reason).toMatch(/No density is given/);
  expect(densities).toEqual([null]);
});

test("layers beyond layerMaxCount are flagged, and the strongest kept", () => {
  const { occultation } = recordWith([{ ...MODERATE, perigeeHeightKm: 118 }, THIN]);
  const summary = levelSummaryOf(occultation, { layerMaxCount: 1 });
  expect(summary.layers).toMatchObject([{ perigeeHeightKm: expect.closeTo(98, 0) }]);
  expect(flagCodes(summary)).toContain("many-layers");
});
