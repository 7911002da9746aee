import { describe, expect, test } from "vitest";
import { indicesOf, pickSamples } from "../support/damage.ts";
import { SOUNDING } from "../support/inputs.ts";
import { asNetcdf4, atmPhs, aws, conPhs, edited, ropp, variable } from "../support/layouts.ts";
import { codesOf, largestDifference, orbitErrorKm, read, refusalOf } from "./support.ts";

/** 2021-03-04 05:06:07 in GPS time, and 05:05:49 in UTC. */
const START_S = (Date.UTC(2021, 2, 4, 5, 6, 7) - Date.UTC(1980, 0, 6)) / 1000;
const UNIX_S = Date.UTC(2021, 2, 4, 5, 6, 7) / 1000;
const O = { ...pickSamples(SOUNDING, indicesOf(SOUNDING).slice(0, 501)), startGpsS: START_S };
const CALENDAR = { year: 2021, month: 3, day: 4, hour: 5, minute: 6, second: 7 };
const UTC_TIME = { attributes: { units: "seconds since 2021-03-04 05:05:49 UTC" } };

const stored = (value, units, type = "double", calendar = "proleptic_gregorian") => ({
  data: [value],
  type,
  attributes: { units, calendar },
});
const times = (units, convert, type = "double") => ({ data: O.timeS.map(convert), type, attributes: { units } });

async function expectWhole(file, flags = []) {
  const found = await read(file);
  expect(found.startGpsS).toBeCloseTo(START_S, 4);
  expect(largestDifference(found.timeS, O.timeS)).toBeLessThan(1e-5);
  expect(orbitErrorKm(found, O)).toBeLessThan(1e-3);
  expect(codesOf(found.flags)).toEqual(flags);
}

describe("a start that was saved again", () => {
  test.each([
    stored(UNIX_S, "seconds since 1970-01-01"),
    stored(UNIX_S, "seconds since 1970-01-01T00:00:00Z", "int"),
    stored(UNIX_S * 1e9, "nanoseconds since 1970-1-1"),
    stored(UNIX_S / 86400 + 25567, "days since 1900-01-01"),
    stored(UNIX_S / 86400 + 719162, "days since 0001-01-01"),
    stored(UNIX_S / 86400 + 719164, "days since 0001-01-01", "double", "standard"),
    stored(0, "days since 2021-03-04 05:06:07", "int"),
    stored(367_000, "milliseconds since 2021-03-04T03:30:00-01:30", "int"),
    stored(START_S / 60, "minutes"),
  ])("as $data $attributes.units is read from its units alone", async (start) => {
    await expectWhole(edited(aws(O, 2), { start_time: start }));
    await expectWhole(edited(conPhs(O), { startTime: start }));
  });

  const ROUNDED = stored(START_S, "seconds since 1980-01-06", "float");
  const END = variable("end_time", [], [START_S + O.timeS.at(-1)]);

  test.each([
    ["float32, by the units of time", { start_time: ROUNDED, time: UTC_TIME }, {}],
    ["float32, by the calendar", { start_time: ROUNDED }, CALENDAR],
    [
      "float32, by the end, beside a calendar in UTC",
      { start_time: ROUNDED, end_time: END },
      { ...CALENDAR, minute: 5, second: 49 },
    ],
    ["float32 days", { start_time: stored(UNIX_S / 86400, "days since 1970-01-01", "float") }, CALENDAR],
    ["float32 hours", { start_time: stored(77 + 367 / 3600, "hours since 2021-03-01", "float") }, CALENDAR],
    ["float32 and then double", { start_time: { data: [Math.fround(START_S)] } }, CALENDAR],
    ["whole minutes", { start_time: stored(306, "minutes since 2021-03-04", "int") }, CALENDAR],
    ["true UTC", { start_time: stored(UNIX_S - 18, "seconds since 1970-01-01"), time: UTC_TIME }, {}],
    ["Unix time without units", { start_time: stored(UNIX_S, "") }, CALENDAR],
  ])("is recovered from %s", async (_, variables, attributes) => {
    await expectWhole(edited(aws(O, 2), variables, attributes));
  });

  test("is recovered in NetCDF-4, and from an attribute", async () => {
    await expectWhole(await asNetcdf4(edited(aws(O, 2), { start_time: ROUNDED, time: UTC_TIME })));
    await expectWhole(await asNetcdf4(edited(atmPhs(O), {}, { startTime: Float32Array.of(START_S) })));
  });

  test("is flagged where nothing undoes its rounding, or where the other dates contradict it", async () => {
    const flagsOf = async (file) => codesOf((await read(file)).flags);
    const bare = edited(atmPhs(O), {}, { startTime: Float32Array.of(START_S), year: null });
    expect(await flagsOf(bare)).toEqual(["start-time-rounded"]);
    expect(await flagsOf(await asNetcdf4(bare))).toEqual(["start-time-rounded"]);
    expect(await flagsOf(edited(atmPhs(O), {}, { year: 2011 }))).toEqual(["start-time-doubtful"]);
  });

  test("is left alone when it merely fits into single precision", async () => {
    const startGpsS = Math.fround(START_S);
    expect(await read(aws({ ...O, startGpsS }, 1))).toMatchObject({ startGpsS, flags: [] });
  });

  test.each([
    [/cannot be matched to the orbits/, edited(conPhs(O), { startTime: ROUNDED })],
    [/orbtime is stored in steps of 128 s/, edited(conPhs(O), { orbtime: { type: "float" } })],
    [/steps of 86400 s/, edited(aws(O, 2), { start_time: stored(18690, "days since 1970-01-01", "int") })],
    [/calendar "noleap"/, edited(aws(O, 2), { start_time: stored(9, "days since 2021-01-01", "double", "noleap") })],
    [/months since/, edited(aws(O, 2), { start_time: stored(2.1, "months since 2021-01-01") })],
    [/time is stored in steps/, edited(aws(O, 2), { time: times("s since 1970-01-01", (s) => s + UNIX_S, "float") })],
    [/time lies \d+ s from its start/, edited(atmPhs(O), { time: times("s", (s) => s + UNIX_S) })],
  ])("is refused where it is lost: %s", async (cause, file) => {
    expect((await refusalOf(file)).message).toMatch(cause);
  });
});

