import { describe, expect, test } from "vitest";
import { simulatedCases } from "../../bench/accuracy/cases.ts";
import { scoreLayers } from "../../bench/accuracy/scores.ts";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { harshScenario } from "../../lib/science/simulation/index.ts";
import {
  flagCodes,
  MODERATE,
  recordWith,
  STRONG,
  sigmasOff,
  summaryOf,
  THIN,
  withGap,
  withSecondSignalAt,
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

  test("when it bends the rays beyond what 50 Hz can sample, though 100 Hz can", () => {
    const dense = { ...STRONG, thicknessKm: 0.8, peakDensityPerM3: 6e11 };
    expectUnlocated(recordWith([dense]).occultation, /faster than the receiver samples/);
    const [layer] = summaryOf(recordWith([dense], { sampleRateHz: 100 }).occultation).layers;
    expect(sigmasOff(layer, dense)).toBeLessThan(2);
  });

  test("when its uncertainty exceeds the limit", () => {
    expectUnlocated(recordWith([MODERATE], { snr: 200 }).occultation, /exceeds 30 km: the layer is too weak/, {
      layerMaxSigmaKm: 30,
    });
  });
});

test("scintillation from the F region is never located as a layer, and is not listed fade by fade", () => {
  for (const displacementKm of [1700, -1500]) {
    const scintillation = { displacementKm, perigeeHeightKm: 95, depthKm: 50, phaseRad: 1 };
    const { layers } = summaryOf(recordWith([], { scintillation }).occultation);
    expect(layers.length).toBeGreaterThan(0);
    expect(layers.length).toBeLessThan(4);
    expect(layers.filter((layer) => layer.located)).toEqual([]);
  }
});

test("two layers on one ray give a wide error bar or none", () => {
  const pair = [THIN, { ...THIN, perigeeHeightKm: 98.8, displacementKm: -300 }];
  const { layers } = summaryOf(recordWith(pair).occultation);
  expect(layers).toHaveLength(1);
  expect(layers[0].reason).toMatch(/unexplained|spread along the ray/);
  expect(layers[0].displacementSigmaKm ?? Infinity).toBeGreaterThan(100);
});

test("two like layers at the very same perigee, which one screen between them nearly fits, are given away", () => {
  const pair = [250, -250].map((displacementKm) => ({ ...THIN, displacementKm, peakDensityPerM3: 6e10 }));
  const [layer] = summaryOf(recordWith(pair).occultation).layers;
  expect(layer.reason).toMatch(/may be two layers/);
  for (const truth of pair) expect(sigmasOff(layer, truth)).toBeLessThan(3);
});

test("the uncertainty grows with the noise", () => {
  const [strong, weak] = [1600, 200].map((snr) => summaryOf(recordWith([MODERATE], { snr }).occultation).layers[0]);
  expect(weak.displacementSigmaKm).toBeGreaterThan(1.5 * strong.displacementSigmaKm);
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
  const summary = summaryOf(occultation, { layerMaxCount: 1 });
  expect(summary.layers).toMatchObject([{ perigeeHeightKm: expect.closeTo(98, 0) }]);
  expect(flagCodes(summary)).toContain("many-layers");
});

describe("the second signal", () => {
  const [alone] = summaryOf(recordWith([THIN], { secondSnrRatio: 0 }).occultation).layers;

  test("changes nothing when it agrees", () => {
    expect(summaryOf(withSecondSignalAt(THIN, 300)).layers).toEqual([alone]);
  });

  test("widens the uncertainty to its disagreement, and says so", () => {
    const [layer] = summaryOf(withSecondSignalAt(THIN, 160)).layers;
    expect(layer.displacementKm).toBe(alone.displacementKm);
    expect(Math.abs(layer.displacementSigmaKm - 140)).toBeLessThan(30);
    const [, secondKm] = /second signal disagrees, and puts it at (\S+) km/.exec(layer.reason);
    expect(Math.abs(secondKm - 160)).toBeLessThan(30);
  });

  test("leaves the layer unlocated when it disagrees by far", () => {
    expectUnlocated(withSecondSignalAt(THIN, -300), /second signal disagrees/);
  });

  test("is not heeded when the receiver has smoothed its amplitude", () => {
    const record = withSecondSignalAt(THIN, -300);
    const { snr } = record.secondary;
    const smooth = snr.map((value, i) => (i < 4 ? value : snr.subarray(i - 4, i + 5).reduce((a, b) => a + b) / 9));
    expect(summaryOf({ ...record, secondary: { ...record.secondary, snr: smooth } }).layers).toEqual([alone]);
  });
});

test("under harsh conditions, at most 5% of the located layers are three sigmas off", async () => {
  const conditions = ["two-layers-overlapping", "patchy", "turbulent", "weak-signal", "clock-noise", "scintillation"];
  const scenarios = conditions.flatMap((condition, k) =>
    Array.from({ length: 12 }, (_, i) => harshScenario(condition, 9000 + 12 * k + i, { bottomKm: 40 })),
  );
  const { claims, wrongClaims, faults } = scoreLayers(await simulatedCases(scenarios, DEFAULT_PARAMETERS));
  expect(claims).toBeGreaterThan(25);
  expect(wrongClaims / claims, faults.join("\n")).toBeLessThanOrEqual(0.05);
});
