import { describe, expect, test } from "vitest";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { harshScenario } from "../../lib/science/simulation/index.ts";
import { changed } from "../support/damage.ts";
import {
  bandsOf,
  codesOf,
  distantSounding,
  KINDS,
  largest,
  lossErrorsDb,
  mean,
  rms,
  sampleAt,
  sounding,
  wrongBands,
} from "./support.ts";

const seeds = (count) => Array.from({ length: count }, (_, k) => 100 + k);
const harsh = (condition, seed) => sounding(seed, harshScenario(condition, seed, { class: "none", topKm: 110 }));

describe.each(KINDS)("planted absorption, $geometry at $sampleRateHz Hz", (kind) => {
  test.each([0, 0.4, 1.2])("of %d dB at 10 km is recovered on both signals without noise", (lossAt10KmDb) => {
    const found = sounding(21, { ...kind, lossAt10KmDb, noise: false, topKm: 90 });
    expect(largest(lossErrorsDb(found, 5, 30))).toBeLessThan(0.015);
    expect(largest(lossErrorsDb(found, 5, 30, "secondSignalLossDb"))).toBeLessThan(0.015);
    const planted = bandsOf(found.summary, 8, 20).map(
      (band) => 10 ** (-found.truth.lossDbAtHeightKm[band.heightKm] / 10),
    );
    expect(found.summary.absorption.meanY).toBeCloseTo(mean(planted), 3);
    expect(found.summary.absorption.meanLossDb).toBeCloseTo(-10 * Math.log10(mean(planted)), 2);
  });
});

describe("with receiver noise", () => {
  const cases = seeds(12).map((seed) => sounding(seed, { topKm: 110 }));
  const errors = (...range) => cases.flatMap((found) => lossErrorsDb(found, ...range));

  test("all bands at 5-15 km are valid, and right to 0.02 dB RMS", () => {
    expect(rms(errors(5, 15))).toBeLessThan(0.02);
  });

  test("the weaker second signal gives the loss to 0.06 dB RMS", () => {
    expect(rms(errors(5, 15, "secondSignalLossDb"))).toBeLessThan(0.06);
  });

  test("Eq. 12 reads about 0.07 dB low at 10 km", () => {
    expect(Math.abs(mean(errors(10, 10, "firstOrderLossDb")) + 0.07)).toBeLessThan(0.03);
  });

  test("the sigmas are neither too small nor more than twice too large", () => {
    const sigmas = cases.flatMap(({ summary }) => bandsOf(summary, 5, 30).map((band) => band.sigmaDb));
    const spread = rms(errors(5, 30).map((error, k) => error / sigmas[k]));
    expect(spread).toBeGreaterThan(0.5);
    expect(spread).toBeLessThan(1.1);
  });
});

describe("under harsh conditions", () => {
  test.each(["weak-signal", "clock-noise", "antenna-drift", "ionosphere", "multipath"])(
    "%s leaves the upper bands valid, and few of all beyond three sigmas",
    (condition) => {
      const cases = seeds(8).map((seed) => harsh(condition, seed));
      const upper = cases.flatMap(({ summary }) => bandsOf(summary, 13, 30));
      expect(mean(upper.map((band) => Number(band.valid)))).toBeGreaterThan(0.9);
      expect(cases.flatMap((found) => wrongBands(found, 3)).length).toBeLessThan(0.02 * upper.length);
    },
  );

  test.each(KINDS)("deep multipath is invalid and stays out of mean Y, $geometry at $sampleRateHz Hz", (kind) => {
    const { summary } = sounding(31, { ...kind, topKm: 90, multipath: { topKm: 12, bendingRad: 1.2e-3 } });
    const spoiled = bandsOf(summary, 3, 8);
    expect(spoiled.map((band) => band.lossDb)).toEqual(new Array(6).fill(null));
    const valid = bandsOf(summary, 8, 20).filter((band) => band.valid);
    expect(summary.absorption.meanY).toBeCloseTo(mean(valid.map((band) => 10 ** (-band.lossDb / 10))), 3);
  });

  test.each(KINDS)("an open-loop model in place of the phase is not loss, $geometry at $sampleRateHz Hz", (kind) => {
    const clean = sounding(32, { ...kind, topKm: 90 });
    const [at, down] = [sampleAt(clean, 10.5), kind.geometry === "setting" ? 1 : -1];
    const openLoop = changed(clean.occultation, ({ primary: { phaseM } }) => {
      for (let k = 0; phaseM[at + down * k] !== undefined; k++) {
        phaseM[at + down * k] += 0.05 * (1 - Math.cos((2 * Math.PI * k) / kind.sampleRateHz));
      }
    });
    const { summary } = analyse(openLoop);
    expect(bandsOf(summary, 2, 9).filter((band) => band.valid)).toEqual([]);
    expect(largest(lossErrorsDb({ ...clean, summary }, 12, 30))).toBeLessThan(0.08);
  });

  test("a strong layer among the reference heights does not shift the loss", () => {
    const layers = [{ perigeeHeightKm: 58, displacementKm: 750, thicknessKm: 1, peakDensityPerM3: 2e11 }];
    expect(rms(lossErrorsDb(sounding(33, { layers }), 5, 15))).toBeLessThan(0.02);
  });

  test("a drift that a short record cannot show is still within its sigmas", () => {
    const cases = seeds(16).map((seed) => sounding(4 * seed - 197, { topKm: 60, sampleRateHz: 50, gainDriftDb: 0.3 }));
    expect(cases.flatMap((found) => wrongBands(found, 3))).toEqual([]);
  });

  test.each(["setting", "rising"])("spreading with range adds to the loss of a %s record unless undone", (geometry) => {
    const found = sounding(35, { geometry, topKm: 90, noise: false, rangeSpreading: true });
    const { summary } = analyse(found.occultation, { parameters: { rangeExponent: 2 } });
    const raw = analyse(found.occultation, { parameters: { gainCorrection: 0 } });
    expect(mean(lossErrorsDb({ ...found, ...raw }, 5, 15))).toBeGreaterThan(0.03);
    expect(mean(lossErrorsDb(found, 5, 15))).toBeLessThan(0.02);
    expect(wrongBands(found, 2)).toEqual([]);
    expect(largest(lossErrorsDb({ ...found, summary }, 5, 30))).toBeLessThan(0.005);
  });
});

