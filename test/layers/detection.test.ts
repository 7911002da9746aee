import { describe, expect, test } from "vitest";
import { detailsText } from "../../cli/batch/details.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import {
  flagCodes,
  MODERATE,
  recordWith,
  samplesBetween,
  summaryOf,
  THIN,
  withAmplitudeSwing,
  withGap,
} from "./support.ts";

const quiet = recordWith([]).occultation;
const layered = recordWith([THIN]).occultation;

/** The largest standard deviation over mean in any run of `count` values, the slow way. */
function largestSpread(values, count) {
  const spreads = Array.from({ length: values.length - count }, (_, first) => {
    const run = values.slice(first, first + count);
    const mean = run.reduce((sum, value) => sum + value) / count;
    return Math.hypot(...run.map((value) => value - mean)) / Math.sqrt(count) / mean;
  });
  return Math.max(...spreads);
}

describe("the indices", () => {
  test("are those of the record's own unsmoothed SNR in 2 km", () => {
    const snr = layered.primary.snr.slice(...samplesBetween(layered, 88, 108));
    const count = Math.round(snr.length / 10);
    const { s4Max, snrStdMax } = summaryOf(layered).sporadicE;
    const intensity = snr.map((value) => value ** 2);
    expect(s4Max / largestSpread(intensity, count)).toBeCloseTo(1, 1);
    expect(snrStdMax / largestSpread(snr, count)).toBeCloseTo(1, 1);
  });

  test("run on in the profile below and above the heights that are searched", () => {
    const { s4, straightLineHeightKm: km } = analyse(layered, { parameters: { layerTopKm: 110 } }).samples;
    expect(s4.filter((value, i) => km[i] > 37 && km[i] < 133 && !(value > 0))).toHaveLength(0);
  });

  test("count as a detection from the threshold up", () => {
    const { s4Max } = summaryOf(layered).sporadicE;
    const detectedWith = (s4Threshold) => summaryOf(layered, { s4Threshold }).sporadicE.detected;
    expect([0.2, s4Max, s4Max + 0.0001].map(detectedWith)).toEqual([true, true, false]);
    expect(summaryOf(quiet).sporadicE).toMatchObject({ eligible: true, detected: false });
  });

  test("leave out a layer below a perigee of 80 km, which is still listed", () => {
    const { sporadicE, layers } = summaryOf(recordWith([{ ...THIN, perigeeHeightKm: 70 }]).occultation);
    expect(sporadicE.detected).toBe(false);
    expect(layers[0].s4).toBeGreaterThan(0.2);
  });

  test("leave out a swing of the amplitude that the phase does not share", () => {
    const summary = summaryOf(withAmplitudeSwing(quiet, 115, 121));
    expect(flagCodes(summary)).toContain("amplitude-fault");
    expect(summary.sporadicE).toMatchObject({ eligible: true, detected: false });
    expect(summary.layers).toEqual([]);
  });
});

test("a layer is listed and located from an S4 of 0.1, below the threshold of detection", () => {
  const withDensity = (peakDensityPerM3) => summaryOf(recordWith([{ ...MODERATE, peakDensityPerM3 }]).occultation);
  const { sporadicE, layers } = withDensity(3e10);
  expect(sporadicE.detected).toBe(false);
  expect(layers).toMatchObject([{ located: true, s4: sporadicE.s4Max }]);
  expect(withDensity(1e10).layers).toEqual([]);
});

describe("a record is eligible for statistics", () => {
  test.each([
    { bottomKm: 78, topKm: 112, eligible: true, reason: null },
    { bottomKm: 35, topKm: 108, eligible: false, reason: "top-too-low" },
    { bottomKm: 82, topKm: 135, eligible: false, reason: "bottom-too-high" },
  ])("$eligible with perigees of $bottomKm-$topKm km", ({ eligible, reason, ...range }) => {
    for (const geometry of ["rising", "setting"]) {
      const { sporadicE } = summaryOf(recordWith([], { ...range, geometry }).occultation);
      expect(sporadicE).toMatchObject({ eligible, reason });
      // S4 needs three quarters of its 2 km window.
      expect(Math.abs(sporadicE.topKm - (range.topKm - 0.5))).toBeLessThan(0.2);
    }
  });

  test("not when it ends below 80 km, where it has no indices", () => {
    const { sporadicE } = summaryOf(recordWith([], { topKm: 75 }).occultation);
    expect(sporadicE).toMatchObject({ eligible: false, reason: "top-too-low", detected: false, fRegion: false });
    expect(sporadicE).toMatchObject({
      s4Max: null,
      snrStdMax: null,
      sigmaPhiMaxRad: null,
      tecPerturbationMaxTecu: null,
    });
  });

  test("with a short gap, but not with one that could hide a layer", () => {
    expect(summaryOf(withGap(quiet, 95, 96)).sporadicE.eligible).toBe(true);
    const holed = summaryOf(withGap(quiet, 95, 100));
    expect(holed.sporadicE).toMatchObject({ eligible: false, reason: "gap" });
    expect(flagCodes(holed)).toContain("sporadic-e-gap");
    expect(holed.layers).toEqual([]);
  });

  test("not when noise alone would pass for sporadic E", () => {
    const noisy = summaryOf(recordWith([], { snr: 50 }).occultation);
    expect(noisy.sporadicE).toMatchObject({ eligible: false, reason: "noise", detected: false });
    expect(flagCodes(noisy)).toContain("sporadic-e-noise");
    expect(noisy.layers).toEqual([]);
  });
});

describe("the top of a record", () => {
  test("is the top of the search when the record goes higher", () => {
    expect(summaryOf(quiet, { layerTopKm: 120 }).sporadicE.topKm).toBe(120);
  });

  test("lies below a gap that could hide a layer, but above a short one", () => {
    const { topKm } = summaryOf(quiet).sporadicE;
    expect(summaryOf(withGap(quiet, 118, 119)).sporadicE.topKm).toBe(topKm);
    const holed = summaryOf(withGap(quiet, 118, 126)).sporadicE;
    expect(holed.eligible).toBe(true);
    expect(holed.topKm).toBeCloseTo(117.5, 0);
  });

  test("is printed, so that unobserved heights are not called empty", () => {
    expect(detailsText(summaryOf(quiet, { layerTopKm: 120 }))).toContain(
      "No layers were found up to a perigee of 120 km",
    );
    const low = detailsText(summaryOf(recordWith([], { topKm: 87.4 }).occultation));
    expect(low).toMatch(/does not reach the top.* 87 km.* is unknown/);
    expect(low).not.toContain("No layers");
  });
});
