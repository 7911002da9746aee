import { describe, expect, test } from "vitest";
import { SOUNDING, TRUTH } from "../support/inputs.ts";
import { asNetcdf4, aws, edited, FRAMES } from "../support/layouts.ts";
import { codesOf, orbitErrorKm, read, refusalOf } from "./support.ts";

const { primary, secondary } = SOUNDING;
const NOTHING = SOUNDING.timeS.map(() => NaN);

describe.each([
  [1, "aws-v1.1", "leo"],
  [2, "aws-v2.0", "receiver"],
])("AWS Open Data version %i", (version, layout, receiverAttribute) => {
  const withSignals = (...signals) => asNetcdf4(aws(SOUNDING, version, signals));

  test("turns Earth-fixed metres into inertial kilometres, and counts the start in GPS seconds", async () => {
    const found = await read(await asNetcdf4(aws(SOUNDING, version)));
    expect(found).toMatchObject({ id: TRUTH.id, layout, startGpsS: SOUNDING.startGpsS, flags: [] });
    expect(orbitErrorKm(found, SOUNDING)).toBeLessThan(1e-3);
  });

  test("chooses signals by frequency and valid data, in any order", async () => {
    const louder = { ...primary, snr: primary.snr.map((snr) => 2 * snr), phaseM: NOTHING };
    const untracked = { frequencyHz: 1176.45e6, snr: NOTHING, phaseM: NOTHING };
    const found = await read(await withSignals(untracked, secondary, louder, primary));
    expect(found.primary).toEqual(primary);
    expect(found.secondary).toEqual(secondary);
  });

  test("passes over a stronger signal whose phase is all zeros", async () => {
    const zeros = (signal) => ({ ...signal, snr: signal.snr.map((snr) => 2 * snr), phaseM: NOTHING.map(() => 0) });
    const found = await read(await withSignals(zeros(primary), primary, zeros(secondary), secondary));
    expect([found.primary, found.secondary]).toEqual([primary, secondary]);
  });

  test.each([
    ["GLONASS", 1604.8125e6, 1248.1875e6],
    ["Galileo", 1575.42e6, 1207.14e6],
    ["BeiDou", 1561.098e6, 1268.52e6],
  ])("keeps the carriers of %s", async (_, firstHz, secondHz) => {
    const file = await withSignals({ ...primary, frequencyHz: firstHz }, { ...secondary, frequencyHz: secondHz });
    expect(await read(file)).toMatchObject({ primary: { frequencyHz: firstHz }, secondary: { frequencyHz: secondHz } });
  });

  test("has no second signal when its phase is fill", async () => {
    expect((await read(await withSignals(primary, { ...secondary, phaseM: NOTHING }))).secondary).toBeNull();
  });

  test("is refused when no signal is in the L1 band", async () => {
    const refusal = await refusalOf(await withSignals(secondary));
    expect(refusal).toMatchObject({ code: "no-usable-signal", message: expect.stringMatching(/1227\.60 MHz/) });
  });

  test("from EUMETSAT, has its J2000 orbits precessed and its phase flagged as an oscillator's", async () => {
    const inJ2000 = ({ positionKm }) => ({ positionKm: FRAMES.j2000(positionKm, SOUNDING) });
    const orbits = {
      receiverOrbit: inJ2000(SOUNDING.receiverOrbit),
      transmitterOrbit: inJ2000(SOUNDING.transmitterOrbit),
    };
    const centre = { [version === 1 ? "processing_center" : "institution"]: "eumetsat" };
    const found = await read(edited(aws({ ...SOUNDING, ...orbits }, version), {}, centre));
    expect(orbitErrorKm(found, SOUNDING)).toBeLessThan(0.1);
    expect(codesOf(found.flags)).toEqual(["oscillator-phase"]);
  });

  test("keeps a receiver and a mission that are not known", async () => {
    const file = edited(aws(SOUNDING, version), {}, { mission: "fy3", [receiverAttribute]: "fy3e" });
    expect(await read(await asNetcdf4(file))).toMatchObject({ mission: "fy3", receiver: "fy3e" });
  });
});

describe("a file of JPL in version 1.1, whose minute attribute is always 0,", () => {
  // 2009-01-07 is 10,594 days after the GPS epoch.
  const HOUR_S = 10_594 * 86_400 + 5 * 3600;
  const CALENDAR = { year: 2009, month: 1, day: 7, hour: 5, minute: 0, second: 30 };

  function fileOf(startGpsS, { centre = "jpl", statedS = startGpsS, hasEnd = true } = {}) {
    const file = edited(aws({ ...SOUNDING, startGpsS }, 1), {}, { ...CALENDAR, processing_center: centre });
    const start = file.variables.find(({ name }) => name === "startTime");
    const end = { ...start, name: "endTime", data: [startGpsS + SOUNDING.timeS.at(-1)] };
    const others = file.variables.filter((variable) => variable !== start);
    return asNetcdf4({ ...file, variables: [{ ...start, data: [statedS] }, ...others, ...(hasEnd ? [end] : [])] });
  }

  test.each([true, false])("keeps its start, unflagged (with an end: %s)", async (hasEnd) => {
    for (const startGpsS of [0, 11, 59].map((minute) => HOUR_S + 60 * minute + 30))
      expect(await read(await fileOf(startGpsS, { hasEnd }))).toMatchObject({ startGpsS, flags: [] });
  });

  test("does not take that minute for a start that is missing", async () => {
    const startGpsS = HOUR_S + 42 * 60 + 30;
    expect((await read(await fileOf(startGpsS, { statedS: NaN }))).startGpsS).toBeCloseTo(startGpsS, 3);
    expect(await refusalOf(await fileOf(startGpsS, { statedS: NaN, hasEnd: false }))).toMatchObject({
      code: "corrupt",
    });
  });

  test("is flagged when its end contradicts its start, as is another centre's for its calendar", async () => {
    const startGpsS = HOUR_S + 42 * 60 + 30;
    for (const options of [{ statedS: startGpsS + 1800 }, { centre: "ucar", hasEnd: false }])
      expect(codesOf((await read(await fileOf(startGpsS, options))).flags)).toEqual(["start-time-doubtful"]);
  });
});
