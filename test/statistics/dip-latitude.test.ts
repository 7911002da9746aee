import { readFileSync } from "node:fs";
import { join } from "node:path";
import geomagnetism from "geomagnetism";
import { expect, test, vi } from "vitest";
import { dipEquatorLatitudeDeg, dipLatitudeDeg } from "../../lib/queries/dip-latitude.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { hasSharedData, sharedData } from "../support/shared-data.ts";

const RADIANS = Math.PI / 180;
const random = new Random(9, "dip");
const places = Array.from({ length: 1500 }, () => [random.between(-80, 80), random.between(-180, 180)]);
const worst = (error) => Math.max(...places.map((place) => Math.abs(error(...place))));

test("the grid gives the model's own dip latitude", () => {
  const utcMs = Date.UTC(2020, 0);
  const model = geomagnetism.model(new Date(utcMs));
  const direct = (lat, lon) => Math.atan(Math.tan(model.point([lat, lon, 100]).incl * RADIANS) / 2) / RADIANS;
  expect(worst((lat, lon) => dipLatitudeDeg(lat, lon, utcMs) - direct(lat, lon))).toBeLessThan(0.03);
});

test("the dip equator passes Jicamarca and northern Nigeria, and has no dip", () => {
  const utcMs = Date.UTC(2020, 0);
  expect(Math.abs(dipEquatorLatitudeDeg(-76.87, utcMs) + 11.95)).toBeLessThan(1);
  expect(Math.abs(dipEquatorLatitudeDeg(8, utcMs) - 11)).toBeLessThan(1);
  expect(dipLatitudeDeg(dipEquatorLatitudeDeg(100, utcMs), 100, utcMs)).toBe(0);
});

test("any place and date has a value, and nothing is logged", () => {
  const log = vi.spyOn(console, "error");
  for (const utcMs of [1995, 2040].map((year) => Date.UTC(year, 3))) {
    expect(dipLatitudeDeg(90, 0, utcMs)).toBeCloseTo(dipLatitudeDeg(90, 133.3, utcMs), 1);
    expect(dipLatitudeDeg(-90, 180, utcMs)).toBeLessThan(-50);
    expect(dipLatitudeDeg(10, 180, utcMs)).toBe(dipLatitudeDeg(10, -180, utcMs));
  }
  expect(log).not.toHaveBeenCalled();
});

/** IGRF-14's dip latitude at 100 km, from the gradient of its potential, with none of the package's code. */
function igrf(year) {
  const lines = readFileSync(join(sharedData, "IGRF14.shc"), "utf8").trim().split("\n");
  const [, epochs, ...rows] = lines
    .filter((line) => !line.startsWith("#"))
    .map((line) => line.trim().split(/\s+/).map(Number));
  const at = epochs.findLastIndex((epoch) => epoch <= year);
  const terms = rows.map(([n, m, ...values]) => [
    n,
    m,
    values[at] + ((values[at + 1] - values[at]) * (year - epochs[at])) / 5,
  ]);
  const potential = (latitude, longitude, heightKm) => {
    const normalKm = 6378.137 / Math.sqrt(1 - 0.00669438 * Math.sin(latitude) ** 2);
    const [x, z] = [
      (normalKm + heightKm) * Math.cos(latitude),
      (0.99330562 * normalKm + heightKm) * Math.sin(latitude),
    ];
    const r = Math.hypot(x, z);
    // Schmidt's semi-normalised Legendre functions, by order and then degree.
    const p = [];
    for (let m = 0; m <= 13; m++) {
      p[m] = { [m - 1]: 0, [m]: m === 0 ? 1 : p[m - 1][m - 1] * (x / r) * (m > 1 ? Math.sqrt(1 - 0.5 / m) : 1) };
      for (let n = m + 1; n <= 13; n++) {
        p[m][n] =
          ((2 * n - 1) * (z / r) * p[m][n - 1] - Math.sqrt((n - 1) ** 2 - m * m) * p[m][n - 2]) /
          Math.sqrt(n * n - m * m);
      }
    }
    const wave = (m) => (m < 0 ? Math.sin(-m * longitude) : Math.cos(m * longitude));
    return terms.reduce((sum, [n, m, nT]) => sum + nT * (6371.2 / r) ** (n + 1) * wave(m) * p[Math.abs(m)][n], 0);
  };
  return (latitudeDeg, longitudeDeg) => {
    const [latitude, longitude] = [latitudeDeg * RADIANS, longitudeDeg * RADIANS];
    const flattening = 1 - 0.00669438 * Math.sin(latitude) ** 2;
    const [northKm, eastKm] = [
      6335.439 / flattening ** 1.5 + 100,
      (6378.137 / flattening ** 0.5 + 100) * Math.cos(latitude),
    ];
    const here = potential(latitude, longitude, 100);
    const north = potential(latitude + 0.01 / northKm, longitude, 100) - here;
    const east = potential(latitude, longitude + 0.01 / eastKm, 100) - here;
    return Math.atan2(potential(latitude, longitude, 100.01) - here, 2 * Math.hypot(north, east)) / RADIANS;
  };
}

test.skipIf(!hasSharedData).each([
  [1995, 1.3],
  [2001, 0.7],
  [2006, 0.3],
  [2010, 0.15],
  [2017, 0.1],
  [2023, 0.1],
  [2028, 0.1],
])("in %i it is within %f° of IGRF-14, up to 80° of latitude", (year, mostDeg) => {
  const reference = igrf(year);
  const errorDeg = (lat, lon) => dipLatitudeDeg(lat, lon, Date.UTC(year, 0)) - reference(lat, lon);
  expect(worst(errorDeg)).toBeLessThan(mostDeg);
});
