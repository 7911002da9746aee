import { describe, expect, test } from "vitest";
import { Random } from "../../lib/science/simulation/random.ts";
import { changed, indicesOf, pickSamples, wavelengthOf } from "../support/damage.ts";
import { renamed, SOUNDING, TRUTH } from "../support/inputs.ts";
import { edited, ropp, variable } from "../support/layouts.ts";
import { codesOf, largestDifference, orbitErrorKm, outcomesOf, read, summaryOf } from "./support.ts";

const FILE = ropp([SOUNDING]);
const METOP = { ...SOUNDING, receiver: "META" };

describe("frames", () => {
  test.each([
    ["earth-fixed", "ECF", []],
    ["of-date", "ECI", []],
    ["of-date", "ECF", ["frame-label-corrected"]],
    ["earth-fixed", "ECI", ["frame-label-corrected"]],
  ])("positions that are %s and labelled %s come out inertial", async (frame, label, flags) => {
    const found = await read(ropp([SOUNDING], { frame, label }));
    expect(orbitErrorKm(found, SOUNDING)).toBeLessThan(1e-3);
    expect(codesOf(found.flags)).toEqual(flags);
  });

  test("a wrong label is found without velocities", async () => {
    const file = edited(ropp([SOUNDING], { frame: "of-date", label: "ECF" }), { v_leo: null, v_gns: null });
    expect(orbitErrorKm(await read(file), SOUNDING)).toBeLessThan(1e-3);
  });

  test("Metop's J2000 is precessed, where 21 years would move the transmitter by over 50 km", async () => {
    const file = ropp([METOP], { frame: "j2000" });
    expect(orbitErrorKm(await read(file), SOUNDING)).toBeLessThan(0.1);
    expect(orbitErrorKm(await read(edited(file, {}, { processing_centre: "UCAR" })), SOUNDING)).toBeGreaterThan(50);
  });

  const place = (eastDeg = 0) => ({
    lat: variable("lat", ["dim_unlim"], [TRUTH.latitudeDeg], {}, "float"),
    lon: variable("lon", ["dim_unlim"], [TRUTH.longitudeDeg + eastDeg], {}, "float"),
  });
  const ROPP_11 = { processing_centre: "EUMETSAT", processing_software: "11.0" };

  test.each([
    ["META", "of-date", ROPP_11, place(), []],
    ["META", "of-date", {}, place(), []],
    ["META", "j2000", ROPP_11, place(360), []],
    ["C001", "j2000", { processing_centre: "DMI" }, place(), []],
    ["META", "of-date", ROPP_11, {}, ["frame-assumed"]],
    ["META", "of-date", ROPP_11, place(2), ["frame-assumed"]],
    ["C001", "j2000", { processing_centre: "EUMETSAT" }, {}, ["frame-assumed"]],
  ])(
    "%s's ECI that is %s with %j is told by the stored place, or flagged (%#)",
    async (receiver, frame, marks, stored, flags) => {
      const found = await read(edited(ropp([{ ...SOUNDING, receiver }], { frame }), stored, marks));
      expect(orbitErrorKm(found, SOUNDING)).toBeLessThan(0.1);
      expect(codesOf(found.flags)).toEqual(flags);
    },
  );
});

describe("values", () => {
  test("the start is UTC, to the millisecond", async () => {
    const startGpsS = SOUNDING.startGpsS + 0.25;
    expect((await read(ropp([{ ...SOUNDING, startGpsS }]))).startGpsS).toBe(startGpsS);
  });

  // The GPS calendar reached 2017 at 1,167,264,000 s, when UTC was 17 s behind.
  test.each([
    [[2016, 12, 31, 23, 59, 59], 16],
    [[2016, 12, 31, 23, 59, 60], 17],
    [[2017, 1, 1, 0, 0, 0], 18],
  ])("the start %j, about a leap second, is %i s into the GPS year", async (fields, afterS) => {
    const names = ["year", "month", "day", "hour", "minute", "second"];
    const file = edited(FILE, Object.fromEntries(names.map((name, k) => [name, { data: [fields[k]] }])));
    expect((await read(file)).startGpsS).toBe(1_167_264_000 + afterS);
  });

  test.each([-99999000, -99999999.9, -7777])("a global fill of %d is missing, and -5e7 m is a phase", async (fill) => {
    const data = SOUNDING.primary.phaseM.map((valueM) => valueM - 5e7).with(9, fill);
    const { phaseM } = (await read(edited(FILE, { phase_L1: { data } }, { _FillValue: fill }))).primary;
    expect(phaseM).toEqual(data.with(9, NaN));
  });

  test.each([0.1, 10])("an SNR that is %d times the true one changes no result", async (factor) => {
    const scaled = await summaryOf(edited(FILE, { snr_L1ca: { data: SOUNDING.primary.snr.map((v) => v * factor) } }));
    const plain = await summaryOf(FILE);
    expect(scaled.absorption.meanY).toBeCloseTo(plain.absorption.meanY, 3);
    expect(scaled.layers[0].heightKm).toBeCloseTo(plain.layers[0].heightKm, 1);
  });

  test.each([
    [65535, false],
    [0b100, false],
    [0b1, true],
    [0b1000, true],
  ])("pcd = %i marks the record bad: %s, and geometry decides that it sets", async (pcd, markedBad) => {
    expect(await summaryOf(edited(FILE, { pcd: { data: [pcd] } }))).toMatchObject({ markedBad, geometry: "setting" });
  });
});

