import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readOccultations } from "../../lib/formats/read.ts";
import { UsageError } from "../../lib/model/errors.ts";
import {
  HARSH_CONDITIONS,
  harshScenario,
  randomScenario,
  simulate,
  simulateFile,
} from "../../lib/science/simulation/index.ts";
import { processFile } from "../../lib/use-cases/analyse-file/process-file.ts";

const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);
const less = (a, b) => a.slice(0, b.length).map((value, i) => value - b[i]);
const largest = (values) => Math.max(...values.map(Math.abs));
const quiet = randomScenario(3, { noise: false, sampleRateHz: 50, snr: 800, lossAt10KmDb: 0, geometry: "setting" });
const recordWith = (changes) => simulate({ ...quiet, ...changes }).occultation;
const clean = recordWith({});

describe("the receiver", () => {
  test("adds the thermal noise that the SNR states for 1 Hz", () => {
    const { snr, phaseM } = recordWith({ noise: true }).primary;
    // At 50 Hz each of I and Q has √25 = 5 V/V of noise, which is 5/800 rad, or 0.189 mm.
    expect(rms(less(snr, clean.primary.snr)) / 5).toBeCloseTo(1, 1);
    expect(rms(less(phaseM, clean.primary.phaseM).slice(0, 1200)) / 1.893e-4).toBeCloseTo(1, 1);
  });

  test("adds clock noise of the stated Allan deviation, the same on both carriers", () => {
    const { primary, secondary } = recordWith({ clockAllanDeviation: 1e-11 });
    const errorM = less(primary.phaseM, clean.primary.phaseM);
    const allan =
      rms(errorM.slice(10).map((value, i) => value - 2 * errorM[i + 5] + errorM[i])) / (0.1 * Math.SQRT2 * 299_792_458);
    expect(allan / (1e-11 / Math.sqrt(0.1))).toBeCloseTo(1, 1);
    expect(largest(less(less(secondary.phaseM, clean.secondary.phaseM), errorM))).toBeLessThan(1e-9);
  });

  test("drifts in gain from the top of the record to its bottom", () => {
    const gainDb = recordWith({ gainDriftDb: 1 }).primary.snr.map(
      (value, i) => 20 * Math.log10(value / clean.primary.snr[i]),
    );
    expect(Math.abs(gainDb.at(-1) - gainDb[0] - 1)).toBeLessThan(0.3);
  });
});

test("absorption lowers the amplitude by the true loss and leaves the phase alone", () => {
  const { occultation, truth } = simulate({ ...quiet, lossAt10KmDb: 0.5, bottomKm: 10 });
  const last = occultation.timeS.length - 1;
  expect(truth.lossDbAtHeightKm[10]).toBe(0.5);
  expect(20 * Math.log10(clean.primary.snr[last] / occultation.primary.snr[last])).toBeCloseTo(0.5, 2);
  expect(occultation.primary.phaseM[last]).toBeCloseTo(clean.primary.phaseM[last], 6);
});

describe.each(["atmPhs", "conPhs"])("a file in the %s layout", (layout) => {
  const scenario = randomScenario(6, { layout });

  test("reads back as the record that was simulated", async () => {
    const [read] = await readOccultations(simulateFile(scenario).bytes);
    const { occultation } = simulate(scenario);
    expect(read).toMatchObject({ id: occultation.id, layout: occultation.layout, startGpsS: occultation.startGpsS });
    expect(read.primary.phaseM).toEqual(occultation.primary.phaseM);
    expect(largest(less(read.secondary.snr, occultation.secondary.snr))).toBeLessThan(1e-3);
    for (const orbit of ["receiverOrbit", "transmitterOrbit"]) {
      expect(largest(less(read[orbit].positionKm.y, occultation[orbit].positionKm.y))).toBeLessThan(1e-5);
      expect(largest(less(read[orbit].velocityKmPerS.z, occultation[orbit].velocityKmPerS.z))).toBeLessThan(1e-6);
    }
  });

  test("is marked as simulated through to the summary, at its true place and time", async () => {
    const { bytes, truth } = simulateFile(scenario);
    const [{ profile }] = await processFile(bytes, { source: "renamed.nc" });
    const { id, startTime, geometry } = truth;
    expect(profile.summary).toMatchObject({ simulated: true, mission: "simulated", id, startTime, geometry });
    expect(profile.summary.flags[0]).toMatch(/^simulated: /);
    expect(truth.latitudeDeg).toBeCloseTo(scenario.latitudeDeg, 6);
    expect(truth.longitudeDeg).toBeCloseTo(scenario.longitudeDeg, 6);
    for (const field of ["latitudeDeg", "longitudeDeg", "localTimeH"])
      expect(profile.summary[field]).toBeCloseTo(truth[field], 1);
  });
});

