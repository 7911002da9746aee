import { describe, expect, test } from "vitest";
import { cross, dot, horizonAt, length, moved, placeOf, siderealAngleDeg } from "../../lib/science/simulation/earth.ts";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { keplerOrbit } from "../../lib/science/simulation/kepler.ts";
import { neutralAir } from "../../lib/science/simulation/media.ts";
import { traceRay } from "../../lib/science/simulation/ray.ts";
import { Scene } from "../../lib/science/simulation/scene.ts";

const atmosphere = { surfaceRefractivity: 315, scaleHeightKm: 7, waveAmplitude: 0.002, wavelengthKm: 5 };
const scene = new Scene(randomScenario(3, { atmosphere }), 0);
const [air] = scene.media;

/** The Abel integral along the ray, with x = p·cosh(u) to remove its singularity. */
function alongRay(impactKm, integrand) {
  const step = 2e-5;
  let sum = 0;
  for (let u = step / 2; u < 0.25; u += step) {
    const x = impactKm * Math.cosh(u);
    sum += integrand(x) * ((air.logIndex(x + 1e-3) - air.logIndex(x - 1e-3)) / 2e-3) * step;
  }
  return -2 * sum;
}

describe("the neutral atmosphere", () => {
  test.each([3, 8, 15, 40])(
    "bends as the Abel transform of its index says, at an impact height of %d km",
    (heightKm) => {
      const impactKm = scene.radiusKm + heightKm;
      const { angleRad, pathKm, slopePerKm } = air.bending(impactKm);
      const [below, above] = [-0.01, 0.01].map((km) => alongRay(impactKm + km, () => impactKm + km));
      expect(angleRad / alongRay(impactKm, () => impactKm)).toBeCloseTo(1, 4);
      expect(pathKm / alongRay(impactKm, (x) => x * x - impactKm ** 2)).toBeCloseTo(1, 4);
      expect(slopePerKm / ((above - below) / 0.02)).toBeCloseTo(1, 3);
    },
  );

  test("a vacuum leaves the ray straight and the signal whole", () => {
    const link = scene.linkAt(scene.timeAtPerigee(30));
    const ray = traceRay(link, neutralAir({ ...atmosphere, surfaceRefractivity: 0 }, scene.radiusKm));
    expect(ray.impactKm).toBeCloseTo(link.straightKm, 9);
    expect(ray.excessPathKm).toBeCloseTo(0, 9);
    expect(ray.attenuation).toBeCloseTo(1, 9);
  });
});

/** Steps the ray equation d(n·t)/ds = ∇n through the plane, from the receiver until the transmitter's radius. */
function shoot(impactKm, fromKm, toKm) {
  const indexAt = (radiusKm) => {
    let index = 1;
    for (let i = 0; i < 25; i++) index = Math.exp(air.logIndex(index * radiusKm));
    return index;
  };
  const rates = ([x, y, px, py]) => {
    const radiusKm = Math.hypot(x, y);
    const index = indexAt(radiusKm);
    const pull = (indexAt(radiusKm + 0.005) - indexAt(radiusKm - 0.005)) / (0.01 * radiusKm);
    return [px / index, py / index, pull * x, pull * y, index];
  };
  const advance = (state, rate, km) => state.map((value, i) => value + km * rate[i]);
  let state = [-Math.sqrt(fromKm ** 2 - impactKm ** 2), impactKm, 1, 0, 0];
  while (state[0] < 1800) {
    const a = rates(state);
    const b = rates(advance(state, a, 1));
    const c = rates(advance(state, b, 1));
    const d = rates(advance(state, c, 2));
    state = state.map((value, i) => value + (a[i] + 2 * b[i] + 2 * c[i] + d[i]) / 3);
  }
  const [x, y, px, py, pathKm] = state;
  const [tx, ty] = [px, py].map((part) => part / Math.hypot(px, py));
  const restKm = Math.sqrt((x * tx + y * ty) ** 2 + toKm ** 2 - x * x - y * y) - (x * tx + y * ty);
  const angleRad = Math.acos(impactKm / fromKm) + Math.atan2(x + restKm * tx, y + restKm * ty);
  return { angleRad, pathKm: pathKm + restKm };
}

