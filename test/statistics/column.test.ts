import fc from "fast-check";
import { expect, test } from "vitest";
import { MISSING, packColumn, rawFrom, rawUpTo, unpackColumn, valueAt } from "../../lib/queries/columns/column.ts";

const decimal = fc
  .tuple(
    fc.oneof(fc.integer({ min: -300, max: 300 }), fc.integer({ min: -2e9, max: 2e9 })),
    fc.integer({ min: -5, max: 9 }),
  )
  .map(([digits, exponent]) => Number(`${digits}e${exponent}`))
  .filter((x) => x > MISSING);
const value = fc.oneof(
  { weight: 8, arbitrary: decimal },
  { weight: 1, arbitrary: fc.constant(Number.NaN) },
  { weight: 1, arbitrary: fc.double({ min: -1e6, max: 1e6, noNaN: true }).map((x) => x + 0) },
);
const roundTrip = (values) => unpackColumn(packColumn(Float64Array.from(values)));

test("a column gives back every value exactly, and compares as its values do", () => {
  const property = fc.property(fc.array(value, { maxLength: 4 }), decimal, (values, other) => {
    const column = roundTrip(values);
    expect(values.map((_, row) => valueAt(column, row))).toEqual(values);
    for (const bound of [other, ...values.filter(Number.isFinite)]) {
      const inside = (least, most) =>
        [...column.raw].map((raw) => raw >= rawFrom(column, least) && raw <= rawUpTo(column, most));
      expect(inside(bound, Infinity)).toEqual(values.map((x) => x >= bound));
      expect(inside(-Infinity, bound)).toEqual(values.map((x) => x <= bound));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("short decimals take few bytes", () => {
  const width = (...values) => packColumn(Float64Array.from(values)).packing.width;
  expect([width(Number.NaN), width(0.389, 0.389), width(0.0123, 1.9), width(-179.999, 180)]).toEqual([0, 1, 2, 3]);
});

test("a column that is cut short is refused", () => {
  const { packing, bytes } = packColumn(Float64Array.of(1, 2, 300));
  expect(() => unpackColumn({ packing, bytes: bytes.subarray(1) })).toThrow(/shorter/);
});
