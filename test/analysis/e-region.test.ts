import { expect, test } from "vitest";
import { recordWith, summaryOf } from "../layers/support.ts";
import { hasSharedData } from "../support/shared-data.ts";
import { measuredSounding } from "./support.ts";

const [EQUATORIAL_KM, POLAR_KM] = [6378.137, 6356.752];
const RAD = Math.PI / 180;

/** The lowest point of the line between the satellites at one sample, by stretching the ellipsoid to a sphere. */
function lowestPoint({ receiverOrbit, transmitterOrbit, startGpsS, timeS }, i, leapS) {
  const stretch = EQUATORIAL_KM / POLAR_KM;
  const [l, g] = [receiverOrbit, transmitterOrbit].map(({ positionKm: { x, y, z } }) => [x[i], y[i], z[i] * stretch]);
  const along = g.map((value, k) => value - l[k]);
  const share = -l.reduce((sum, value, k) => sum + value * along[k], 0) / Math.hypot(...along) ** 2;
  const [x, y, z] = l.map((value, k) => value + share * along[k]);
  const utcDays = (startGpsS + timeS[i] - leapS) / 86400;
  // The almanac's sidereal time in hours, with J2000 at 7300.5 days after the start of GPS time.
  const siderealDeg = 15 * (18.697374558 + 24.06570982441908 * (utcDays - 7300.5));
  const longitudeDeg = Math.atan2(y, x) / RAD - siderealDeg;
  return {
    heightKm: Math.hypot(x, y, z) - EQUATORIAL_KM,
    latitudeDeg: Math.atan2(z * stretch, Math.hypot(x, y)) / RAD,
    longitudeDeg,
    localTimeH: (((24 * utcDays + longitudeDeg / 15) % 24) + 24) % 24,
  };
}

function fromOrbits(occultation, leapS) {
  const points = Array.from(occultation.timeS, (_, i) => lowestPoint(occultation, i, leapS));
  return points.reduce((best, one) => (Math.abs(one.heightKm - 100) < Math.abs(best.heightKm - 100) ? one : best));
}

function distanceKm(a, b) {
  const [north, east] = [a.latitudeDeg - b.latitudeDeg, a.longitudeDeg - b.longitudeDeg].map((deg) =>
    Math.sin((deg * RAD) / 2),
  );
  return 2 * 6471 * Math.hypot(north, east * Math.cos(a.latitudeDeg * RAD));
}

function expectSamePlace(found, expected) {
  expect(distanceKm(found, expected)).toBeLessThan(5);
  expect(found.localTimeH).toBeCloseTo(expected.localTimeH, 1);
}

test.each([
  { seed: 1, geometry: "setting", bottomKm: 35, topKm: 135 },
  { seed: 2, geometry: "rising", bottomKm: 35, topKm: 135 },
  { seed: 3, geometry: "setting", bottomKm: 35, topKm: 87 },
  { seed: 4, geometry: "rising", bottomKm: 35, topKm: 87 },
  { seed: 5, geometry: "setting", bottomKm: 108, topKm: 135 },
  { seed: 6, geometry: "rising", bottomKm: 108, topKm: 135 },
])("the E-region place of a $geometry record at $bottomKm-$topKm km is that of its orbits", (scenario) => {
  const { occultation, truth } = recordWith([], { ...scenario, receiverYawDeg: 40 });
  const { sporadicE } = summaryOf(occultation);
  expectSamePlace(sporadicE, fromOrbits(occultation, 18));
  expectSamePlace(sporadicE, truth.eRegion);
  expect(sporadicE.driftRatio).toBeCloseTo(truth.eRegion.driftRatio, 1);
});

test.skipIf(!hasSharedData)("so is that of the measured record, 70 km from its place at the ground", async () => {
  const { occultation, summary } = await measuredSounding();
  expectSamePlace(summary.sporadicE, fromOrbits(occultation, 15));
  expect(distanceKm(summary.sporadicE, summary)).toBeGreaterThan(60);
});