describe("an SNR that the receiver averaged over a second", () => {
  const { occultation } = sounding(34, { class: "thin", sampleRateHz: 50 });
  const averagedOn = (signal) =>
    analyse(
      changed(occultation, (copy) => {
        copy[signal].snr = copy[signal].snr.map((_, i, snr) => mean(snr.subarray(Math.max(0, i - 25), i + 26)));
      }),
    ).summary;

  test("gives no loss on the second signal", () => {
    const bands = bandsOf(averagedOn("secondary"), 5, 30);
    expect(bands).toMatchObject(new Array(26).fill({ valid: true, secondSignalLossDb: null }));
  });

  test("on the first signal is flagged, and keeps the record out of all statistics", () => {
    const summary = averagedOn("primary");
    expect(codesOf(summary)).toContain("smoothed-snr");
    expect(summary).toMatchObject({ absorption: null, sporadicE: { eligible: false } });
  });
});

describe("other transmitters and rates", () => {
  test.each([
    ["GLONASS", 27_500, [2, 3, -1.6], 1602e6],
    ["Galileo", 31_800, [-3, 1, 1.8], 1575.42e6],
    ["a geosynchronous BeiDou satellite", 44_800, [1, -2, 2], 1561.098e6],
  ])("%s gives the planted loss", (_, rangeKm, velocityKmPerS, frequencyHz) => {
    expect(largest(lossErrorsDb(distantSounding(2, rangeKm, velocityKmPerS, frequencyHz), 6, 30))).toBeLessThan(0.005);
  });

  test.each([10, 20, 25, 250])("at %d Hz the steepening phase is not taken for damage", (sampleRateHz) => {
    for (const seed of [207, 211]) {
      const found = sounding(seed, { sampleRateHz, topKm: 80 });
      expect(codesOf(found.summary)).toEqual([]);
      expect(rms(lossErrorsDb(found, 5, 15))).toBeLessThan(0.03);
    }
  });
});

describe.each(["setting", "rising"])("a partial %s record", (geometry) => {
  test("that starts at 60 km has its absorption", () => {
    expect(rms(lossErrorsDb(sounding(41, { geometry, topKm: 60 }), 5, 15))).toBeLessThan(0.03);
  });

  test("that starts at 40 km has no reference, and says so", () => {
    const { summary, samples } = sounding(41, { geometry, topKm: 40 });
    expect(summary.absorption).toBeNull();
    expect(codesOf(summary)).toEqual(["no-free-space-reference"]);
    expect(samples.xa.every(Number.isNaN)).toBe(true);
  });

  test("that ends at 55 km has no absorption", () => {
    expect(sounding(41, { geometry, bottomKm: 55 }).summary.absorption).toBeNull();
  });

  test("that ends at 16 km has a mean, and a flag that it is lopsided", () => {
    const { summary } = sounding(41, { geometry, bottomKm: 16 });
    expect(summary.absorption.meanY).toBeGreaterThan(0.97);
    expect(codesOf(summary)).toEqual(["few-bands"]);
  });

  test("that ends at 22 km has the bands that it passes right through, and no mean", () => {
    const { absorption } = sounding(41, { geometry, bottomKm: 22 }).summary;
    expect(absorption).toMatchObject({ meanY: null, meanLossDb: null });
    expect(absorption.bands[0].heightKm).toBeOneOf([23, 24]);
  });
});
