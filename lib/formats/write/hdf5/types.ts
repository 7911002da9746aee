/** Datatype messages, as section IV.A.2.d of the HDF5 file format specification lays them out. */

export type Numbers = Int8Array | Int32Array | Float32Array | Float64Array;

/** The class with its version, three bytes of flags, the size of a value, and the properties of that class. */
function datatype(kind: number, [first, second = 0]: number[], size: number, properties: number[] = []): number[] {
  return [kind, first, second, 0, size & 255, (size >> 8) & 255, size >> 16, 0, ...properties];
}

const integer = (size: number, isSigned: boolean) => datatype(0x10, [isSigned ? 8 : 0], size, [0, 0, 8 * size, 0]);

function float(size: number, exponentBits: number): number[] {
  const mantissaBits = 8 * size - 1 - exponentBits;
  const bias = 2 ** (exponentBits - 1) - 1;
  const fields = [mantissaBits, exponentBits, 0, mantissaBits];
  return datatype(0x11, [0x20, 8 * size - 1], size, [0, 0, 8 * size, 0, ...fields, bias & 255, bias >> 8, 0, 0]);
}

const NUMBER_TYPES = {
  Int8Array: integer(1, true),
  Int32Array: integer(4, true),
  Float32Array: float(4, 8),
  Float64Array: float(8, 11),
};

export const typeOfNumbers = (values: Numbers) => NUMBER_TYPES[values[Symbol.toStringTag]];

/** Text of a fixed length, which NetCDF calls `char`. */
export const fixedText = (size: number, isUtf8: boolean) => datatype(0x13, [isUtf8 ? 0x10 : 0], size);

/** A value of variable length is its length and its place in the global heap. */
export const HEAP_POINTER_BYTES = 16;
export const STRING = datatype(0x19, [1, 1], HEAP_POINTER_BYTES, integer(1, false));

const REFERENCE = datatype(0x17, [0], 8);
export const REFERENCES = datatype(0x19, [0], HEAP_POINTER_BYTES, REFERENCE);

const member = (name: string, offset: number, type: number[]) => [...Buffer.from(name), 0, offset, ...type];

/** A variable that uses a dimension, and on which of its axes. */
export const USER_OF_SCALE = datatype(0x36, [2], 16, [
  ...member("dataset", 0, REFERENCE),
  ...member("dimension", 8, integer(4, true)),
]);
