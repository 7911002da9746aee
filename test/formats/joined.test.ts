import { expect, test } from "vitest";
import { randomScenario, simulate } from "../../lib/science/simulation/index.ts";
import { changed, indicesOf, pickSamples } from "../support/damage.ts";
import { atmPhs, aws, conPhs, edited, ropp, withGroups } from "../support/layouts.ts";
import { read, refusalOf } from "./support.ts";

const [A, B] = [1, 2].map(
  (seed) => simulate(randomScenario(seed, { class: "none", topKm: 120, bottomKm: 50, sampleRateHz: 50 })).occultation,
);

/** Every series of `b` behind that of `a`, under the header of `a`. */
function join(a, b) {
  if (a instanceof Float64Array) return Float64Array.from([...a, ...b]);
  if (a?.constructor !== Object) return a;
  return Object.fromEntries(Object.entries(a).map(([key, value]) => [key, join(value, b[key])]));
}

const later = (o, byS) => ({ ...o, timeS: o.timeS.map((timeS) => timeS + byS) });
const sorted = (o) =>
  pickSamples(
    o,
    indicesOf(o).sort((i, j) => o.timeS[i] - o.timeS[j]),
  );
const { x, y, z } = A.transmitterOrbit.positionKm;
const OTHER_TRANSMITTER = { ...A.transmitterOrbit, positionKm: { x: y, y: z, z: x } };
const JOINED = { code: "joined-soundings", message: expect.stringMatching(/joined/) };

test.each([
  ["start again", join(A, B)],
  ["run on", join(A, later(B, A.timeS.at(-1) + 0.02))],
  ["go on after an orbit", join(A, later(B, 6000))],
  ["are sorted into each other", sorted(join(A, later(B, 0.01)))],
  ["start again for the same receiver", join(A, { ...A, transmitterOrbit: OTHER_TRANSMITTER })],
  ["start again for six seconds", join(A, pickSamples(B, indicesOf(B).slice(0, 300)))],
])("two soundings whose times %s are refused as joined", async (_, both) => {
  for (const file of [atmPhs(both), aws(both, 1), ropp([both])]) expect(await refusalOf(file)).toMatchObject(JOINED);
});

test("two soundings with orbits at 1 Hz are refused, whether or not the second's orbits came along", async () => {
  expect(await refusalOf(conPhs(join(A, later(B, 6000))))).toMatchObject(JOINED);
  const [both, first] = [conPhs(join(A, B)), conPhs(A)];
  const variables = both.variables.map((v, k) => (v.dimensions[0] === "orbtime" ? first.variables[k] : v));
  const dimensions = { ...both.dimensions, orbtime: first.dimensions.orbtime };
  expect(await refusalOf({ ...both, dimensions, variables })).toMatchObject(JOINED);
});

test.each([
  ["atmPhs", atmPhs(A)],
  ["AWS", aws(A, 2)],
])("%s that was stacked along a new dimension, or given a second sounding in a group, is refused", async (_, file) => {
  const stack = (v) =>
    v.name === "time" ? v : { ...v, dimensions: ["n", ...v.dimensions], data: [...v.data, ...v.data] };
  const stacked = { ...file, dimensions: { ...file.dimensions, n: 2 }, variables: file.variables.map(stack) };
  expect(await refusalOf(stacked)).toMatchObject(JOINED);
  const grouped = [...file.variables, ...file.variables.map((v) => ({ ...v, name: `second/${v.name}` }))];
  expect(await refusalOf(await withGroups({ ...file, variables: grouped }))).toMatchObject(JOINED);
});

test("two different starts are refused", async () => {
  const file = edited(atmPhs(A), { startTime: { dimensions: ["n"], data: [A.startGpsS, B.startGpsS] } });
  expect(await refusalOf({ ...file, dimensions: { ...file.dimensions, n: 2 } })).toMatchObject(JOINED);
});

test.each([
  ["repeated whole", join(A, A)],
  ["with a clock that jumps by a week", { ...A, timeS: A.timeS.map((timeS, i) => timeS + (i > 900 ? 604_800 : 0)) }],
  ["with ten seconds of stuck positions", changed(A, (o) => o.receiverOrbit.positionKm.x.fill(9000, 300, 800))],
  [
    "with stray positions",
    changed(A, (o) => o.transmitterOrbit.positionKm.y.set(y.map((km, i) => (i % 7 ? km : 1000 * i)))),
  ],
])("one sounding %s is not taken for two", async (_, o) => {
  for (const file of [atmPhs(o), conPhs(o)]) expect((await read(file)).id).toBe(A.id);
});
