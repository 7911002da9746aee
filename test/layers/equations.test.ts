import { describe, expect, test } from "vitest";
import { corotationSpeedKmPerS } from "../../lib/science/derived/cross-slope.ts";
import {
  crossingSpeedKmPerS,
  displacementKm,
  displacementRootsKm,
  inclinationDeg,
  trueHeightKm,
} from "../../lib/science/paper/location.ts";
import { mByCorrelation, mByRatio, mByRmsRatio, moments } from "../../lib/science/paper/m-estimators.ts";

const ray = { r0Km: 30000, d2Km: 3000, vKmPerS: 1, wKmPerS: 3 };

describe("Eq. 13", () => {
  // m = d1·d2 / (R0·speed²), worked by hand from Eqs. 7-9.
  test.each([
    { alongKm: 0, speed: 2.8, m: 2.7 / 2.8 ** 2 },
    { alongKm: 600, speed: 2.76, m: 3.168 / 2.76 ** 2 },
    { alongKm: -600, speed: 2.84, m: 2.208 / 2.84 ** 2 },
  ])("finds a tangent point $alongKm km toward the transmitter", ({ alongKm, speed, m }) => {
    expect(crossingSpeedKmPerS(ray, alongKm)).toBeCloseTo(speed, 12);
    expect(displacementKm(ray, m)).toBeCloseTo(alongKm, 6);
    expect(displacementKm({ ...ray, vKmPerS: -1, wKmPerS: -3 }, m), "rising").toBeCloseTo(alongKm, 6);
  });

  test("holds when the transmitter moves the other way, or the receiver not at all", () => {
    expect(displacementKm({ ...ray, vKmPerS: -2 }, 3.168 / 2.4 ** 2)).toBeCloseTo(600, 6);
    expect(displacementKm({ ...ray, vKmPerS: 3, wKmPerS: 0 }, 3.168 / 0.36 ** 2)).toBeCloseTo(600, 6);
  });

  test("has a second root nearby when the line of sight pivots near the perigee", () => {
    // The speed is 0.3 − d2/10000 km/s, so the line pivots at d2 = 3000 km, and each side has a point with this m.
    const pivoting = { r0Km: 30000, d2Km: 2500, vKmPerS: -2.7, wKmPerS: 0.3 };
    const m = (2200 * 27800) / 30000 / 0.08 ** 2 / 1000;
    const [nearKm, farKm] = displacementRootsKm(pivoting, m);
    expect(nearKm).toBeCloseTo(-300, 6);
    const d2Km = 2500 + farKm;
    expect(d2Km).toBeGreaterThan(3000);
    expect((d2Km * (30000 - d2Km)) / 30000 / (0.3 - d2Km / 10000) ** 2 / 1000).toBeCloseTo(m, 6);
  });

  test("gives no displacement for an m that no point of the ray has", () => {
    // With v = 1 and w = 3 km/s, m is at most R0/(4vw) = 2.5 s²/m.
    expect(displacementKm(ray, 2.49)).toBeGreaterThan(0);
    for (const m of [2.51, 0, -0.3, Number.NaN]) expect(displacementKm(ray, m)).toBeNaN();
  });
});

describe("Eqs. 14-16", () => {
  const attenuation = Float64Array.of(9, 0.9, 1.2, 0.7, 9);
  const acceleration = Float64Array.of(9, 0.2, -0.5, 0.5, 9);

  test("a fade with a positive acceleration gives a positive m", () => {
    expect(mByRatio(0.8, 0.5)).toBeCloseTo(0.4, 12);
  });

  test("the sums are those of the window alone", () => {
    // Σ(1 − X)·a = 0.27, Σa² = 0.54 and Σ(1 − X)² = 0.14.
    const sums = moments(attenuation, acceleration, [1, 3], false);
    expect(mByCorrelation(sums)).toBeCloseTo(0.5, 12);
    expect(mByRmsRatio(sums)).toBeCloseTo(0.509175, 6);
  });

  test("taken about the mean, they ignore offsets of gain and acceleration", () => {
    const offset = acceleration.map((a) => 1.07 - 0.4 * (a - 0.3));
    const sums = moments(offset, acceleration, [1, 3], true);
    expect(mByCorrelation(sums)).toBeCloseTo(0.4, 12);
    expect(mByRmsRatio(sums)).toBeCloseTo(0.4, 12);
  });

  test("a missing sample gives no m", () => {
    expect(mByCorrelation(moments(attenuation.with(2, Number.NaN), acceleration, [1, 3], false))).toBeNaN();
  });
});

describe("Eqs. 17 and 18", () => {
  test.each([
    { alongKm: 590, riseKm: 27.3, tiltDeg: 5.3 },
    { alongKm: 350, riseKm: 9.6, tiltDeg: 3.1 },
    { alongKm: -350, riseKm: 9.6, tiltDeg: -3.1 },
  ])("a displacement of $alongKm km lifts a layer by $riseKm km", ({ alongKm, riseKm, tiltDeg }) => {
    expect(trueHeightKm(70, alongKm, 6371)).toBeCloseTo(70 + riseKm, 1);
    expect(inclinationDeg(alongKm, 6371)).toBeCloseTo(tiltDeg, 1);
  });
});

test("the Earth's rotation carries a tilted layer across an eastward ray, but not across a northward one", () => {
  const footKm = { x: 6478, y: 0, z: 0 };
  // The point at (6478, 500, 0) moves at Ω × r, whose x part is −Ω·500 km.
  expect(corotationSpeedKmPerS({ footKm, towardTransmitter: { x: 0, y: 1, z: 0 } }, 500)).toBeCloseTo(0.03646, 5);
  expect(corotationSpeedKmPerS({ footKm, towardTransmitter: { x: 0, y: 0, z: 1 } }, 500)).toBeCloseTo(0, 12);
});
