import { describe, expect, test } from "vitest";
import {
  harshScenario,
  ionosondeTable,
  populationScenario,
  randomScenario,
  simulate,
  stationScenario,
} from "../../lib/science/simulation/index.ts";
import { stage } from "../../lib/science/simulation/simulate.ts";
import { eRegionTruth } from "../../lib/science/simulation/truth.ts";

const plain = { class: "none", noise: false, sampleRateHz: 50, geometry: "setting", bottomKm: 45 };
const level = { heightKm: 105, centreKm: 0, lengthKm: 1100, thicknessKm: 2, peakDensityPerM3: 4e10 };
const record = (changes) => simulate(randomScenario(3, { ...plain, ...changes }));
const empty = record({}).occultation;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** What the plasma adds to the first signal. */
const added = ({ occultation: { primary } }) => ({
  phaseM: primary.phaseM.map((value, i) => value - empty.primary.phaseM[i]),
  intensity: primary.snr.map((value, i) => (value / empty.primary.snr[i]) ** 2),
});

describe("a sheet", () => {
  const smooth = (changes) => record({ sheets: [{ ...level, corrugationKm: 0, patchiness: 0, ...changes }] });
  const fadeAt = ({ truth }, perigeeKm) => truth.fades.find(([heightKm]) => heightKm > perigeeKm - 0.25);

  test("that is level and smooth advances the phase by its electron content", () => {
    const contentAt = (belowKm) => {
      let sum = 0;
      for (let x = -275; x <= 275; x++) sum += Math.exp(-4 * Math.LN2 * ((x ** 2 / (2 * 6476) - belowKm) / 2) ** 2);
      return 1000 * level.peakDensityPerM3 * sum;
    };
    const mostM = (40.308 * Math.max(...[0.5, 0.6, 0.7, 0.8].map(contentAt))) / 1575.42e6 ** 2;
    expect(-Math.min(...added(smooth()).phaseM) / mostM).toBeCloseTo(1, 1);
  });

  test.each([0, 2, -2])("with a tilt of %d° is grazed where the ray has that slope", (tiltDeg) => {
    const displacementKm = (6476 * tiltDeg * Math.PI) / 180;
    const found = smooth({ tiltDeg, centreKm: displacementKm });
    const [, foundKm, heightKm] = fadeAt(found, 105 - displacementKm ** 2 / (2 * 6476));
    expect(Math.abs(foundKm - displacementKm)).toBeLessThan(15);
    expect(heightKm).toBeCloseTo(105, 0);
  });

  test("that is rough moves energy about and loses none, and its true fades lie on their rays", () => {
    const found = record({ sheets: [{ ...level, peakDensityPerM3: 1.5e11, corrugationKm: 1.5, patchiness: 0.5 }] });
    const { intensity } = added(found);
    expect(Math.min(...intensity)).toBeLessThan(0.6);
    expect(mean(intensity)).toBeCloseTo(1, 2);
    const offKm = found.truth.fades.map(([perigeeKm, d, heightKm]) => Math.abs(perigeeKm + d ** 2 / 12_950 - heightKm));
    expect(offKm.length).toBeGreaterThan(10);
    expect(mean(offKm)).toBeLessThan(level.thicknessKm);
  });

  test("too long for its place is refused", () => {
    expect(() => smooth({ centreKm: 600 })).toThrow(/sheet.centreKm = 600/);
  });
});

test("F-region turbulence covers tens of kilometres of perigee, from beyond 1,300 km", () => {
  const found = simulate(harshScenario("f-region", 3, plain));
  expect(Math.min(...found.truth.fRegionAtKm.map(Math.abs))).toBeGreaterThanOrEqual(1300);
  const { intensity } = added(found);
  expect(intensity.filter((value) => Math.abs(value - 1) > 0.1).length).toBeGreaterThan(0.25 * intensity.length);
});

test("a lost cycle shifts one phase by a wavelength below the layer, and nothing else", () => {
  const [kept, lost] = [undefined, [0, -1]].map((lostCycles) => record({ class: "strong", lostCycles }).occultation);
  expect(lost.primary).toEqual(kept.primary);
  expect(lost.secondary.phaseM[0]).toBe(kept.secondary.phaseM[0]);
  expect(lost.secondary.phaseM.at(-1) - kept.secondary.phaseM.at(-1)).toBeCloseTo(-0.24421, 4);
});

test("a drift with a bow of 1 has run three quarters of its way at half time", () => {
  const { intensity } = added(record({ gainDriftDb: 0.4, gainBow: 1, gainRipple: 0 }));
  const gainsDb = [intensity[0], intensity[intensity.length >> 1], intensity.at(-1)].map((x) => 10 * Math.log10(x));
  expect(gainsDb).toEqual([0, 0.3, 0.4].map((db) => expect.closeTo(db, 3)));
});

test("a planted tilt displaces each layer toward where the ray climbs with it", () => {
  const tiltDeg = { east: 2, north: -1 };
  const pairs = Array.from({ length: 60 }, (_, i) =>
    [{}, { tiltDeg }].map((planted) => populationScenario(1, i, planted)),
  );
  const layered = pairs.filter(([{ layers }]) => layers.length > 0);
  expect(layered.length).toBeGreaterThan(5);
  for (const [level, tilted] of layered) {
    const azimuth = (level.azimuthDeg * Math.PI) / 180;
    const movedKm = tilted.layers[0].displacementKm - level.layers[0].displacementKm;
    expect(movedKm / 113).toBeCloseTo(2 * Math.sin(azimuth) - Math.cos(azimuth), 1);
  }
});

describe.each([
  { latitudeDeg: 50, longitudeDeg: 14.6 },
  { latitudeDeg: -89.8, longitudeDeg: -179.9 },
])("a station at %j", (station) => {
  const scenarios = Array.from({ length: 200 }, (_, index) => stationScenario(2, index, station));

  test("has its rays pass the E region within about 100 km", () => {
    const [sin, cos] = [Math.sin, Math.cos].map((f) => (deg) => f((deg * Math.PI) / 180));
    const distancesKm = scenarios.map((scenario) => {
      const { latitudeDeg, longitudeDeg } = eRegionTruth(scenario, stage(scenario).scene);
      const across = cos(latitudeDeg) * cos(station.latitudeDeg) * cos(longitudeDeg - station.longitudeDeg);
      return 6371 * Math.acos(sin(latitudeDeg) * sin(station.latitudeDeg) + across);
    });
    expect(Math.max(...distancesKm)).toBeLessThan(105);
    expect(mean(distancesKm)).toBeGreaterThan(50);
  });

  test("reads each sheet's height with the planted bias, in a table that says it is simulated", () => {
    const table = ionosondeTable(2, 200, station, { heightBiasKm: 4 });
    const rows = table.match(/^\d.*/gm).map((row) => row.split(/ +/));
    const biasesKm = scenarios.flatMap(({ sheets, startTime }) => {
      const row = rows.find(([time]) => Math.abs(Date.parse(time) - Date.parse(startTime)) <= 450_000);
      return sheets.map(({ heightKm }) => row[6] - heightKm);
    });
    expect(table).toMatch(/^# Simulated/);
    expect(Math.abs(mean(biasesKm) - 4)).toBeLessThan(0.3);
  });
});
