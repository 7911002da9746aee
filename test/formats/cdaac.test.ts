import { describe, expect, test } from "vitest";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { SOUNDING, TRUTH } from "../support/inputs.ts";
import { atmPhs, conPhs, edited, variable } from "../support/layouts.ts";
import { codesOf, largestDifference, orbitErrorKm, read, refusalOf, summaryOf } from "./support.ts";

const FILE = atmPhs(SOUNDING);
const dataOf = (name) => FILE.variables.find((known) => known.name === name).data;
const withAttributes = (attributes) => edited(FILE, {}, attributes);

describe("atmPhs", () => {
  test("gives back the times, phases and orbits, and the SNR in V/V", async () => {
    const found = await read(FILE);
    expect(found).toMatchObject({ id: TRUTH.id, layout: "cdaac-atmphs", startGpsS: SOUNDING.startGpsS, flags: [] });
    expect(found.timeS).toEqual(SOUNDING.timeS);
    expect(found.secondary.phaseM).toEqual(SOUNDING.secondary.phaseM);
    expect(largestDifference(found.primary.snr, SOUNDING.primary.snr)).toBeLessThan(1e-3);
    expect(orbitErrorKm(found, SOUNDING)).toBe(0);
  });

  test("derives velocities that agree with those of the simulated orbit", async () => {
    const { x } = (await read(FILE)).receiverOrbit.velocityKmPerS;
    expect(largestDifference(x, SOUNDING.receiverOrbit.velocityKmPerS.x)).toBeLessThan(1e-6);
  });

  test("without startTime, takes the calendar attributes as GPS time", async () => {
    expect((await summaryOf(withAttributes({ startTime: null }))).startTime).toBe(TRUTH.startTime);
  });

  test("with a startTime that single precision has rounded, takes the exact one from the calendar", async () => {
    const startTime = Math.fround(SOUNDING.startGpsS);
    expect(Math.abs(startTime - SOUNDING.startGpsS)).toBeGreaterThan(1);
    expect((await read(withAttributes({ startTime }))).startGpsS).toBe(SOUNDING.startGpsS);
  });

  test("with no start at all, is refused", async () => {
    const refusal = await refusalOf(withAttributes({ startTime: null, year: null }));
    expect(refusal).toMatchObject({ code: "corrupt", message: expect.stringMatching(/start time/) });
  });

  test.each([
    ["dTime", { time: null, dTime: variable("dTime", ["time"], SOUNDING.timeS) }, 0],
    ["times that start below zero", { time: { data: SOUNDING.timeS.map((timeS) => timeS - 20) } }, 20],
    ["times in GPS seconds", { time: { data: SOUNDING.timeS.map((timeS) => timeS + SOUNDING.startGpsS) } }, 0],
    ["times in single precision", { time: { type: "float" } }, 0],
  ])("with %s, gives the true place, layer and loss", async (_, variables, laterS) => {
    const summary = await summaryOf(edited(FILE, variables, { startTime: SOUNDING.startGpsS + laterS }));
    expect(summary.longitudeDeg).toBeCloseTo(TRUTH.longitudeDeg, 2);
    // The simulated layer is level across the ray, so its raw focus gives its height by Eq. 17.
    const { perigeeHeightKm, focusKm } = summary.layers[0];
    expect(Math.abs(perigeeHeightKm + focusKm ** 2 / (2 * 6471) - TRUTH.layers[0].heightKm)).toBeLessThan(1);
    const band = summary.absorption.bands.find(({ heightKm }) => heightKm === 12);
    expect(band.lossDb).toBeCloseTo(TRUTH.lossDbAtHeightKm[12], 1);
    expect(codesOf(summary.flags)).toEqual(["simulated"]);
  });

  test.each([
    [-999, {}],
    [NaN, {}],
    [Infinity, {}],
    [9.969209968386869e36, {}],
    [-12345, { _FillValue: -12345 }],
    [-12345, { missing_value: -12345 }],
  ])("reads %s with the attributes %j as missing", async (fill, attributes) => {
    const { primary } = await read(edited(FILE, { exL1: { data: dataOf("exL1").with(7, fill), attributes } }));
    expect([...primary.phaseM.subarray(6, 9)].map(Number.isNaN)).toEqual([false, true, false]);
  });

  test("falls back on the P-code amplitude when the C/A one is fill", async () => {
    const pL1Snr = variable("pL1Snr", ["time"], dataOf("caL1Snr"));
    const { primary } = await read(edited(FILE, { pL1Snr, caL1Snr: { data: SOUNDING.timeS.map(() => -999) } }));
    expect(largestDifference(primary.snr, SOUNDING.primary.snr)).toBeLessThan(1e-3);
  });

  test.each([
    ["0", false],
    ["1", true],
    [Int32Array.of(0), false],
    [Int32Array.of(1), true],
    [null, false],
  ])("reads bad = %j as %s", async (bad, expected) => {
    expect((await read(withAttributes({ bad }))).markedBad).toBe(expected);
  });

  test.each([
    ["R", "R05"],
    ["E", "E05"],
    [Int32Array.of(1), "G05"],
    [Int32Array.of(2), "R05"],
    [Int32Array.of(3), "E05"],
    [Int32Array.of(4), "C05"],
    [null, "G05"],
  ])("reads conId = %j as %s", async (conId, transmitter) => {
    const found = await read(withAttributes({ conId, occsatId: Int32Array.of(5), fileStamp: "C2E3" }));
    expect(found).toMatchObject({ transmitter, receiver: "cosmic2e3", mission: "cosmic2" });
  });

  test("converts a phase that is given in kilometres", async () => {
    const exL1 = { data: dataOf("exL1").map((valueM) => valueM / 1000), attributes: { units: "km" } };
    const { primary } = await read(edited(FILE, { exL1 }));
    expect(largestDifference(primary.phaseM, SOUNDING.primary.phaseM)).toBeLessThan(1e-8);
  });

  test.each([
    [{ exL1: { attributes: { units: "cycles" } } }, /exL1 is in "cycles"/],
    [{ caL1Snr: { attributes: { units: "dB-Hz" } } }, /caL1Snr is in "dB-Hz"/],
    [{ yGps: null }, /yGps is missing/],
    [{ caL1Snr: null }, /no amplitude/],
    [{ xLeo: { dimensions: [], data: [7000] } }, /xLeo has the shape \(\)/],
  ])("refuses %j and says what it found", async (variables, message) => {
    const refusal = await refusalOf(edited(FILE, variables));
    expect(refusal).toMatchObject({ code: "unsupported-layout", message: expect.stringMatching(message) });
  });

  test.each([
    ["Simulated, not measured.", true],
    ["Measured, not simulated.", false],
    ["Measured. The NCO phases are simulated.", false],
    ["Measured. A layer is simulated.", true],
  ])("with the comment %j, is simulated: %s", async (comment, simulated) => {
    expect((await read(withAttributes({ comment, fileStamp: "C001" }))).simulated).toBe(simulated);
  });
});

