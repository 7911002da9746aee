import { describe, expect, test } from "vitest";
import { DEFAULT_PARAMETERS } from "../../lib/model/parameters.ts";
import { detrended } from "../../lib/science/signal/detrend.ts";
import { harshScenario, simulate } from "../../lib/science/simulation/index.ts";
import { measuredSounding } from "../analysis/support.ts";
import { changed, wavelengthOf } from "../support/damage.ts";
import { hasSharedData } from "../support/shared-data.ts";
import { MODERATE, recordWith, series, summaryOf, THIN, withGap } from "./support.ts";

const { sigmaPhiThresholdRad, tecThresholdTecu } = DEFAULT_PARAMETERS;
const QUICK = { bottomKm: 60, secondSnrRatio: 0 };
/** One TEC unit is 0.162 m of L1 phase, whose wavelength is 0.190 m. */
const RAD_PER_TECU = (2 * Math.PI * 0.16237) / 0.19029;

const indicesOf = (occultation) => summaryOf(occultation).sporadicE;
const isQuiet = (found) =>
  found.sigmaPhiMaxRad > 0 &&
  found.sigmaPhiMaxRad < sigmaPhiThresholdRad &&
  found.tecPerturbationMaxTecu < tecThresholdTecu;

/** The residual of the textbook Savitzky-Golay filter, at the samples that have a whole window. */
function residualsOf(values, h) {
  const weight = (k) => (3 * (3 * h * h + 3 * h - 1 - 5 * k * k)) / ((2 * h + 3) * (2 * h + 1) * (2 * h - 1));
  const trend = (i) => values.slice(i - h, i + h + 1).reduce((sum, value, j) => sum + value * weight(j - h), 0);
  return series(values.length - 2 * h, (i) => values[i + h] - trend(i + h));
}

/** Both indices from the simulator's own electron content. */
function plantedIndices({ contentTecu, perigeeHeightKm }) {
  const content = contentTecu.filter((_, i) => Math.abs(perigeeHeightKm[i] - 98) <= 20);
  const perKm = content.length / 40;
  const residuals = residualsOf(content, Math.round(10 * perKm));
  const count = 2 * Math.round(perKm) + 1;
  const deviations = series(residuals.length - count, (first) => {
    const run = residuals.slice(first, first + count);
    const mean = run.reduce((sum, value) => sum + value) / count;
    return Math.hypot(...run.map((value) => value - mean)) / Math.sqrt(count);
  });
  return { tecu: Math.max(...residuals.map(Math.abs)), rad: RAD_PER_TECU * Math.max(...deviations) };
}

/** A copy whose first signal slips by whole cycles, over `durationS` about a sample. */
const withSlip = (occultation, at, cycles, durationS) =>
  changed(occultation, ({ primary, timeS }) => {
    for (let i = 0; i < timeS.length; i++) {
      const done = Math.min(1, Math.max(0, 0.5 + (timeS[i] - timeS[at]) / durationS));
      primary.phaseM[i] += cycles * wavelengthOf(primary) * done * done * (3 - 2 * done);
    }
  });

const nearest = (heightsKm, km) => heightsKm.findIndex((each) => Math.abs(each - km) < 0.1);

test("detrending is the Savitzky-Golay filter, and leaves nothing of a cubic up to the ends", () => {
  const wiggles = series(200, (i) => Math.sin(i / 3) + (i % 7));
  const found = detrended(
    wiggles.map((value, i) => value + 1e-4 * (i - 30) ** 3),
    25,
  );
  for (const [i, expected] of residualsOf(wiggles, 25).entries()) expect(found[i + 25]).toBeCloseTo(expected, 8);
  for (const length of [200, 51, 20, 5]) {
    const cubic = series(length, (i) => 3 - i + 1e-3 * i ** 3);
    expect(Math.max(...detrended(cubic, 25).map(Math.abs))).toBeLessThan(1e-8);
  }
});

