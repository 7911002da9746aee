import { describe, expect, test } from "vitest";
import { cross, length } from "../../lib/science/simulation/earth.ts";
import { atRest, randomScenario, simulate, wavyScenario } from "../../lib/science/simulation/index.ts";
import { Random } from "../../lib/science/simulation/random.ts";
import { stage } from "../../lib/science/simulation/simulate.ts";
import { surfaceOf } from "../../lib/science/simulation/surface.ts";
import { eRegionTruth } from "../../lib/science/simulation/truth.ts";

const DEGREE = Math.PI / 180;
const quiet = { class: "none", noise: false, sampleRateHz: 50, secondSnrRatio: 0, bottomKm: 70 };
const oblique = { ...quiet, latitudeDeg: 0, azimuthDeg: 0, receiverYawDeg: 30, transmitterYawDeg: 0 };
const shape = { thicknessKm: 2, peakDensityPerM3: 2e10 };
const level = { ...shape, heightKm: 100, centreKm: 0, lengthKm: 900, corrugationKm: 0, patchiness: 0 };
const sum = (values) => values.reduce((total, value) => total + value, 0);
const rms = (values) => Math.sqrt(sum(values.map((value) => value ** 2)) / values.length);
const eRegionOf = (scenario) => eRegionTruth(scenario, stage(scenario).scene);

describe.each(["rising", "setting"])("on an oblique %s ray", (geometry) => {
  const scenario = randomScenario(3, { ...oblique, geometry });
  const empty = simulate(scenario);
  const { driftRatio } = empty.truth.eRegion;
  const plasmas = {
    sheet: (crossTiltDeg) => ({ sheets: [{ ...level, crossTiltDeg }] }),
    layer: (crossTiltDeg) => ({ layers: [{ ...shape, perigeeHeightKm: 100, displacementKm: 0, crossTiltDeg }] }),
  };
  const deepestFade = ({ occultation }) =>
    Math.max(...occultation.primary.snr.map((snr, i) => Math.log(empty.occultation.primary.snr[i] / snr)));

  test("the drift ratio is the eastward motion of a northward ray's tangent point for each km that it sinks", () => {
    const [upper, lower] = [{ bottomKm: 101 }, { topKm: 99 }].map((ends) => {
      const { scene } = stage(scenario);
      return eRegionTruth({ ...scenario, ...ends }, scene);
    });
    const eastKm = (lower.longitudeDeg - upper.longitudeDeg) * DEGREE * 6478;
    expect(Math.abs(driftRatio)).toBeGreaterThan(1);
    expect(eastKm / 2 / driftRatio).toBeCloseTo(1, 1);
  });

  test.each(Object.keys(plasmas))("a %s that rises to the right by α is cut 1 + ρ·tan α times as fast", (kind) => {
    const [flat, ...tilted] = [0, -3, 3].map((deg) => simulate({ ...scenario, ...plasmas[kind](deg) }));
    for (const [k, deg] of [-3, 3].entries()) {
      const speedRatio = sum(flat.samples.contentTecu) / sum(tilted[k].samples.contentTecu);
      expect(speedRatio).toBeCloseTo(1 + driftRatio * Math.tan(deg * DEGREE), 2);
      // The slope changes the timing alone: the layer is the same lens at the same distance.
      expect(deepestFade(tilted[k]) / deepestFade(flat)).toBeCloseTo(1, 1);
    }
  });
});