test.each([
  ["scnPhs", { raw_exL1: variable("raw_exL1", ["time"], dataOf("exL1")) }, {}],
  ["scnPhs", {}, { scnfreq1: 1575.42e6 }],
  ["scnPhs", {}, { fileStamp: "2022.312.135.23.01.G10.SC001" }],
  ["FY-3", {}, { gnssName: "GPS" }],
  ["FY-3", {}, { satName: "FY-3E" }],
])("%s, which has the variables of atmPhs, is refused by name (%#)", async (name, variables, attributes) => {
  const refusal = await refusalOf(edited(FILE, variables, attributes));
  expect(refusal).toMatchObject({ code: "unsupported-layout", message: expect.stringContaining(name) });
});

describe("conPhs", () => {
  test("interpolates 1 Hz orbits to the centimetre, for a rising record at 100 Hz", async () => {
    const { occultation } = simulate(randomScenario(7, { sampleRateHz: 100, geometry: "rising", bottomKm: 30 }));
    const found = await read(conPhs(occultation));
    expect(found).toMatchObject({ layout: "cdaac-conphs", startGpsS: occultation.startGpsS });
    expect(orbitErrorKm(found, occultation)).toBeLessThan(1e-5);
  });

  test.each([-999, 0])("bridges orbit positions that are all %s for five seconds", async (fill) => {
    const file = conPhs(SOUNDING);
    for (const { name, data } of file.variables) if (name.endsWith("LeoLR")) data.fill(fill, 20, 25);
    expect(orbitErrorKm(await read(file), SOUNDING)).toBeLessThan(1e-4);
  });

  test("takes a GLONASS channel from the file, whether as attribute or as variable", async () => {
    const file = edited(conPhs(SOUNDING), { occfreq2: { data: [1244.25e6] } }, { conId: "R", occfreq1: 1599.75e6 });
    const { primary, secondary, flags } = await read(file);
    expect([primary.frequencyHz, secondary.frequencyHz, flags]).toEqual([1599.75e6, 1244.25e6, []]);
  });

  test("flags a GLONASS record that does not give its channel", async () => {
    const { primary, flags } = await read(withAttributes({ conId: "R" }));
    expect([primary.frequencyHz, codesOf(flags)]).toEqual([1602e6, ["carrier-assumed"]]);
  });
});