describe("behind a smooth layer", () => {
  test.each([
    { ...THIN, displacementKm: 300, geometry: "setting", sampleRateHz: 50 },
    { ...THIN, thicknessKm: 1.5, displacementKm: -400, geometry: "rising", sampleRateHz: 100 },
  ])(
    "$thicknessKm km thick, both indices are the planted ones and outgrow S4",
    ({ geometry, sampleRateHz, ...layer }) => {
      const found = [2e10, 6e10, 2e11, 3e11].map((peakDensityPerM3) => {
        const { occultation, samples } = recordWith([{ ...layer, peakDensityPerM3 }], {
          ...QUICK,
          geometry,
          sampleRateHz,
        });
        const [indices, planted] = [indicesOf(occultation), plantedIndices(samples)];
        expect(Math.abs(indices.tecPerturbationMaxTecu / planted.tecu - 1)).toBeLessThan(0.15);
        expect(Math.abs(indices.sigmaPhiMaxRad / planted.rad - 1)).toBeLessThan(0.15);
        return indices;
      });
      const growth = (name) => found[3][name] / found[2][name];
      expect(growth("s4Max")).toBeLessThan(1.3);
      expect(growth("tecPerturbationMaxTecu")).toBeGreaterThan(1.4);
    },
  );

  test("a cycle lost in the fade, or a short gap, hardly changes the electron content", () => {
    for (const layer of [MODERATE, { ...THIN, peakDensityPerM3: 1.8e11 }]) {
      const tecuWith = (overrides, harm = (record) => record) =>
        indicesOf(harm(recordWith([layer], { ...QUICK, ...overrides }).occultation)).tecPerturbationMaxTecu;
      const harmed = [tecuWith({ lostCycles: [1, 0] }), tecuWith({}, (record) => withGap(record, 94, 94.5))];
      for (const tecu of harmed) expect(Math.abs(tecu / tecuWith({}) - 1)).toBeLessThan(0.15);
    }
  });

  test("the second signal plays no part", () => {
    const { occultation } = recordWith([THIN], { bottomKm: 60 });
    expect(indicesOf({ ...occultation, secondary: null })).toEqual(indicesOf(occultation));
  });

  test("an oscillator's phase gives neither index", () => {
    const found = indicesOf({ ...recordWith([THIN], QUICK).occultation, flags: ["oscillator-phase: from the NCO"] });
    expect(found).toMatchObject({ detected: true, sigmaPhiMaxRad: null, tecPerturbationMaxTecu: null });
  });
});

describe("without a layer, the indices stay below their thresholds", () => {
  test.each(["clock-noise", "ionosphere", "weak-signal"] as const)("with %s and a lost cycle", (condition) => {
    const found = Array.from({ length: 10 }, (_, k) => {
      const { occultation, samples } = simulate(harshScenario(condition, 900 + k, { ...QUICK, class: "none" }));
      const at = nearest(samples.perigeeHeightKm, 82 + 5 * k);
      const slipped = [0.001, 0.2, 0.5, 1].map((durationS) => withSlip(occultation, at, (-1) ** k, durationS));
      return [occultation, ...slipped].map(indicesOf);
    }).flat();
    expect(found.filter(isQuiet).length / found.length).toBeGreaterThanOrEqual(0.95);
  });

  test.each([0.5, 5, 12])("with another offset of the phase beyond a gap of %f km", (depthKm) => {
    const { occultation, samples } = recordWith([], QUICK);
    const shifted = withSlip(occultation, nearest(samples.perigeeHeightKm, 115 + depthKm / 2), 40.3, 0.001);
    expect(indicesOf(withGap(shifted, 115, 115 + depthKm))).toSatisfy(isQuiet);
  });

  test.skipIf(!hasSharedData)("on the measured record, wherever it loses a cycle", async () => {
    const { occultation, samples } = await measuredSounding();
    for (const km of [83, 90, 97, 104, 111]) {
      expect(indicesOf(withSlip(occultation, nearest(samples.straightLineHeightKm, km), 1, 0.2))).toSatisfy(isQuiet);
    }
  });
});
