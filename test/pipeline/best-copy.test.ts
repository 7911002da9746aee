import fc from "fast-check";
import { expect, test } from "vitest";
import { compareCopies } from "../../lib/model/best-copy.ts";
import { MOST_COPIES, objectVersion, placeOf, recordVersion, withCopy } from "../../lib/storage/cloud/copies.ts";

function summary({ source = "a", eligible = true, fRegion = false, bands = 10, s4Max = 0.1, ...rest } = {}) {
  return {
    source,
    markedBad: false,
    simulated: false,
    algorithmVersion: "2",
    flags: [],
    sporadicE: { eligible, fRegion, s4Max },
    absorption: bands ? { bands: Array.from({ length: 12 }, (_, i) => ({ valid: i < bands })) } : null,
    layers: [],
    ...rest,
  };
}

const OSCILLATOR = ["oscillator-phase: the phase is the tracking oscillator's"];

test.each([
  ["a poor copy to one marked bad", { eligible: false, bands: 0 }, { markedBad: true }],
  ["a measurement to a simulation", { bands: 1 }, { simulated: true }],
  ["eligibility to valid bands", { bands: 0 }, { eligible: false }],
  ["a record under turbulence to a cut one", { eligible: false, fRegion: true, bands: 1 }, { eligible: false }],
  ["valid bands to a measured phase", { bands: 11, flags: OSCILLATOR }, {}],
  ["a measured phase to an oscillator's", { flags: ["trimmed: a", "gap: b"] }, { flags: OSCILLATOR }],
  ["a later algorithm", { algorithmVersion: "10", flags: ["trimmed: a"] }, { algorithmVersion: "9" }],
  ["an unmended copy", { s4Max: 0.2 }, { flags: ["trimmed: a"] }],
])("the rule prefers %s", (_, better, worse) => {
  const [a, b] = [summary({ ...better, source: "z" }), summary(worse)];
  expect([compareCopies(a, b) < 0, compareCopies(b, a) > 0]).toEqual([true, true]);
});

test("between equally good copies, the same findings win under any names", () => {
  const winner = (first, second) =>
    [summary({ source: first, s4Max: 0.3 }), summary({ source: second, s4Max: 0.4 })].sort(compareCopies)[0].sporadicE;
  expect(winner("a", "z")).toEqual(winner("z", "a"));
});

/** What version `n` of an object gives as its record number `member`. */
function copy(key, n, member, fields) {
  const version = objectVersion({ bucket: "b", key }, `etag-${n}`, `2020-01-01T00:00:0${n}.000Z`);
  const source = `${key}#${member}`;
  return {
    summary: summary({ ...fields, source }),
    version: recordVersion(version, member, 0),
    objectLength: key.length,
  };
}

test("in any order and with any repeats, the best member of the latest versions counts", () => {
  const KEYS = ["x", "x#0", "y"];
  // For each object its versions, and for each version the valid bands of its members.
  const versions = fc.array(fc.array(fc.nat(12), { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 3 });
  const trial = fc.tuple(versions, versions, versions).chain((objects) => {
    const all = objects.flatMap((each, i) =>
      each.flatMap((members, n) => members.map((bands, member) => copy(KEYS[i], n, member, { bands }))),
    );
    const twice = [...all, ...all];
    return fc.tuple(fc.constant(objects), fc.constant(all), fc.shuffledSubarray(twice, { minLength: twice.length }));
  });
  const holds = ([objects, all, shuffled]) => {
    const copies = shuffled.reduce(withCopy, []);
    const latest = objects.flatMap((each) => each.at(-1));
    const validBands = copies.map((each) => each.summary.absorption?.bands.filter((band) => band.valid).length ?? 0);
    expect(validBands).toEqual(latest.sort((a, b) => b - a));
    expect(copies).toEqual(all.reduce(withCopy, []));
  };
  fc.assert(fc.property(trial, holds), { seed: 12, numRuns: 200 });
});

test("of many copies the best are remembered, and only the first keeps its profile", () => {
  const many = Array.from({ length: 12 }, (_, i) => ({ ...copy(`k${i}`, 0, 0, { bands: i }), profileKey: `p${i}` }));
  const kept = many.reduce(withCopy, []);
  expect(kept.map((each) => placeOf(each).object)).toEqual(["k11", "k10", "k9", "k8", "k7", "k6", "k5", "k4"]);
  expect(kept.map((each) => each.profileKey)).toEqual(["p11", ...Array(MOST_COPIES - 1).fill(undefined)]);
});

test("a member that format 1 stored is replaced by a new version of its bundle, and by no other", () => {
  const { objectLength: _, ...old } = copy("day.tar", 0, 3, { bands: 12 });
  expect(withCopy([old], copy("day.tar", 1, 0, { bands: 1 }))).toHaveLength(1);
  expect(withCopy([old], copy("day", 1, 0, { bands: 1 }))).toHaveLength(2);
});