test("a file can lack the second signal", async () => {
  const [read] = await readOccultations(simulateFile(randomScenario(3, { secondSnrRatio: 0 })).bytes);
  expect(read.secondary).toBeNull();
});

test("a seed decides every byte, and another seed changes the noise", () => {
  const bytesOf = (scenario) => Buffer.from(simulateFile(scenario).bytes);
  expect(bytesOf(harshScenario("mixed", 2)).equals(bytesOf(harshScenario("mixed", 2)))).toBe(true);
  expect(bytesOf(randomScenario(3)).equals(bytesOf({ ...randomScenario(3), seed: 4 }))).toBe(false);
});

test.each(HARSH_CONDITIONS)("the condition %s changes the record and leaves it finite", (condition) => {
  const { primary } = simulate(harshScenario(condition, 6)).occultation;
  const plain = simulate(randomScenario(6)).occultation.primary;
  expect([...primary.snr, ...primary.phaseM].every(Number.isFinite)).toBe(true);
  expect(largest(less(primary.snr, plain.snr)) > 5 || largest(less(primary.phaseM, plain.phaseM)) > 1e-3).toBe(true);
});

test("any place, orbit and layer within the limits gives a finite record", () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const layer = fc.record({
    perigeeHeightKm: between(45, 150),
    displacementKm: between(-1000, 1000),
    thicknessKm: between(0.3, 10),
    peakDensityPerM3: between(0, 3e11),
  });
  const changes = fc.record({
    latitudeDeg: between(-90, 90),
    receiverHeightKm: between(500, 1500),
    receiverYawDeg: between(-60, 60),
    bottomKm: between(0, 100),
    layers: fc.array(layer, { maxLength: 2 }),
  });
  const staysFinite = (change) => {
    const { primary } = recordWith(change);
    return primary.snr.every((value) => value >= 0) && primary.phaseM.every(Number.isFinite);
  };
  fc.assert(fc.property(changes, staysFinite), { seed: 1, numRuns: 25 });
});

test.each([
  [{ snr: Number.NaN }, /snr = NaN: it must be from 1/],
  [{ snr: "800" }, /snr = 800/],
  [{ topKm: 1 }, /topKm = 1: it must be from 3 to 200/],
  [{ receiver: "C001" }, /one of SIM1 to SIM9/],
  [{ transmitter: "G00" }, /one of G01 to G32/],
  [{ layout: "ropp" }, /one of atmPhs, conPhs/],
  [{ startTime: "2021-06-21 12:00" }, /a UTC time/],
  [{ layers: [{ perigeeHeightKm: 100 }] }, /displacementKm = undefined/],
  [
    { receiverHeightKm: 400, scintillation: { displacementKm: -1800, perigeeHeightKm: 150, depthKm: 60, phaseRad: 1 } },
    /behind the receiver/,
  ],
])("a scenario with %j is refused with its cause", (changes, message) => {
  expect(() => recordWith(changes)).toThrow(message);
  expect(() => recordWith(changes)).toThrow(UsageError);
});

test("an unknown class or condition is refused with the known ones", () => {
  expect(() => randomScenario(1, { class: "weak" })).toThrow(/moderate, thin, strong, none/);
  expect(() => harshScenario("stormy", 1)).toThrow(/patchy, turbulent/);
});
