import { describe, expect, test } from "vitest";
import { openClassic } from "../../lib/formats/netcdf/classic.ts";
import { writeClassic } from "../../lib/formats/write/classic.ts";

const HISTORY = "long enough to span several kilobytes; ".repeat(300);
const FILE = {
  dimensions: { record: 2, three: 3 },
  recordDimension: "record",
  attributes: {
    history: HISTORY,
    byte: Int8Array.of(-3, 1),
    short: Int16Array.of(-300),
    int: Int32Array.of(-70_000),
    float: Float32Array.of(0.25, 9),
    double: 1e300,
    none: new Float64Array(0),
  },
  variables: [
    { name: "level", type: "double", dimensions: ["three"], data: [1.5, -2, 1e300], attributes: { units: "m" } },
    { name: "phase", type: "double", dimensions: ["record", "three"], data: [1, -2, 3, 4, 5, -6] },
    { name: "gain", type: "float", dimensions: ["record"], data: [0.25, -8] },
  ],
};

describe.each([32, 64])("a classic file with offsets of %d bits", (offsetBits) => {
  const open = (file) => openClassic(writeClassic({ ...file, offsetBits }));

  test("gives the text or the first number of each attribute, and its type", () => {
    const dataset = open(FILE);
    const names = Object.keys(FILE.attributes);
    expect(names.map((name) => dataset.attribute(name))).toEqual([HISTORY, -3, -300, -70_000, 0.25, 1e300, undefined]);
    expect(["history", "byte", "float"].map(dataset.attributeType)).toEqual([undefined, "int8", "float32"]);
    expect([dataset.attribute("units", "level"), dataset.attribute("units", "gain")]).toEqual(["m", undefined]);
  });

  test.each([
    ["alternate with another variable's", FILE.variables],
    ["follow each other", FILE.variables.slice(0, 2)],
  ])("gives the values of records that %s", (_, variables) => {
    const dataset = open({ ...FILE, variables });
    expect([...dataset.numbers("level")]).toEqual([1.5, -2, 1e300]);
    expect([...dataset.numbers("phase")]).toEqual([1, -2, 3, 4, 5, -6]);
    expect([...dataset.numbers("phase", 1)]).toEqual([4, 5, -6]);
  });
});

test.each([0, 11])("a list of dimensions with the tag %d is refused as corrupt", (tag) => {
  const bytes = Buffer.from(writeClassic(FILE));
  bytes.writeUInt32BE(tag, 8);
  expect(() => openClassic(bytes)).toThrow(/corrupt.*list of dimensions has a wrong tag/);
});

test("a variable that starts beyond 4 GB is refused", () => {
  const variables = [{ name: "v", type: "int", dimensions: [], data: [1] }];
  const bytes = Buffer.from(writeClassic({ dimensions: {}, variables, offsetBits: 64 }));
  // The file ends with the offset, in eight bytes, and the value, in four.
  bytes.writeUInt32BE(1, bytes.length - 12);
  expect(() => openClassic(bytes)).toThrow(/beyond 4 GB/);
});
