import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { geodetic, osculatingSphere } from "../../lib/science/geometry/ellipsoid.ts";
import { localTimeH, placeOf, siderealAngleRad } from "../../lib/science/geometry/place.ts";
import { fitTrajectory, stateAt } from "../../lib/science/geometry/trajectory.ts";
import { sightLine } from "../../lib/science/paper/sight-line.ts";

const DEGREE = Math.PI / 180;
/** The semi-axes of WGS-84. */
const [A, B] = [6378.137, 6356.752314245];
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z);

function cartesian(latitudeDeg, longitudeDeg, heightKm) {
  const [lat, lon] = [latitudeDeg * DEGREE, longitudeDeg * DEGREE];
  const reduced = Math.atan2(B * Math.sin(lat), A * Math.cos(lat));
  const fromAxis = A * Math.cos(reduced) + heightKm * Math.cos(lat);
  const z = B * Math.sin(reduced) + heightKm * Math.sin(lat);
  return { x: fromAxis * Math.cos(lon), y: fromAxis * Math.sin(lon), z };
}

/** A circular orbit, tilted about the x axis. */
function circle(radiusKm, startRad, tiltRad) {
  const rate = Math.sqrt(398600.4418 / radiusKm ** 3);
  const at = (size, angle) => ({
    x: size * Math.cos(angle),
    y: size * Math.sin(angle) * Math.cos(tiltRad),
    z: size * Math.sin(angle) * Math.sin(tiltRad),
  });
  return (timeS) => ({
    positionKm: at(radiusKm, startRad + rate * timeS),
    velocityKmPerS: at(radiusKm * rate, startRad + rate * timeS + Math.PI / 2),
  });
}

describe("the ellipsoid", () => {
  test("geodetic coordinates come back from any point near the surface, poles included", () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    const property = fc.property(between(-90, 90), between(-179, 179), between(-200, 1000), (lat, lon, heightKm) => {
      const found = geodetic(cartesian(lat, lon, heightKm));
      expect(found.latitudeRad / DEGREE).toBeCloseTo(lat, 7);
      expect(found.longitudeRad / DEGREE).toBeCloseTo(lon, 7);
      expect(found.heightKm).toBeCloseTo(heightKm, 5);
    });
    fc.assert(property, {
      seed: 1,
      examples: [
        [90, 0, 100],
        [-90, 0, 0],
      ],
    });
  });

  test.each([
    ["along the equator", 0, { x: 0, y: 1, z: 0 }, A],
    ["across the equator", 0, { x: 0, y: 0, z: 1 }, (B * B) / A],
    ["at the pole", 90, { x: 0.6, y: 0.8, z: 0 }, (A * A) / B],
  ])("the radius of curvature %s is that of the ellipse", (_, latitudeDeg, direction, radiusKm) => {
    expect(osculatingSphere(cartesian(latitudeDeg, 0, 20), direction).radiusKm).toBeCloseTo(radiusKm, 5);
  });

  test("the fitted sphere stays within 2 m of the surface for 200 km along an oblique plane", () => {
    const [from, to] = [cartesian(43.7, 28.2, 0), cartesian(46.3, 31.8, 0)];
    const direction = { x: to.x - from.x, y: to.y - from.y, z: to.z - from.z };
    const { centreKm, radiusKm } = osculatingSphere(cartesian(45, 30, 50), direction);
    for (const point of [from, to]) expect(Math.abs(distance(point, centreKm) - radiusKm)).toBeLessThan(0.002);
  });
});

describe("place and time", () => {
  test.each([
    ["2000-01-01T12:00:00Z", 280.4606],
    ["1992-08-20T12:14:00Z", 152.5788],
    ["1987-04-10T19:21:00Z", 128.7379],
  ])("sidereal time at %s is the almanac's", (time, angleDeg) => {
    expect(siderealAngleRad(Date.parse(time)) / DEGREE).toBeCloseTo(angleDeg, 3);
  });

  test("a point of the inertial frame lies at its right ascension less sidereal time", () => {
    const place = placeOf(cartesian(-35, -100, 12), Date.parse("1992-08-20T12:14:00Z"));
    expect(place.latitudeDeg).toBeCloseTo(-35, 6);
    expect(place.longitudeDeg).toBeCloseTo(360 - 100 - 152.5788, 3);
    expect(place.heightKm).toBeCloseTo(12, 5);
  });

  test.each([
    ["12:00", 0, 12],
    ["23:00", 45, 2],
    ["01:30", -90, 19.5],
    ["12:00", -180, 0],
  ])("at %s UTC and longitude %d the local time is %d h", (time, longitudeDeg, hours) => {
    expect(localTimeH(Date.parse(`2021-03-04T${time}:00Z`), longitudeDeg)).toBeCloseTo(hours, 6);
  });
});