describe("several records", () => {
  test("a short record loses its padding without a flag, and a bad one spoils no other", async () => {
    const short = renamed(2, pickSamples(SOUNDING, indicesOf(SOUNDING).slice(0, 1500)));
    const silent = changed(renamed(3), ({ primary }) => primary.snr.fill(NaN));
    const [first, second, third] = await outcomesOf(ropp([short, silent, renamed(4)]));
    expect([first.profile.summary.id, third.profile.summary.id]).toEqual([short.id, renamed(4).id]);
    expect(codesOf(first.profile.summary.flags)).toEqual(["simulated"]);
    expect(second.error).toMatchObject({ code: "no-usable-signal", message: expect.stringMatching(/^Record 2 of 3/) });
  });

  test("two unknown transmitters in the same minute get different ids and a flag", async () => {
    const one = { ...SOUNDING, transmitter: "U999" };
    const other = changed(one, ({ transmitterOrbit: { positionKm } }) =>
      positionKm.z.set(positionKm.z.map((z) => z + 80)),
    );
    const found = await Promise.all([one, other].map((o) => read(ropp([o]))));
    expect(found[0].id).not.toBe(found[1].id);
    expect(codesOf(found[0].flags)).toContain("transmitter-unknown");
  });
});

/** Cubic interpolation at a fractional index. */
function valueAt(values, at) {
  const i = Math.min(Math.floor(at), values.length - 3);
  const [a, b, c, d] = values.subarray(i - 1, i + 3);
  const u = at - i;
  return b + u * (c - b + (u - 1) * ((c - 2 * b + a) / 2 + ((u + 1) * (d - 3 * c + 3 * b - a)) / 6));
}

/** Tracked samples up to `trackedEnd`, and 1 kHz samples from `rawStart`, with noise and navigation bits. */
function gras(trackedEnd, rawStart, { rawFirst = false, noise = 0 } = {}) {
  const tracked = indicesOf(METOP).slice(0, trackedEnd);
  const raw = Array.from({ length: 20 * (METOP.timeS.length - 2 - rawStart) }, (_, k) => rawStart + k / 20);
  const order = rawFirst ? [...raw, ...tracked] : [...tracked, ...raw];
  const resample = (values) => Float64Array.from(order, (at) => values[at] ?? valueAt(values, at));
  const vectors = ({ x, y, z }) => ({ x: resample(x), y: resample(y), z: resample(z) });
  const orbit = (o) => ({ positionKm: vectors(o.positionKm), velocityKmPerS: vectors(o.velocityKmPerS) });
  const signal = (s) => ({ ...s, phaseM: resample(s.phaseM), snr: resample(s.snr) });
  const [primary, secondary] = [METOP.primary, METOP.secondary].map(signal);
  const random = new Random(1, "raw sampling");
  const draw = () => noise * Math.sqrt(3) * random.between(-1, 1);
  for (let i = rawFirst ? 0 : trackedEnd, k = 0; k < raw.length; i++, k++) {
    const [inPhase, quadrature] = [primary.snr[i] + draw(), draw()];
    const cycles = Math.atan2(quadrature, inPhase) / (2 * Math.PI) + (Math.floor(k / 20 + 0.3) % 3 === 0 ? 0.5 : 0);
    primary.phaseM[i] += 40 + cycles * wavelengthOf(primary);
    primary.snr[i] = 3 * Math.hypot(inPhase, quadrature);
    secondary.phaseM[i] = secondary.snr[i] = NaN;
  }
  const orbits = { receiverOrbit: orbit(METOP.receiverOrbit), transmitterOrbit: orbit(METOP.transmitterOrbit) };
  const record = { ...METOP, ...orbits, timeS: resample(METOP.timeS), primary, secondary };
  return ropp([record], { frame: "j2000", label: "J2000" });
}

describe("Metop's mixed rates", () => {
  const JOIN = 2000;

  test.each([false, true])("raw sampling (first in the file: %s) continues the tracked record", async (rawFirst) => {
    const file = gras(JOIN, JOIN - 100, { rawFirst });
    const { timeS } = await read(file);
    expect(largestDifference(timeS, SOUNDING.timeS.subarray(0, timeS.length))).toBeLessThan(1e-9);
    const summary = await summaryOf(file);
    expect(codesOf(summary.flags)).toContain("raw-sampling-averaged");
    expect(summary.longitudeDeg).toBeCloseTo(TRUTH.longitudeDeg, 2);
    expect(summary.layers).toHaveLength(1);
    const band = summary.absorption.bands.find(({ heightKm }) => heightKm === 10);
    expect(band.lossDb).toBeCloseTo(TRUTH.lossDbAtHeightKm[10], 1);
  });

  test("the noise of raw samples does not count as signal where the signal is weak", async () => {
    const { primary } = await read(gras(JOIN, JOIN - 300, { noise: 50 }));
    const sum = (snr) => snr.subarray(2700, 3100).reduce((total, value) => total + value);
    expect(sum(primary.snr) / sum(SOUNDING.primary.snr)).toBeCloseTo(1, 2);
  });

  test("a tenth of a second of overlap ties raw sampling only when its gains agree", async () => {
    const { primary } = await read(gras(JOIN, JOIN - 5));
    expect(primary.snr[JOIN + 100] / SOUNDING.primary.snr[JOIN + 100]).toBeCloseTo(1, 2);
    expect(codesOf((await read(gras(JOIN, JOIN - 5, { noise: 100 }))).flags)).toEqual(["raw-sampling-dropped"]);
  });

  test("raw sampling that no overlap ties to the tracked samples is left out, with a flag", async () => {
    const found = await read(gras(JOIN, JOIN + 5));
    expect([found.timeS.length, codesOf(found.flags)]).toEqual([JOIN, ["raw-sampling-dropped"]]);
  });
});
