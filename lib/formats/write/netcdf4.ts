/**
 * NetCDF-4 is HDF5 in which every dimension is a dimension scale and the order of creation is kept. It is encoded here
 * directly, because the HDF5 library takes ten times as long to write a profile as the analysis takes to make it.
 */
import {
  type Attributes,
  SUPERBLOCK_BYTES,
  type Values,
  writeDataset,
  writeGroup,
  writeHeap,
  writeSuperblock,
} from "./hdf5/objects.ts";
import { Sink } from "./hdf5/sink.ts";
import { fixedText, type Numbers, REFERENCES, STRING, typeOfNumbers, USER_OF_SCALE } from "./hdf5/types.ts";

export type Netcdf4Attributes = Record<string, string | Numbers>;

export interface Netcdf4Variable {
  /** A variable named after its one dimension is that dimension's coordinate. */
  name: string;
  dimensions: string[];
  data: Numbers | string[];
  attributes: Netcdf4Attributes;
}

export interface Netcdf4File {
  dimensions: Record<string, number>;
  attributes: Netcdf4Attributes;
  variables: Netcdf4Variable[];
}

/** Space reserved for headers; more than a profile needs. */
const HEADER_BYTES = 2 ** 16;
/** A placeholder in the heap for the address of a dimension scale. */
const NO_ADDRESS = "\0".repeat(8);

function numbers(data: Numbers, shape = [data.length]): Values {
  const write = (sink: Sink) => sink.bytes(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  return { type: typeOfNumbers(data), shape, write };
}

function text(value: string, size = Math.max(Buffer.byteLength(value), 1), isUtf8 = true): Values {
  return { type: fixedText(size, isUtf8), shape: [], write: (sink) => sink.text(value, size) };
}

/** Text has a fixed length, which makes it `char`, the type that CF tools expect. */
function attributesOf(attributes: Netcdf4Attributes): Attributes {
  return Object.entries(attributes).map(([name, value]) => [
    name,
    typeof value === "string" ? text(value) : numbers(value),
  ]);
}

/** The attributes of a dimension scale. `users` holds the address and axis of each variable with this dimension. */
function scaleAttributes(name: string, users: [number, number][]): Attributes {
  const terminated = (value: string) => text(value, Buffer.byteLength(value) + 1, false);
  const write = (sink: Sink) => {
    for (const [address, axis] of users) sink.number(8, address).number(8, axis);
  };
  const attributes: Attributes = [
    ["CLASS", terminated("DIMENSION_SCALE")],
    ["NAME", terminated(name)],
  ];
  if (users.length > 0) attributes.push(["REFERENCE_LIST", { type: USER_OF_SCALE, shape: [users.length], write }]);
  return attributes;
}

export function writeNetcdf4({ dimensions, attributes, variables }: Netcdf4File): Uint8Array {
  const dataBytes = variables.reduce((sum, { data }) => sum + (Array.isArray(data) ? 0 : data.byteLength), 0);
  const sink = new Sink(dataBytes + HEADER_BYTES).zeros(SUPERBLOCK_BYTES);
  const plain = variables.filter(({ name }) => !Object.hasOwn(dimensions, name));
  const axes = plain.flatMap((variable) => variable.dimensions);
  const strings = variables.flatMap(({ data }) => (Array.isArray(data) ? data : []));
  const heap = writeHeap(sink, [...axes.map(() => NO_ADDRESS), ...strings]);

  function valuesOf(variable: Netcdf4Variable): Values {
    const { name, data } = variable;
    const shape = variable.dimensions.map((dimension) => dimensions[dimension]);
    if (data.length !== shape.reduce((product, length) => product * length, 1)) {
      throw new RangeError(`Variable ${name} has ${data.length} values, but the shape [${shape}].`);
    }
    if (!Array.isArray(data)) return numbers(data, shape);
    const earlier = variables.slice(0, variables.indexOf(variable)).filter((other) => Array.isArray(other.data));
    const first = earlier.reduce((sum, other) => sum + other.data.length, axes.length);
    const write = (into: Sink) => {
      for (const string of heap.slice(first, first + data.length)) string.point(into);
    };
    // xarray opens an empty variable of strings but cannot save it again, so that one is made of characters.
    return { type: data.length > 0 ? STRING : fixedText(1, true), shape, write };
  }

  // Variables and scales refer to each other. Variables are written first, since their references go through the heap
  // and can be filled in afterwards.
  const users = new Map(Object.keys(dimensions).map((name): [string, [number, number][]] => [name, []]));
  let axesDone = 0;
  const variableLinks = plain.map((variable): [string, number] => {
    const rank = variable.dimensions.length;
    const scales = heap.slice(axesDone, axesDone + rank);
    axesDone += rank;
    const write = (into: Sink) => {
      for (const scale of scales) scale.point(into, 1);
    };
    const own = attributesOf(variable.attributes);
    if (rank > 0) own.push(["DIMENSION_LIST", { type: REFERENCES, shape: [rank], write }]);
    const address = writeDataset(sink, valuesOf(variable), own);
    for (const [axis, name] of variable.dimensions.entries()) users.get(name)?.push([address, axis]);
    return [variable.name, address];
  });

  const scaleLinks = [...users].map(([name, usedBy]): [string, number] => {
    const coordinate = variables.find((variable) => variable.name === name);
    // The netCDF library recognises a dimension without a variable by this exact sentence.
    const bareName = `This is a netCDF dimension but not a netCDF variable.${String(dimensions[name]).padStart(10)}`;
    const address = writeDataset(
      sink,
      coordinate ? valuesOf(coordinate) : numbers(new Float32Array(dimensions[name])),
      [...attributesOf(coordinate?.attributes ?? {}), ...scaleAttributes(coordinate ? name : bareName, usedBy)],
    );
    for (const [i, axis] of axes.entries()) if (axis === name) sink.patch(heap[i].address, 8, address);
    return [name, address];
  });

  const root = writeGroup(sink, [...scaleLinks, ...variableLinks], attributesOf(attributes));
  const start = new Sink(2 * SUPERBLOCK_BYTES);
  writeSuperblock(start, sink.length, root);
  start.buffer.copy(sink.buffer, 0, 0, SUPERBLOCK_BYTES);
  return new Uint8Array(sink.buffer.subarray(0, sink.length));
}
