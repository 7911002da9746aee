import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { openClassic } from "../../lib/formats/netcdf/classic.ts";
import { quantile } from "../../lib/science/signal/statistics.ts";
import { hasSharedData, measuredFile } from "../support/shared-data.ts";
import { bandsOf, largest, mean, measuredSounding, within } from "./support.ts";

function interpolate(xs, ys, x) {
  const k = xs.findIndex((value) => value > x);
  return ys[k - 1] + ((ys[k] - ys[k - 1]) * (x - xs[k - 1])) / (xs[k] - xs[k - 1]);
}

describe.skipIf(!hasSharedData)("the measured COSMIC-1 occultation", () => {
  let found;
  let ropp;
  beforeAll(async () => {
    found = await measuredSounding();
    const file = openClassic(readFileSync(measuredFile));
    ropp = (name) => file.numbers(name, 0);
  });

  /** Ours, and ROPP's at the same impact parameters, for impact heights in a range. */
  function beside(ours, theirs, bottomKm, topKm) {
    const impactKm = ropp("impact_L1").map((metres) => metres / 1000 - found.curvatureRadiusKm);
    const values = ropp(theirs);
    const pick = (column) => within(found.samples, column, bottomKm, topKm, "impactHeightKm");
    return [pick(ours), pick("impactHeightKm").map((heightKm) => interpolate(impactKm, values, heightKm))];
  }

  test("sets where the file says, in mid-morning, and needs no mending", () => {
    expect(found.summary).toMatchObject({ startTime: "2009-01-07T00:41:59Z", geometry: "setting", flags: [] });
    expect(found.summary.latitudeDeg).toBeCloseTo(ropp("lat")[0], 2);
    expect(found.summary.longitudeDeg).toBeCloseTo(ropp("lon")[0], 2);
    expect(found.summary.localTimeH).toBeCloseTo((41 * 60 + 59 + ropp("time_offset")[0]) / 3600 + 129.405 / 15, 2);
  });

  test("has ROPP's radius of curvature to 5 m", () => {
    expect(Math.abs(1000 * found.curvatureRadiusKm - ropp("roc")[0])).toBeLessThan(5);
  });

  // The bending falls by 0.5% in 35 m, so this holds the impact parameter to that.
  test.each([10, 14, 18, 22, 26, 30])("has ROPP's bending to 0.5%% at impact height %d km", (heightKm) => {
    const [ours, theirs] = beside("bendingRad", "bangle_L1", heightKm - 1, heightKm + 1);
    expect(Math.abs(mean(ours) / mean(theirs) - 1)).toBeLessThan(0.005);
  });

  test("has ROPP's perigee heights to 15 m at impact heights of 9-60 km", () => {
    const [ours, aboveGeoidM] = beside("perigeeHeightKm", "alt_refrac", 9, 60);
    const [geoidM] = ropp("undulation");
    expect(ours.length).toBeGreaterThan(1000);
    expect(largest(ours.map((heightKm, k) => 1000 * heightKm - aboveGeoidM[k] - geoidM))).toBeLessThan(15);
  });

  test.each([
    [9, 12, 0.45],
    [15, 20, 0.05],
  ])("loses at %d-%d km about the %d dB of an independent analysis", (bottomKm, topKm, lossDb) => {
    const bands = bandsOf(found.summary, bottomKm, topKm);
    expect(bands.map((band) => band.valid)).toEqual(new Array(topKm - bottomKm + 1).fill(true));
    expect(Math.abs(mean(bands.map((band) => band.lossDb)) - lossDb)).toBeLessThan(0.1);
  });

  test("agrees with oxygen within two sigmas in every valid band", () => {
    const valid = bandsOf(found.summary).filter((band) => band.valid);
    expect(largest(valid.map((band) => (band.lossDb - band.oxygenLossDb) / band.sigmaDb))).toBeLessThan(2);
  });

  test("has no loss in the bands of multipath and open-loop tracking", () => {
    const spoiled = { valid: false, lossDb: null, sigmaDb: null, reason: expect.stringMatching(/multipath/) };
    expect(bandsOf(found.summary, 2, 7)).toMatchObject(new Array(6).fill(spoiled));
  });

  test("has its tangent point at the perigee at 12-30 km, as the independent analysis does", () => {
    const displacementsKm = within(found.displacement, "rmsRatioKm", 12, 30);
    expect(Math.abs(quantile(displacementsKm, 0.5) - 24)).toBeLessThan(15);
    expect(quantile(displacementsKm, 0.05)).toBeGreaterThan(-40);
    expect(quantile(displacementsKm, 0.95)).toBeLessThan(120);
  });

  test("loses its metres of ionospheric phase in the combination of both signals", () => {
    const range = (values) => Math.max(...values) - Math.min(...values);
    expect(range(within(found.samples, "phaseM", 70, 105))).toBeGreaterThan(2);
    expect(range(within(found.samples, "ionosphereFreePhaseM", 70, 105))).toBeLessThan(0.1);
  });
});
