import { describe, expect, test } from "vitest";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { harshScenario, randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { levelSummaryOf, MODERATE, recordWith, STRONG, sigmasOff, THIN } from "./support.ts";

const CLASSES = { moderate: MODERATE, thin: THIN, strong: STRONG };

function expectRight(layer, truth) {
  const error = (field) => Math.abs(layer[field] - truth[field]);
  expect(layer.located, layer.reason).toBe(true);
  expect(error("perigeeHeightKm")).toBeLessThan(0.3);
  expect(error("displacementKm")).toBeLessThan(Math.min(40, 2 * layer.displacementSigmaKm));
  expect(error("heightKm")).toBeLessThan(2 * layer.heightSigmaKm);
  expect(error("inclinationDeg")).toBeLessThan(0.4);
  expect(error("latitudeDeg")).toBeLessThan(0.4);
  expect(error("longitudeDeg") * Math.cos((truth.latitudeDeg * Math.PI) / 180)).toBeLessThan(0.4);
  expect(error("thicknessKm") / truth.thicknessKm).toBeLessThan(0.1);
  expect(error("peakDensityPerM3") / truth.peakDensityPerM3).toBeLessThan(0.1);
}

function expectAllRight({ occultation, truth }) {
  const byPerigee = (layers) => layers.toSorted((a, b) => a.perigeeHeightKm - b.perigeeHeightKm);
  const { layers } = levelSummaryOf(occultation);
  expect(layers).toHaveLength(truth.layers.length);
  for (const [i, layer] of byPerigee(layers).entries()) expectRight(layer, byPerigee(truth.layers)[i]);
  return layers;
}

describe.each(Object.keys(CLASSES))("a %s layer is reported once, where it is", (name) => {
  test.each([
    { seed: 11, geometry: "setting", sampleRateHz: 50, displacementKm: 480 },
    { seed: 12, geometry: "rising", sampleRateHz: 50, displacementKm: -480 },
    { seed: 13, geometry: "setting", sampleRateHz: 100, displacementKm: -250 },
    { seed: 14, geometry: "rising", sampleRateHz: 100, displacementKm: 250 },
    { seed: 15, geometry: "setting", sampleRateHz: 50, displacementKm: 0 },
  ])("$geometry at $sampleRateHz Hz, $displacementKm km along the ray", ({ displacementKm, ...receiver }) => {
    const [layer] = expectAllRight(recordWith([{ ...CLASSES[name], displacementKm }], receiver));
    expect(layer.reason).toBeNull();
    expect(layer.displacementSigmaKm).toBeLessThan(40);
  });

  test.each([
    { perigeeHeightKm: 46, displacementKm: 850 },
    { perigeeHeightKm: 60, displacementKm: -750 },
  ])("tilted so far that it shows at a perigee of $perigeeHeightKm km", (place) => {
    const record = recordWith([{ ...CLASSES[name], ...place }], { bottomKm: 20 });
    const [layer] = expectAllRight(record);
    expect(layer.heightKm).toBeGreaterThan(95);
  });
});

test("a record with no layer lists none", () => {
  for (const seed of [3, 7, 11, 15])
    expect(levelSummaryOf(simulate(randomScenario(seed)).occultation).layers).toEqual([]);
});

test.each(["ionosphere", "weak-signal", "clock-noise", "antenna-drift", "multipath"])(
  "%s alone makes no layer",
  (condition) => {
    const { layers, sporadicE } = levelSummaryOf(simulate(harshScenario(condition, 3)).occultation);
    expect(layers).toEqual([]);
    expect(sporadicE.detected).toBe(false);
  },
);

test("two layers get a displacement each, strongest first", () => {
  const lower = { ...THIN, perigeeHeightKm: 84, displacementKm: 500, peakDensityPerM3: 7e10 };
  const upper = { ...MODERATE, perigeeHeightKm: 108, displacementKm: -200 };
  const layers = expectAllRight(recordWith([upper, lower]));
  expect(layers.map((layer) => Math.round(layer.perigeeHeightKm))).toEqual([84, 108]);
});

test("the rims and fringes of a strong layer raise S4 for kilometres, and are no further layers", () => {
  const { summary, samples } = analyse(recordWith([{ ...STRONG, peakDensityPerM3: 3e11 }]).occultation);
  const disturbedKm = samples.straightLineHeightKm.filter((_, i) => samples.s4[i] > 0.2);
  expect(Math.max(...disturbedKm) - Math.min(...disturbedKm)).toBeGreaterThan(8);
  expect(summary.layers).toHaveLength(1);
});

describe("the three estimates", () => {
  const estimatesOf = (layer) =>
    levelSummaryOf(recordWith([layer], { noise: false }).occultation).layers[0].estimatesKm;

  // Diffraction moves Eqs. 15 and 16 by some 60 km here. Smoothing the intensity otherwise than the phase makes it 400.
  test("agree on a weak layer of the commonest thickness", () => {
    const estimates = estimatesOf({ ...MODERATE, thicknessKm: 1.4, peakDensityPerM3: 2.5e10 });
    for (const km of Object.values(estimates)) expect(Math.abs(km - 300)).toBeLessThan(100);
  });

  test("part behind caustics, where only back-propagation holds", () => {
    const { rmsRatio, backPropagation } = estimatesOf(STRONG);
    expect(Math.abs(rmsRatio - 300)).toBeGreaterThan(200);
    expect(Math.abs(backPropagation - 300)).toBeLessThan(10);
  });
});

test("a layer that turns with the Earth is within two sigmas, and layerCorotation=1 removes its offset", () => {
  const layer = { ...STRONG, displacementKm: 500, corotating: true };
  const { occultation } = recordWith([layer], { latitudeDeg: 0, azimuthDeg: 90 });
  const [[plain], [corrected]] = [0, 1].map(
    (layerCorotation) => levelSummaryOf(occultation, { layerCorotation }).layers,
  );
  expect(Math.abs(plain.focusKm - 500)).toBeGreaterThan(40);
  expect(sigmasOff(plain, layer)).toBeLessThan(2);
  expect(Math.abs(corrected.focusKm - 500)).toBeLessThan(10);
  expect(corrected.displacementSigmaKm).toBeLessThan(plain.displacementSigmaKm);
});

test("in a spherical atmosphere that absorbs nothing, the tangent point stays near the perigee", () => {
  const { displacement } = analyse(recordWith([], { bottomKm: 2, lossAt10KmDb: 0, noise: false }).occultation);
  const heightsKm = displacement.perigeeHeightKm;
  expect(heightsKm).toEqual(heightsKm.toSorted());
  expect([heightsKm[0], heightsKm.at(-1)]).toEqual([expect.closeTo(8, 0), expect.closeTo(40, 0)]);
  for (const km of [...displacement.correlationKm, ...displacement.rmsRatioKm]) expect(Math.abs(km)).toBeLessThan(50);
});