describe("the straight line", () => {
  test("a receiver that sinks at 2 km/s past a fixed transmitter gives the distances and the m of Eqs. 7-9", () => {
    const line = sightLine(
      { positionKm: { x: 27_000, y: 6410, z: 0 }, velocityKmPerS: { x: 0, y: 0, z: 0 } },
      { positionKm: { x: -3000, y: 6410, z: 0 }, velocityKmPerS: { x: -5, y: -2, z: 4 } },
      { x: 0, y: 10, z: 0 },
    );
    expect(line).toMatchObject({ psKm: 6400, d1Km: 27_000, d2Km: 3000, r0Km: 30_000, wKmPerS: 2 });
    expect(line.psRateKmPerS).toBeCloseTo(-1.8, 12);
    expect(line.mS2PerM).toBeCloseTo(2_700_000 / 1800 ** 2, 12);
  });

  test("its rates are the time derivatives of its height, the two radii and the central angle", () => {
    const [transmitter, receiver] = [circle(26_560, 0, 0.9), circle(7100, 1.8, 0.3)];
    const centre = { x: 12, y: -20, z: 15 };
    const rateOf = (measure) => (measure(0.01) - measure(-0.01)) / 0.02;
    const r0 = (t) => distance(transmitter(t).positionKm, receiver(t).positionKm);
    const r1 = (t) => distance(transmitter(t).positionKm, centre);
    const r2 = (t) => distance(receiver(t).positionKm, centre);
    const angle = (t) => Math.acos((r1(t) ** 2 + r2(t) ** 2 - r0(t) ** 2) / (2 * r1(t) * r2(t)));
    const line = sightLine(transmitter(0), receiver(0), centre);
    expect(line.psRateKmPerS).toBeCloseTo(
      rateOf((t) => (r1(t) * r2(t) * Math.sin(angle(t))) / r0(t)),
      7,
    );
    expect(line.turnRadPerS).toBeCloseTo(rateOf(angle), 10);
    expect(line.climb1PerS * r1(0)).toBeCloseTo(rateOf(r1), 7);
    expect(line.climb2PerS * r2(0)).toBeCloseTo(rateOf(r2), 7);
  });
});

describe("an orbit fitted to positions", () => {
  const orbit = circle(6900, 0.4, 1.2);
  function fitted(spanS, spoil = (_positionKm) => {}) {
    const timeS = Float64Array.from({ length: 600 }, (_, i) => (i * spanS) / 599);
    const axis = (name) => timeS.map((t) => orbit(t).positionKm[name]);
    const positionKm = { x: axis("x"), y: axis("y"), z: axis("z") };
    spoil(positionKm);
    return fitTrajectory(timeS, positionKm, Int32Array.from(timeS.keys()));
  }

  test.each([20, 119, 240, 1200])("over %d s is right to 10 cm and 1 cm/s", (spanS) => {
    const trajectory = fitted(spanS);
    for (const timeS of [0, 0.37 * spanS, spanS]) {
      expect(distance(stateAt(trajectory, timeS).positionKm, orbit(timeS).positionKm)).toBeLessThan(1e-4);
      expect(distance(stateAt(trajectory, timeS).velocityKmPerS, orbit(timeS).velocityKmPerS)).toBeLessThan(1e-5);
    }
  });

  test("leaves out a stretch of stray positions", () => {
    const trajectory = fitted(100, ({ x }) => x.fill(x[200] + 3, 200, 250));
    expect(trajectory.outliers).toBeGreaterThan(0);
    expect(distance(stateAt(trajectory, 37).positionKm, orbit(37).positionKm)).toBeLessThan(1e-4);
  });

  test("is declined when the positions lie on no smooth path", () => {
    expect(fitted(100, ({ x }) => x.set(x.map((value, i) => value + 20 * Math.sin(i * i))))).toBeNull();
  });
});