describe("times that were saved again", () => {
  test.each([
    ["nanoseconds", (s) => s * 1e9],
    ["ms", (s) => s * 1e3],
    ["microseconds since 2021-03-04 05:06:06.25", (s) => (s + 0.75) * 1e6],
    ["seconds since 2021-03-04 05:06:00", (s) => s + 7],
    ["hours since 2021-03-04", (s) => (s + 18_367) / 3600],
    ["days since 1970-01-01", (s) => (s + UNIX_S) / 86400],
    ["seconds since 1980-01-06", (s) => s + START_S],
    // These count UTC.
    ["milliseconds since 2021-03-04T05:05:49", (s) => s * 1e3],
    ["seconds since 1970-01-01", (s) => s + UNIX_S - 18],
  ])("in %s are those of the original, in every layout", async (units, convert) => {
    const time = times(units, convert);
    await expectWhole(edited(aws(O, 2), { time }));
    await expectWhole(edited(conPhs(O), { time }));
    await expectWhole(edited(ropp([O]), { dtime: time }));
  });

  test("keep their place when the first samples were cut off", async () => {
    const later = pickSamples(O, indicesOf(O).slice(200));
    const time = { data: later.timeS.map((s) => (s - 4) * 1e9), attributes: { units: "ns since 2021-03-04 05:05:53" } };
    expect(largestDifference((await read(edited(aws(later, 2), { time }))).timeS, later.timeS)).toBeLessThan(1e-6);
  });

  test("do not move when the units give a start cut to whole seconds", async () => {
    const o = { ...O, startGpsS: START_S + 0.75 };
    const found = await read(edited(conPhs(o), { time: times("seconds since 2021-03-04 05:06:07", (s) => s) }));
    expect(found.timeS).toEqual(O.timeS);
  });

  test("of the orbits are matched to those of the samples", async () => {
    const file = conPhs(O);
    const data = file.variables.find(({ name }) => name === "orbtime").data.map((s) => (s - START_S + 367) / 60);
    await expectWhole(edited(file, { orbtime: { data, attributes: { units: "minutes since 2021-03-04 05:00" } } }));
  });
});

test("an SNR that is packed into unsigned shorts comes back whole", async () => {
  const step = Math.max(...O.primary.snr) / 65_000;
  const attributes = { _Unsigned: "true", scale_factor: 10 * step };
  const caL1Snr = { type: "short", data: O.primary.snr.map((snr) => Math.round(snr / step)), attributes };
  expect(largestDifference((await read(edited(atmPhs(O), { caL1Snr }))).primary.snr, O.primary.snr)).toBeLessThan(step);
});

test("a phase in single precision is refused only where its offset has cost it its millimetres", async () => {
  const saved = (offsetM) =>
    edited(atmPhs(SOUNDING), { exL1: { type: "float", data: SOUNDING.primary.phaseM.map((m) => m + offsetM) } });
  expect((await read(saved(5000))).flags).toEqual([]);
  expect((await refusalOf(saved(3e5))).message).toMatch(/phase is stored in steps of 0.031 m/);
});
