import { describe, expect, test } from "vitest";
import { indicesOf, pickSamples } from "../support/damage.ts";
import { SOUNDING } from "../support/inputs.ts";
import { edited, eumetsat, variable, withGroups } from "../support/layouts.ts";
import { codesOf, largestDifference, orbitErrorKm, read, refusalOf } from "./support.ts";

const part = (from, to) => pickSamples(SOUNDING, indicesOf(SOUNDING).slice(from, to));
const TOP = part(0, 600);

/** Twenty samples for each of the record's, along straight lines between them. */
function atOneKilohertz(o) {
  const fine = (values) =>
    Float64Array.from({ length: 20 * (values.length - 1) }, (_, k) => {
      const i = Math.floor(k / 20);
      return values[i] + ((values[i + 1] - values[i]) * (k % 20)) / 20;
    });
  const orbit = ({ positionKm: { x, y, z } }) => ({ positionKm: { x: fine(x), y: fine(y), z: fine(z) } });
  const primary = { phaseM: fine(o.primary.phaseM), snr: fine(o.primary.snr).map((snr) => snr / 3) };
  return {
    timeS: fine(o.timeS),
    primary,
    receiverOrbit: orbit(o.receiverOrbit),
    transmitterOrbit: orbit(o.transmitterOrbit),
  };
}

describe.each([
  ["flat", "cl_exphase_ca", "cl_snr_ca_ok", "cl_snr_p2_ok"],
  ["groups", "level_1a/closed_loop/exphase_ca", "quality_control/rec_clock_ok", "quality_control/cl_snr_p2_ok"],
  ["current", "data/level_1a/closed_loop/exphase_1c", "quality/overall_quality_ok", "quality/snr_l2_ok"],
])("EUMETSAT's %s generation", (generation, phase, check, harmlessCheck) => {
  const stored = (file) => (generation === "flat" ? file : withGroups(file));
  const readWith = async (variables, options) =>
    read(await stored(edited(eumetsat(TOP, generation, options), variables)));

  test("gives the start, the measured phases, and orbits of date", async () => {
    const found = await readWith({});
    expect(found).toMatchObject({ receiver: "metopa", mission: "metop", transmitter: TOP.transmitter, flags: [] });
    expect([found.startGpsS, found.timeS]).toEqual([TOP.startGpsS, TOP.timeS]);
    expect([found.primary, found.secondary]).toEqual([TOP.primary, TOP.secondary]);
    expect(orbitErrorKm(found, TOP)).toBeLessThan(0.1);
  });

  test("knows M01 as Metop-B", async () => {
    expect((await readWith({}, { receiver: "M01" })).receiver).toBe("metopb");
  });

  test.each([null, { data: TOP.timeS.map(() => NaN) }])(
    "without a measured phase, flags the oscillator's (%#)",
    async (absent) => {
      const found = await readWith({ [phase]: absent });
      expect([codesOf(found.flags), found.primary.phaseM[9]]).toEqual([
        ["oscillator-phase"],
        TOP.primary.phaseM[9] + 1,
      ]);
    },
  );

  test("is marked bad by its quality flags, but not by that of L2", async () => {
    expect((await readWith({ [check]: { data: [0] } })).markedBad).toBe(true);
    expect((await readWith({ [check]: { data: [1] }, [harmlessCheck]: { data: [0] } })).markedBad).toBe(false);
  });

  test("continues closed loop with raw sampling, on the same scale", async () => {
    const { timeS, primary } = await readWith({}, { raw: atOneKilohertz(part(550, 702)) });
    expect(largestDifference(timeS.subarray(0, 700), part(0, 700).timeS)).toBeLessThan(1e-9);
    expect(primary.snr[680] / SOUNDING.primary.snr[680]).toBeCloseTo(1, 1);
  });

  test("with no tracked series is refused as such", async () => {
    const file = eumetsat(TOP, generation);
    const variables = file.variables.filter(({ dimensions }) => dimensions.length === 0);
    const refusal = await refusalOf(await stored({ ...file, variables }));
    expect(refusal).toMatchObject({ code: "no-usable-signal", message: expect.stringMatching(/EUMETSAT/) });
  });
});

describe("the combined series", () => {
  const file = eumetsat(TOP, "current");
  const combined = eumetsat(part(0, 800), "current")
    .variables.filter(({ name }) => name.includes("closed_loop"))
    .map((v) => ({ ...v, name: v.name.replace("closed_loop", "combined"), dimensions: v.dimensions.with(0, "c") }));
  const carriers = [
    variable("data/level_1a/combined/codes", ["codes"], ["2w", "1c"]),
    variable("data/level_1a/combined/frequencies", ["codes"], [1246.4375e6, 1602.5625e6]),
  ];
  const readWith = async (more) =>
    read(
      await withGroups({
        ...file,
        dimensions: { ...file.dimensions, c: 800 },
        variables: [...file.variables, ...more],
      }),
    );

  test("is taken when it has the measured phase, with its carriers", async () => {
    const { timeS, primary, secondary } = await readWith([...combined, ...carriers]);
    expect([timeS.length, primary.frequencyHz, secondary.frequencyHz]).toEqual([800, 1602.5625e6, 1246.4375e6]);
  });

  test("gives way to closed loop when it has only the oscillator's", async () => {
    const found = await readWith(combined.filter(({ name }) => !/exphase_..$/.test(name)));
    expect([found.primary, found.flags]).toEqual([TOP.primary, []]);
  });
});

test.each([
  ["M03", "metopc", "metop"],
  ["C04", "cosmic1c4", "cosmic1"],
  ["CHA", "champ", "champ"],
  ["GR2", "graceb", "grace"],
  ["S6A", "s6a", "sentinel6"],
])("the spacecraft %s is %s", async (spacecraft, receiver, mission) => {
  expect(await read(await withGroups(eumetsat(TOP, "current", { receiver: spacecraft })))).toMatchObject({
    receiver,
    mission,
  });
});

test.each(["double", "float"])("a date that was saved again as %s seconds since 1970 keeps the start", async (type) => {
  const file = eumetsat(TOP, "flat");
  const [day] = file.variables[0].data;
  const start_time_absdate = {
    type,
    data: [(day - 719_163) * 86_400 + 1],
    attributes: { units: "s since 1969-12-31 23:59:59" },
  };
  expect(await read(edited(file, { start_time_absdate }))).toMatchObject({ startGpsS: TOP.startGpsS, flags: [] });
});
