import { describe, expect, test } from "vitest";
import { analyse, summarise } from "../../lib/science/analysis/analyse.ts";
import { harshScenario } from "../../lib/science/simulation/index.ts";
import { changed } from "../support/damage.ts";
import { hasSharedData } from "../support/shared-data.ts";
import {
  bandsOf,
  largest,
  lossErrorsDb,
  mean,
  measuredSounding,
  sampleAt,
  sounding,
  within,
  wrongBands,
} from "./support.ts";

const uncorrected = (found) => ({
  ...found,
  summary: summarise(found.occultation, { parameters: { gainCorrection: 0 } }),
});

describe.each([
  [0.3, 0, "setting"],
  [-0.3, 1, "rising"],
  [-0.3, -1, "setting"],
])("a gain that drifts by %d dB with a bow of %d, %s", (gainDriftDb, gainBow, geometry) => {
  const found = sounding(51, { gainDriftDb, gainBow, gainRipple: 0, geometry, sampleRateHz: 50 });
  const off = uncorrected(found);

  test("is corrected to 0.08 dB at 8-20 km and 0.04 dB above, on both signals", () => {
    for (const field of ["lossDb", "secondSignalLossDb"]) {
      expect(Math.abs(mean(lossErrorsDb(found, 8, 20, field)))).toBeLessThan(0.08);
      expect(Math.abs(mean(lossErrorsDb(found, 21, 30, field)))).toBeLessThan(0.04);
    }
    expect(Math.abs(mean(lossErrorsDb(found, 8, 20)))).toBeLessThan(0.6 * Math.abs(mean(lossErrorsDb(off, 8, 20))));
  });

  test("reports the correction, which added back gives the measured loss", () => {
    const [corrected, measured] = [bandsOf(found.summary, 8, 20), bandsOf(off.summary, 8, 20)];
    for (const field of ["lossDb", "firstOrderLossDb"]) {
      const restored = corrected.map((band, k) => band[field] + band.gainCorrectionDb - measured[k][field]);
      expect(largest(restored)).toBeLessThan(0.0016);
    }
    expect(found.summary.absorption.gainCorrectionDb).toBeCloseTo(mean(corrected.map((b) => b.gainCorrectionDb)), 2);
    expect(off.summary.absorption.gainCorrectionDb).toBe(0);
  });

  test("is within the sigmas, corrected or not", () => {
    expect([...wrongBands(found, 3), ...wrongBands(off, 3)]).toEqual([]);
  });
});

test.each([0, 1.2])("a loss of %d dB at 10 km is not drawn toward that of oxygen", (lossAt10KmDb) => {
  const found = sounding(52, { lossAt10KmDb, gainDriftDb: -0.2, gainBow: 0.5, gainRipple: 0, sampleRateHz: 50 });
  expect(Math.abs(mean(lossErrorsDb(found, 8, 20)))).toBeLessThan(0.03);
});

describe("a steady gain", () => {
  const found = sounding(53, { geometry: "setting", sampleRateHz: 50 });

  test("is left alone", () => {
    expect(Math.abs(found.summary.absorption.gainCorrectionDb)).toBeLessThan(0.01);
  });

  test("that sags only below the reference is corrected from the transparent air", () => {
    const [from, to] = [sampleAt(found, 42), sampleAt(found, 32)];
    const sagged = changed(found.occultation, ({ primary: { snr } }) => {
      for (let i = from; i < snr.length; i++) snr[i] *= 10 ** ((-0.2 * Math.min(1, (i - from) / (to - from))) / 20);
    });
    const after = { ...found, summary: summarise(sagged) };
    expect(Math.abs(mean(lossErrorsDb(after, 8, 20)))).toBeLessThan(0.08);
    expect(Math.abs(mean(lossErrorsDb(after, 21, 30)))).toBeLessThan(0.04);
  });
});

test("a band's correction does not depend on which bands are asked for", () => {
  const { occultation, summary } = sounding(54, { gainDriftDb: 0.3, sampleRateHz: 50 });
  const few = summarise(occultation, { parameters: { bandBottomKm: 15, bandTopKm: 17 } });
  expect(bandsOf(few)).toEqual(bandsOf(summary, 15, 17));
});

test.skipIf(!hasSharedData)("the measured record agrees with oxygen, also with 0.3 dB of drift added", async () => {
  const { occultation, summary } = await measuredSounding();
  const drifted = changed(occultation, ({ primary: { snr }, timeS }) => {
    for (let i = 0; i < snr.length; i++) snr[i] *= 10 ** ((-0.3 * Math.sin(Math.min(timeS[i], 60) / 40)) / 20);
  });
  for (const one of [summary, summarise(drifted)]) {
    const excessDb = (...range) => mean(bandsOf(one, ...range).map((band) => band.lossDb - band.oxygenLossDb));
    expect(Math.abs(excessDb(9, 20))).toBeLessThan(0.08);
    expect(Math.abs(excessDb(21, 30))).toBeLessThan(0.04);
  }
});

describe("the ionosphere-free phase", () => {
  const phaseAt = ({ samples }, heightKm) =>
    mean(within(samples, "ionosphereFreePhaseM", heightKm - 0.3, heightKm + 0.3));
  const errorsM = (found, heightsKm) =>
    heightsKm.map((km) => phaseAt(found, km) - found.truth.neutralPhaseMAtHeightKm[km]);

  test.each([1, 3, 4, 5])("is that of the air below a layer that costs a cycle (seed %d)", (seed) => {
    const found = sounding(seed, harshScenario("lost-cycle", seed, { bottomKm: 35, sampleRateHz: 50 }));
    expect(largest(errorsM(found, [45, 60, 65, 70]))).toBeLessThan(0.04);
    expect(Math.abs(phaseAt(found, 130))).toBeGreaterThan(0.3);
  });

  test("takes its zero below a tilted layer that shows at 66 km", () => {
    const layers = [{ perigeeHeightKm: 66, displacementKm: 700, thicknessKm: 1, peakDensityPerM3: 1.5e11 }];
    const found = sounding(55, { layers, lostCycles: [1, 0], bottomKm: 35, sampleRateHz: 50 });
    expect(largest(errorsM(found, [45, 50, 55]))).toBeLessThan(0.04);
  });

  test.each([
    [{ topKm: 58, bottomKm: 35 }, 50, 0.17],
    [{ bottomKm: 85 }, 100, 0],
  ])("has a zero in a record of %j", (range, heightKm, phaseM) => {
    const atmosphere = { surfaceRefractivity: 315, scaleHeightKm: 7.2, waveAmplitude: 0, wavelengthKm: 5 };
    expect(Math.abs(phaseAt(sounding(56, { ...range, atmosphere }), heightKm) - phaseM)).toBeLessThan(0.04);
  });

  test.skipIf(!hasSharedData)(
    "of the measured record is 0.26 m at 45 km, with or without a cycle lost at 94 km",
    async () => {
      const found = await measuredSounding();
      const at = sampleAt(found, 94);
      const slipped = changed(found.occultation, ({ primary: { phaseM } }) => {
        for (let i = at; i < phaseM.length; i++) phaseM[i] -= 0.1903 * Math.min(1, (i - at) / 15);
      });
      for (const one of [found, analyse(slipped)]) expect(Math.abs(phaseAt(one, 45) - 0.26)).toBeLessThan(0.02);
    },
  );
});
