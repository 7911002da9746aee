/** The structures of an HDF5 file, in the versions that HDF5 1.8 reads. Addresses and lengths have 8 bytes. */
import type { Sink } from "./sink.ts";
import { HEAP_POINTER_BYTES } from "./types.ts";

export interface Values {
  type: number[];
  /** Empty for a scalar. */
  shape: readonly number[];
  write(sink: Sink): void;
}

export type Attributes = [name: string, values: Values][];

export const SUPERBLOCK_BYTES = 48;

const NONE = -1;
const MOST_U16 = 0xffff;
const MESSAGE = {
  dataspace: 1,
  linkInfo: 2,
  datatype: 3,
  fill: 5,
  link: 6,
  layout: 8,
  groupInfo: 10,
  attribute: 12,
  attributeInfo: 21,
};
/** The order of creation is tracked and indexed, without which the netCDF library will not change a file. */
const ORDERED = 3;
const LEAST_HEAP_BYTES = 4096;

function message(sink: Sink, type: number, write: () => void, order = 0): void {
  const start = sink.number(1, type).zeros(3).number(2, order).length;
  write();
  if (sink.length - start > MOST_U16) throw new RangeError("An attribute of a NetCDF file is longer than 64 kB.");
  sink.patch(start - 5, 2, sink.length - start);
}

/** Only an unlimited axis may be empty. */
function dataspace(sink: Sink, shape: readonly number[]): void {
  const isUnlimited = shape.includes(0);
  sink.bytes([2, shape.length, Number(isUnlimited), Number(shape.length > 0)]);
  for (const length of shape) sink.number(8, length);
  if (isUnlimited) for (const length of shape) sink.number(8, length || NONE);
}

function attribute(sink: Sink, name: string, { type, shape, write }: Values): void {
  const nameBytes = Buffer.byteLength(name) + 1;
  sink.number(2, 3).number(2, nameBytes).number(2, type.length);
  sink.number(2, 4 + 8 * shape.length * (shape.includes(0) ? 2 : 1)).number(1, 0);
  dataspace(sink.text(name, nameBytes).bytes(type), shape);
  write(sink);
}

/** Writes an object header with all attributes and links inline, so that the file needs no B-tree or fractal heap. */
function objectHeader(sink: Sink, attributes: Attributes, writeMessages: () => void): number {
  const address = sink.length;
  // Version 2; a size of 4 bytes; ordered attributes, and the counts at which they would leave the header.
  const start = sink.text("OHDR", 4).bytes([2, 0x1e]).number(2, MOST_U16).number(2, 0).zeros(4).length;
  writeMessages();
  message(sink, MESSAGE.attributeInfo, () => sink.bytes([0, ORDERED]).number(2, attributes.length).number(24, NONE));
  attributes.forEach(([name, values], order) => {
    message(sink, MESSAGE.attribute, () => attribute(sink, name, values), order);
  });
  sink.patch(start - 4, 4, sink.length - start).checksum(address);
  return address;
}

/** Writes the values contiguously and then their header. Returns the header's address. */
export function writeDataset(sink: Sink, { type, shape, write }: Values, attributes: Attributes): number {
  const address = sink.length;
  write(sink);
  const size = sink.length - address;
  return objectHeader(sink, attributes, () => {
    message(sink, MESSAGE.dataspace, () => dataspace(sink, shape));
    message(sink, MESSAGE.datatype, () => sink.bytes(type));
    // Space is allocated late, or chunk by chunk, and filled then.
    message(sink, MESSAGE.fill, () => sink.bytes([3, size > 0 ? 2 : 3]));
    message(sink, MESSAGE.layout, () => {
      if (size > 0) return void sink.bytes([3, 1]).number(8, address).number(8, size);
      // An unlimited dataset must be chunked, even while empty. The last chunk dimension is the size of one value.
      sink.bytes([3, 2, shape.length + 1]).number(8, NONE);
      for (const length of shape) sink.number(4, length || 1);
      sink.bytes(type.slice(4, 8));
    });
  });
}

export function writeGroup(sink: Sink, links: [name: string, address: number][], attributes: Attributes): number {
  return objectHeader(sink, attributes, () => {
    message(sink, MESSAGE.linkInfo, () => sink.bytes([0, ORDERED]).number(8, links.length).number(24, NONE));
    message(sink, MESSAGE.groupInfo, () => sink.bytes([0, 1]).number(2, MOST_U16).number(2, 0));
    links.forEach(([name, address], order) => {
      const size = Buffer.byteLength(name);
      message(sink, MESSAGE.link, () => {
        sink.bytes([1, 5]).number(8, order).number(2, size).text(name, size).number(8, address);
      });
    });
  });
}

export interface HeapObject {
  /** Where its bytes lie. */
  address: number;
  /** Writes a variable-length value that points to this object. */
  point(sink: Sink, count?: number): void;
}

/** Writes the global heap, which holds all variable-length values. */
export function writeHeap(sink: Sink, texts: readonly string[]): HeapObject[] {
  if (texts.length >= MOST_U16) throw new RangeError("A NetCDF file has more than 65,534 strings.");
  const start = sink.length;
  sink.text("GCOL", 4).number(4, 1).zeros(8);
  const objects = texts.map((text, i): HeapObject => {
    const size = Buffer.byteLength(text);
    const address = sink.number(8, i + 1).number(8, size).length;
    sink.text(text, 8 * Math.ceil(size / 8));
    return {
      address,
      point: (into, count = size) =>
        into
          .number(4, count)
          .number(8, start)
          .number(4, i + 1),
    };
  });
  // Object 0 is the free space, its own header included.
  const free = Math.max(HEAP_POINTER_BYTES, start + LEAST_HEAP_BYTES - sink.length);
  sink
    .zeros(8)
    .number(8, free)
    .zeros(free - 16);
  sink.patch(start + 8, 8, sink.length - start);
  return objects;
}

export function writeSuperblock(sink: Sink, fileBytes: number, rootAddress: number): void {
  sink.number(1, 0x89).text("HDF\r\n\x1a\n", 7).bytes([2, 8, 8, 0]);
  sink.number(8, 0).number(8, NONE).number(8, fileBytes).number(8, rootAddress).checksum(0);
}