test.each([4, 10, 25])("the ray at %d km agrees with a numerical solution of the ray equation", (heightKm) => {
  const ray = scene.rayAt(scene.timeAtPerigee(heightKm));
  const [from, to] = [ray.link.receiver, ray.link.transmitter].map((end) => moved(end.positionKm, scene.centreKm, -1));
  const [fromKm, toKm, rangeKm] = [from, to, moved(to, from, -1)].map(length);
  const angleRad = Math.acos(dot(from, to) / (fromKm * toKm));
  const [lower, middle, upper] = [-0.02, 0, 0.02].map((km) => shoot(ray.impactKm + km, fromKm, toKm));
  expect(Math.abs(middle.angleRad - angleRad)).toBeLessThan(1e-6);
  // Fermat's principle carries the path over the few metres by which the shot misses.
  const pathKm = middle.pathKm + ray.impactKm * (angleRad - middle.angleRad);
  expect((pathKm - rangeKm) / ray.excessPathKm).toBeCloseTo(1, 4);
  // The power sent into a tube of rays, over the area that the tube has at the far end.
  const legsKm2 = Math.sqrt((fromKm ** 2 - ray.impactKm ** 2) * (toKm ** 2 - ray.impactKm ** 2));
  const opening = (lower.angleRad - upper.angleRad) / 0.04;
  const attenuation = (ray.impactKm * rangeKm ** 2) / (fromKm * toKm * Math.sin(angleRad) * legsKm2 * opening);
  expect(ray.attenuation / attenuation).toBeCloseTo(1, 3);
});

test("an orbit obeys Newton's law of gravity", () => {
  const orbit = keplerOrbit({ positionKm: [7000, 300, -500], velocityKmPerS: [0.2, 5.5, 5.1] });
  for (const timeS of [-400, 0, 90]) {
    const [before, now, after] = [-0.5, 0, 0.5].map((stepS) => orbit(timeS + stepS));
    const gravity = -398_600.4418 / length(now.positionKm) ** 3;
    expect(length(moved(moved(after.positionKm, before.positionKm, -1), now.velocityKmPerS, -1))).toBeLessThan(1e-6);
    expect(
      length(moved(moved(after.velocityKmPerS, before.velocityKmPerS, -1), now.positionKm, -gravity)),
    ).toBeLessThan(1e-8);
  }
});

describe("the Earth", () => {
  test("has the radii of WGS-84", () => {
    expect(length(horizonAt(90, 0, 0).surfaceKm)).toBeCloseTo(6356.7523, 3);
    expect(horizonAt(0, 0, 0).curvatureRadiusKm).toBeCloseTo(6335.4393, 3);
    expect(horizonAt(0, 0, 90).curvatureRadiusKm).toBeCloseTo(6378.137, 3);
    expect(horizonAt(90, 0, 37).curvatureRadiusKm).toBeCloseTo(6399.5936, 3);
  });

  test("an azimuth of 90° points east", () => {
    const { ahead, up } = horizonAt(0, 0, 90);
    expect(ahead[1]).toBeCloseTo(1, 12);
    expect(cross(up, ahead)[2]).toBeCloseTo(1, 12);
  });

  test("turns once in a sidereal day", () => {
    const startMs = Date.UTC(2021, 3, 4);
    expect(siderealAngleDeg(startMs + 86_164_090.5)).toBeCloseTo(siderealAngleDeg(startMs), 4);
    expect(
      placeOf([7000, 0, 0], startMs + 3_600_000).longitudeDeg - placeOf([7000, 0, 0], startMs).longitudeDeg,
    ).toBeCloseTo(-15.041, 3);
  });
});

test("a smooth ionosphere advances the phase with the inverse square of the frequency", () => {
  const neutral = randomScenario(3, { noise: false, bottomKm: 100 });
  const { primary, secondary } = simulate({
    ...neutral,
    ionosphere: { eDensityPerM3: 1e11, fDensityPerM3: 1e12 },
  }).occultation;
  // A Chapman layer of 1e12 m-3 holds 100-200 TEC units along such a ray, at 0.162 m each.
  expect(primary.phaseM[100]).toBeGreaterThan(-33);
  expect(primary.phaseM[100]).toBeLessThan(-16);
  expect(secondary.phaseM[100] / primary.phaseM[100]).toBeCloseTo((154 / 120) ** 2, 3);
});
