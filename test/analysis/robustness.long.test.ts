import fc from "fast-check";
import { expect, test } from "vitest";
import { Refusal } from "../../lib/model/errors.ts";
import { neutralParameters } from "../../lib/model/parameters/neutral.ts";
import { parametersToday } from "../../lib/model/parameters.ts";
import { summarySchema } from "../../lib/model/summary.ts";
import { analyse } from "../../lib/science/analysis/analyse.ts";
import { changed, DAMAGE, indicesOf, pickSamples } from "../support/damage.ts";
import { sounding } from "./support.ts";

const records = ["setting", "rising"].map(
  (geometry, seed) =>
    sounding(seed, { geometry, class: "thin", sampleRateHz: 50, topKm: 120, bottomKm: 6 }).occultation,
);
const share = fc.nat(999).map((n) => n / 1000);
const columnsOf = ({ timeS, primary, secondary, receiverOrbit, transmitterOrbit }) => [
  timeS,
  ...[primary, secondary].flatMap(({ phaseM, snr }) => [phaseM, snr]),
  receiverOrbit.positionKm.x,
  transmitterOrbit.positionKm.z,
];

const knownDamage = fc.tuple(fc.constantFrom(...Object.keys(DAMAGE)), share).map(
  ([name, at]) =>
    (record) =>
      DAMAGE[name][0](record, 4 + Math.floor(at * Math.max(0, record.timeS.length - 8))),
);
const wildValues = fc
  .record({
    column: fc.nat(6),
    at: share,
    count: fc.constantFrom(1, 3, 40, 700, 1e6),
    value: fc.constantFrom(NaN, 0, -1, 1e-300, 3, 1e7, -1e300, Infinity),
    combine: fc.constantFrom(
      (_, value) => value,
      (old, value) => old + value,
      (old, value) => old * value,
    ),
  })
  .map(
    ({ column, at, count, value, combine }) =>
      (record) =>
        changed(record, (copy) => {
          const values = columnsOf(copy)[column];
          const stretch = values.subarray(Math.floor(at * values.length)).subarray(0, count);
          stretch.set(stretch.map((old) => combine(old, value)));
        }),
  );
const excerpt = fc.tuple(share, fc.constantFrom(0, 1, 30, 110, 900, 1e6), fc.constantFrom(1, 1, 2, 5, 6)).map(
  ([at, count, every]) =>
    (record) =>
      pickSamples(
        record,
        indicesOf(record)
          .slice(Math.floor(at * record.timeS.length))
          .filter((_, k) => k < count && k % every === 0),
      ),
);

/** The schema admits neither NaN nor an infinity. */
function outcomeOf(record, parameters) {
  let profile;
  try {
    profile = analyse(record, { parameters });
  } catch (error) {
    if (error instanceof Refusal) return "refused";
    throw error;
  }
  summarySchema.parse(profile.summary);
  expect(JSON.stringify(profile.summary)).not.toMatch(/NaN|Infinity|undefined/);
  for (const band of profile.summary.absorption?.bands ?? []) expect(band.lossDb !== null).toBe(band.valid);
  return "analysed";
}

test("any mix of damage gives a result without NaN, or a typed refusal", () => {
  const outcomes = new Set();
  const harms = fc.array(fc.oneof(knownDamage, wildValues, wildValues, excerpt), { minLength: 1, maxLength: 4 });
  const property = fc.property(fc.nat(1), harms, (which, list) => {
    outcomes.add(outcomeOf(list.reduce((record, harm) => harm(record), records[which])));
  });
  fc.assert(property, { seed: 4, numRuns: 250 });
  expect(outcomes).toEqual(new Set(["analysed", "refused"]));
});

test("so does any mix of parameters at the ends of their ranges", () => {
  const ends = Object.entries(neutralParameters).map(([name, schema]) => {
    const { minimum, maximum } = schema;
    return [name, fc.constantFrom(minimum, maximum)];
  });
  const settings = fc.record(Object.fromEntries(ends), { requiredKeys: [] });
  const property = fc.property(fc.nat(1), knownDamage, settings, (which, harm, chosen) => {
    // As for a stored run, values that contradict each other give way to the defaults.
    outcomeOf(harm(records[which]), parametersToday({ algorithmVersion: "3", parameters: chosen }));
  });
  fc.assert(property, { seed: 5, numRuns: 80 });
});

const scale = (vectors, factor) => {
  for (const axis of Object.values(vectors)) axis.set(axis.map((value) => value * factor));
};

test.each([
  ["times in milliseconds", (o) => o.timeS.set(o.timeS.map((t) => 1000 * t)), "low-sample-rate", /times in seconds/],
  ["no times", (o) => o.timeS.fill(NaN), "no-usable-signal", /valid times/],
  ["no SNR", (o) => o.primary.snr.fill(NaN), "no-usable-signal", /no samples/],
  ["a constant SNR", (o) => o.primary.snr.fill(500), "no-usable-signal", /never changes/],
  ["a carrier in MHz", (o) => Object.assign(o.primary, { frequencyHz: 1575.42 }), "no-usable-signal", /carrier/],
  ["positions in metres", (o) => scale(o.receiverOrbit.positionKm, 1000), "bad-geometry", /receiver's positions/],
  ["a transmitter overhead", (o) => scale(o.transmitterOrbit.positionKm, -1), "bad-geometry", /above the surface/],
])("a record with %s is refused with its cause", (_, spoil, code, cause) => {
  expect(() => analyse(changed(records[0], spoil))).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(cause) }),
  );
});
