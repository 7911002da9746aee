import { describe, expect, test } from "vitest";
import { integrateAlongRay, standardAir } from "../../lib/science/derived/atmosphere.ts";
import { lookUp } from "../../lib/science/derived/height-table.ts";
import { dryAirAbsorptionDbPerKm, oxygenLossTableDb } from "../../lib/science/derived/oxygen.ts";
import { exponentialAttenuationTable } from "../../lib/science/paper/exponential-atmosphere.ts";

const L1_HZ = 1575.42e6;
const RADIUS_KM = 6371;

test.each([
  [0, 1013.25, 288.15],
  [5, 540.48, 255.676],
  [10, 264.99, 223.252],
  [20, 55.293, 216.65],
  [30, 11.97, 226.509],
  [50, 0.79779, 270.65],
  [70, 0.052209, 219.585],
])("the air at %d km is that of the 1976 standard atmosphere's table", (heightKm, pressureHPa, temperatureK) => {
  const air = standardAir(heightKm);
  expect(air.pressureHPa / pressureHPa).toBeCloseTo(1, 3);
  expect(air.temperatureK).toBeCloseTo(temperatureK, 2);
});

test("a straight ray through an exponential medium has the length √(2πrH)", () => {
  const lengthKm = integrateAlongRay(
    0,
    () => 0,
    (heightKm) => Math.exp(-heightKm / 7),
  );
  expect(lengthKm / Math.sqrt(2 * Math.PI * RADIUS_KM * 7)).toBeCloseTo(1, 2);
});

describe("oxygen by ITU-R P.676", () => {
  test("absorbs 0.00632 dB/km of L1 at sea level", () => {
    // By hand: 0.182·f²·p·θ² is 496.12, and the Debye and nitrogen terms sum to 1.27365e-5.
    expect(dryAirAbsorptionDbPerKm(L1_HZ, { pressureHPa: 1013.25, temperatureK: 288.15 })).toBeCloseTo(0.006319, 6);
  });

  test.each([
    [2, 2.27],
    [5, 1.25],
    [8, 0.64],
    [10, 0.39],
    [15, 0.08],
    [20, 0.02],
  ])("takes from a ray with its perigee at %d km %d dB", (heightKm, lossDb) => {
    expect(Math.abs(lookUp(oxygenLossTableDb(L1_HZ), heightKm) - lossDb)).toBeLessThan(0.01);
  });

  test("takes nothing above the air, and has no value below ground", () => {
    expect(lookUp(oxygenLossTableDb(L1_HZ), 300)).toBeCloseTo(0, 6);
    expect(lookUp(oxygenLossTableDb(L1_HZ), -0.1)).toBeNaN();
  });
});

describe("the exponential atmosphere", () => {
  const lineAt = (heightKm) => ({ psKm: RADIUS_KM + heightKm, d1Km: 25_800, d2Km: 3200 });
  const reducedKm = (25_800 * 3200) / 29_000;

  test.each([
    [315, 7.35, 30],
    [315, 7.35, 45],
    [260, 6, 25],
  ])("with N = %d and H = %d km defocuses at %d km as thin air does, by 1/(1 + qξ/H)", (surface, scaleKm, heightKm) => {
    const bending = 1e-6 * surface * Math.exp(-heightKm / scaleKm) * Math.sqrt((2 * Math.PI * RADIUS_KM) / scaleKm);
    const x = lookUp(exponentialAttenuationTable(lineAt(heightKm), RADIUS_KM, surface, scaleKm), heightKm);
    expect(Math.abs((1 / x - 1) / ((reducedKm * bending) / scaleKm) - 1)).toBeLessThan(0.02);
  });

  test("leaves a ray above the air as it is", () => {
    expect(lookUp(exponentialAttenuationTable(lineAt(0), RADIUS_KM, 315, 7.35), 120)).toBeCloseTo(1, 3);
  });
});
