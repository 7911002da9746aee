import { describe, expect, test } from "vitest";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import {
  electronDensityPerM3,
  highestPeak,
  plasmaFrequencyMHz,
  withoutBackground,
} from "../../lib/science/derived/density.ts";
import { MODERATE, recordWith, STRONG, series, summaryOf } from "./support.ts";

const gaussian = (aboveKm, { peakDensityPerM3, thicknessKm }) =>
  peakDensityPerM3 * 2 ** (-4 * (aboveKm / thicknessKm) ** 2);

describe("the Abel inversion", () => {
  const [RADIUS_KM, STEP_KM, L1_HZ] = [6471, 0.05, 1575.42e6];
  const aboveKm = series(201, (i) => (i - 100) * STEP_KM);
  // Φ = −40.308·∫Ne ds / f², summed in steps of 1 km along each straight ray through the shell.
  const pathM = aboveKm.map((km) => {
    const densities = series(1201, (s) => gaussian(Math.hypot(RADIUS_KM + km, s - 600) - RADIUS_KM, MODERATE));
    return (-40.308 * 1000 * densities.reduce((sum, value) => sum + value)) / L1_HZ ** 2;
  });
  const worstError = (density) =>
    Math.max(...density.map((value, i) => Math.abs(value - gaussian(aboveKm[i], MODERATE)))) /
    MODERATE.peakDensityPerM3;

  test("recovers a shell from its phase path", () => {
    expect(worstError(electronDensityPerM3(pathM, STEP_KM, RADIUS_KM, L1_HZ))).toBeLessThan(0.005);
  });

  test("loses a slope of the phase with the background", () => {
    const sloping = pathM.map((value, i) => value + 0.03 * aboveKm[i]);
    const density = electronDensityPerM3(sloping, STEP_KM, RADIUS_KM, L1_HZ);
    expect(worstError(density)).toBeGreaterThan(0.1);
    expect(worstError(withoutBackground(density, 30, 30))).toBeLessThan(0.01);
  });
});

test("10¹² electrons per m³ have a plasma frequency of 8.98 MHz", () => {
  expect(plasmaFrequencyMHz(1e12)).toBeCloseTo(8.98, 9);
});

test("a peak has its place, height and full width between samples", () => {
  const values = series(60, (i) => gaussian(i - 30.3, { peakDensityPerM3: 5, thicknessKm: 12 }));
  const { at, value, width } = highestPeak(values, 0, 59);
  expect([at, value, width]).toEqual([expect.closeTo(30.3, 2), expect.closeTo(5, 2), expect.closeTo(12, 1)]);
  expect(highestPeak(values.subarray(0, 34), 0, 33).width).toBeNaN();
  expect(highestPeak(values, 35, 59)).toBeNull();
});

test("the peak's sigma is small for a smooth layer, and covers the error of patchy ones", () => {
  const peakOf = (layer, seed) => summaryOf(recordWith([layer], { seed }).occultation).layers[0];
  const sigmasOff = (found) => Math.abs(found.peakDensityPerM3 - STRONG.peakDensityPerM3) / found.peakDensitySigmaPerM3;
  const smooth = peakOf(STRONG, 1);
  expect(smooth.peakDensitySigmaPerM3).toBeLessThan(0.1 * STRONG.peakDensityPerM3);
  expect(sigmasOff(smooth)).toBeLessThan(2);
  const patchy = Array.from({ length: 12 }, (_, seed) => sigmasOff(peakOf({ ...STRONG, patchiness: 0.6 }, seed)));
  expect(patchy.filter((off) => off < 2).length).toBeGreaterThanOrEqual(9);
});

test.each([
  { name: "moderate", layer: MODERATE, geometry: "setting" },
  { name: "strong", layer: STRONG, geometry: "rising" },
])("the profile of a $name layer, $geometry, follows the true density and its gradient", ({ layer, geometry }) => {
  const { occultation, truth } = recordWith([layer], { geometry });
  const { summary, densities } = analyse(occultation);
  const [{ heightKm, densityPerM3, gradientPerM3Km }] = densities;
  const [found] = summary.layers;
  expect(Math.abs(found.heightKm - truth.layers[0].heightKm)).toBeLessThan(found.heightSigmaKm);
  expect(found.plasmaFrequencyMHz / (8.98e-6 * Math.sqrt(layer.peakDensityPerM3))).toBeCloseTo(1, 1);
  expect(heightKm).toEqual(heightKm.toSorted());
  expect(heightKm.at(-1) - heightKm[0]).toBeGreaterThan(3 * layer.thicknessKm);

  const steepest = (1.43 * layer.peakDensityPerM3) / layer.thicknessKm;
  for (const [i, km] of heightKm.entries()) {
    const aboveKm = km - found.heightKm;
    const density = gaussian(aboveKm, layer);
    const gradient = (-8 * Math.LN2 * aboveKm * density) / layer.thicknessKm ** 2;
    expect(Math.abs(densityPerM3[i] - density) / layer.peakDensityPerM3).toBeLessThan(0.05);
    expect(Math.abs(gradientPerM3Km[i] - gradient) / steepest).toBeLessThan(0.15);
  }
});
