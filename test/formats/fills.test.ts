import { expect, test } from "vitest";
import { readValues } from "../../lib/formats/netcdf/values.ts";

const ATTRIBUTES = { _FillValue: 7, missing_value: -3 };
const FILLS = [7, -3, -999, -99999000, -99999999.9, -1e8, 9.97e36, -9.99e20, Infinity, -Infinity, Number.NaN];
const REAL = [0, 7.001, -2.999, -998.5, -1000, -5e7, -2e8, 1.4e9];

function valuesOf(stored, attributes = ATTRIBUTES, type = "float64") {
  const dataset = {
    shape: () => [stored.length],
    type: () => type,
    attribute: (name) => attributes[name],
    numbers: () => Float64Array.from(stored),
  };
  return [...readValues(dataset, "x", { length: stored.length })];
}

test.each([...FILLS, ...REAL])("every fill goes and every value stays when the middle sample is %d", (middle) => {
  const side = [...FILLS, ...REAL];
  const expected = [...FILLS.map(() => Number.NaN), ...REAL];
  const centre = REAL.includes(middle) ? middle : Number.NaN;
  expect(valuesOf([...side, middle, ...side])).toEqual([...expected, centre, ...expected]);
});

test("fills are recognised as stored, before the values are unpacked", () => {
  expect(valuesOf([7, 3, -3], { ...ATTRIBUTES, scale_factor: 2, add_offset: 1 })).toEqual([Number.NaN, 7, Number.NaN]);
});

test.each([
  ["int16", { _Unsigned: "true" }, [1, -32768, -999], [1, 32768, 64537]],
  ["int8", { _Unsigned: "True", scale_factor: 2, add_offset: 1 }, [1, -2], [3, 509]],
  ["int32", { _Unsigned: "true", _FillValue: -1 }, [-2, -1], [4294967294, NaN]],
  ["int16", { _Unsigned: "true", _FillValue: 65535 }, [-2, -1], [65534, NaN]],
  ["uint8", { _Unsigned: "false" }, [1, 255], [1, -1]],
  ["float32", { _Unsigned: "true" }, [-2], [-2]],
  ["int16", { scale_factor: 2 }, [-999, -32767, 0], [-1998, -65534, 0]],
  ["int16", { scale_factor: 2 }, [0, -32767, -32767, -32767], [0, NaN, NaN, NaN]],
  ["int64", {}, [5, -(2 ** 63)], [5, NaN]],
])("%s with %j reads %j as %j", (type, attributes, stored, meant) => {
  expect(valuesOf(stored, attributes, type)).toEqual(meant);
});