test("a tilted sheet that turns with the Earth rises under an eastward ray as its slope passes by", () => {
  const sheets = [{ ...level, tiltDeg: 3, centreKm: 340 }];
  const scenario = randomScenario(3, { ...quiet, latitudeDeg: 0, azimuthDeg: 90, geometry: "rising", sheets });
  const [turning, still] = [scenario, atRest(scenario)].map((one) => simulate(one).samples);
  const at = still.perigeeHeightKm.findIndex((km) => km > 91);
  const climbKmPerS = 50 * (still.perigeeHeightKm[at + 1] - still.perigeeHeightKm[at]);
  // The air moves east at 0.472 km/s, so the sheet sinks at 0.472·tan 3° toward the rising ray.
  const gainKmPerS = (sum(still.contentTecu) / sum(turning.contentTecu) - 1) * climbKmPerS;
  expect(gainKmPerS / (0.472 * Math.tan(3 * DEGREE))).toBeCloseTo(1, 1);
});

test("the true slant content of a smooth sheet is what advances the phase, by 0.162 m for each TEC unit", () => {
  const [empty, found] = [[], [level]].map((sheets) => simulate(randomScenario(3, { ...quiet, sheets })));
  const advancesM = empty.occultation.primary.phaseM.map((metres, i) => metres - found.occultation.primary.phaseM[i]);
  expect(Math.max(...advancesM) / Math.max(...found.samples.contentTecu)).toBeCloseTo(0.162, 2);
  expect(Math.max(...empty.samples.contentTecu)).toBe(0);
});

test("waves have the stated RMS slope along and across the ray, and clouds a mean density of one", () => {
  const sheet = { ...level, slopeDeg: 1.5, patchiness: 0.5 };
  const surfaces = Array.from({ length: 2000 }, (_, seed) => surfaceOf(sheet, new Random(seed, "test")));
  for (const [x, y] of [
    [1, 0],
    [0, 1],
  ]) {
    expect(rms(surfaces.map(({ heightKm }) => heightKm(x, y) - heightKm(0, 0))) / DEGREE).toBeCloseTo(1.5, 1);
  }
  expect(sum(surfaces.map(({ densityShare }) => densityShare(0, 0))) / 2000).toBeCloseTo(1, 1);
});

test("each true fade of a tilted sheet gives the rise to the right", () => {
  const { fades } = simulate(randomScenario(3, { ...oblique, sheets: [{ ...level, crossTiltDeg: -2 }] })).truth;
  expect(new Set(fades.map((fade) => fade[3]))).toEqual(new Set([-2]));
});

test("a ray through two sheets is credited to the one that it runs along", () => {
  const sheets = [level, { ...level, heightKm: 106 }];
  const { fades } = simulate(randomScenario(3, { ...quiet, sheets })).truth;
  const heightsAt = (perigeeKm) => fades.filter(([km]) => Math.abs(km - perigeeKm) < 0.5).map((fade) => fade[2]);
  expect(new Set(heightsAt(100))).toEqual(new Set([100]));
  expect(new Set(heightsAt(106))).toEqual(new Set([106]));
});

test.each([24, 72, 98])("a receiver flies an orbit with the chosen inclination of %d°", (inclinationDeg) => {
  for (let seed = 0; seed < 12; seed++) {
    const { positionKm, velocityKmPerS } = stage(wavyScenario(seed, { inclinationDeg })).scene.receiver(0);
    const normal = cross(positionKm, velocityKmPerS);
    expect(Math.abs(Math.acos(normal[2] / length(normal)) / DEGREE - inclinationDeg)).toBeLessThan(0.3);
  }
});

test("on a low-inclination orbit, the drift ratio goes with the azimuth", () => {
  const correlation = (options) => {
    const scenarios = Array.from({ length: 150 }, (_, seed) => wavyScenario(seed, options));
    const drifts = scenarios.map((scenario) => eRegionOf(scenario).driftRatio);
    const norths = scenarios.map(({ azimuthDeg }) => Math.sin(2 * azimuthDeg * DEGREE));
    return sum(drifts.map((drift, i) => drift * norths[i])) / (150 * rms(drifts) * rms(norths));
  };
  expect(Math.abs(correlation({ inclinationDeg: 24 }))).toBeGreaterThan(0.5);
  expect(Math.abs(correlation({}))).toBeLessThan(0.25);
});
