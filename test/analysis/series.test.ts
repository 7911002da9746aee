import { describe, expect, test } from "vitest";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { changed } from "../support/damage.ts";
import { codesOf, KINDS, largest, sounding, within } from "./support.ts";

const SMOOTH_AIR = { surfaceRefractivity: 315, scaleHeightKm: 7, waveAmplitude: 0, wavelengthKm: 5 };
const IDEAL = { noise: false, atmosphere: SMOOTH_AIR, lossAt10KmDb: 0 };

describe("the tangent point", () => {
  test.each([
    [0, 179.99, 90],
    [-41, -180, 200],
    [62, 10, 45],
    [88.5, -75, 0],
    [-89, 120, 270],
  ])("at latitude %d and longitude %d is found to 0.01°", (latitudeDeg, longitudeDeg, azimuthDeg) => {
    const { summary, truth } = sounding(azimuthDeg, { latitudeDeg, longitudeDeg, azimuthDeg, topKm: 60 });
    const around = (difference, period) => Math.abs(difference - period * Math.round(difference / period));
    expect(summary.geometry).toBe(truth.geometry);
    expect(Math.abs(summary.latitudeDeg - latitudeDeg)).toBeLessThan(0.01);
    expect(around(summary.longitudeDeg - longitudeDeg, 360)).toBeLessThan(0.01);
    expect(around(summary.localTimeH - truth.localTimeH, 24)).toBeLessThan(0.002);
  });

  test("of a record that ends high up is where the line comes nearest", () => {
    const { summary, truth } = sounding(5, { bottomKm: 70 });
    expect(summary.latitudeDeg).toBeCloseTo(truth.latitudeDeg, 1);
    expect(summary.longitudeDeg).toBeCloseTo(truth.longitudeDeg, 1);
  });
});

describe.each(KINDS)("without noise or absorption, $geometry at $sampleRateHz Hz", (kind) => {
  const { samples, displacement, curvatureRadiusKm: radiusKm } = sounding(kind.sampleRateHz, { ...kind, ...IDEAL });
  const column = (name, bottomKm = 3, topKm = 130) => within(samples, name, bottomKm, topKm);
  /** The planted ln n, against impact height. */
  const logIndex = (heightKm) => 315e-6 * Math.exp((radiusKm * Math.expm1(315e-6) - heightKm) / 7);

  test("the bending is that of the planted air at each impact parameter", () => {
    const planted = column("impactHeightKm", 3, 50).map(
      (heightKm) => logIndex(heightKm) * Math.sqrt((2 * Math.PI * (radiusKm + heightKm)) / 7),
    );
    expect(largest(column("bendingRad", 3, 50).map((bending, k) => bending / planted[k] - 1))).toBeLessThan(0.002);
  });

  test("the perigee lies at p/n to 2 m", () => {
    const planted = column("impactHeightKm").map((km) => (radiusKm + km) * Math.exp(-logIndex(km)) - radiusKm);
    expect(largest(column("perigeeHeightKm").map((heightKm, k) => heightKm - planted[k]))).toBeLessThan(0.002);
  });

  test("the exact Xp equals Xa to 0.02%", () => {
    const xa = column("xa");
    expect(largest(column("xpExact").map((xp, k) => xp / xa[k] - 1))).toBeLessThan(2e-4);
  });

  test("the curve of the exponential atmosphere follows Xa to 20%", () => {
    const xa = column("xa", 8);
    expect(largest(column("xExponential", 8).map((x, k) => x / xa[k] - 1))).toBeLessThan(0.2);
  });

  test("the tangent point lies within 25 km of the perigee at 12-35 km, by both estimators", () => {
    for (const estimator of ["correlationKm", "rmsRatioKm"]) {
      const displacementsKm = within(displacement, estimator, 12, 35);
      expect(displacementsKm.length).toBeGreaterThan(80);
      expect(largest(displacementsKm)).toBeLessThan(25);
    }
  });
});

describe("the ionosphere-free phase", () => {
  const ionosphere = { eDensityPerM3: 1e11, fDensityPerM3: 1e12 };

  test.each(["setting", "rising"])("of a %s record is that of the air alone, to 3 cm", (geometry) => {
    const { samples } = sounding(8, { ...IDEAL, geometry, ionosphere });
    const phaseM = within(samples, "phaseM", 75, 130);
    expect(Math.max(...phaseM) - Math.min(...phaseM)).toBeGreaterThan(2);
    // The ionosphere's bending lengthens each path by qξ²/2, a few centimetres that go as 1/f⁴ and do not cancel.
    expect(largest(within(samples, "ionosphereFreePhaseM", 85, 130))).toBeLessThan(0.03);
    // A straight ray gains (n − 1)·√(2πrH), which is 0.15 m at 51 km.
    expect(within(samples, "ionosphereFreePhaseM", 50.9, 51.1)[0]).toBeCloseTo(0.152, 1);
  });

  test("is missing without a second signal", () => {
    expect(sounding(8, { secondSnrRatio: 0, bottomKm: 60 }).samples.ionosphereFreePhaseM.every(Number.isNaN)).toBe(
      true,
    );
  });
});

describe("an analysis", () => {
  const { occultation, summary, samples } = sounding(12, { class: "moderate" });

  test("leaves its input alone, and an earlier result too", () => {
    const [input, first] = [structuredClone(occultation), analyse(occultation)];
    const kept = structuredClone(first);
    sounding(13, { class: "strong" });
    expect(occultation).toEqual(input);
    expect(first).toEqual(kept);
    expect(first.samples).toEqual(samples);
  });

  test("depends neither on the scale of the SNR, the offset of the phase nor the file's velocities", () => {
    const restated = analyse(
      changed(occultation, ({ primary, receiverOrbit }) => {
        primary.snr = primary.snr.map((snr) => 10 * snr);
        primary.phaseM = primary.phaseM.map((phaseM) => phaseM - 4.7e7);
        receiverOrbit.velocityKmPerS.x.fill(NaN);
      }),
    ).summary;
    expect(codesOf(restated)).toEqual([]);
    expect(restated.absorption.meanY).toBeCloseTo(summary.absorption.meanY, 4);
    expect(restated.layers[0].displacementKm).toBeCloseTo(summary.layers[0].displacementKm, 0);
  });
});
