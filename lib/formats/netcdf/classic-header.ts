// The header of a classic or 64-bit offset NetCDF file, as Unidata's "NetCDF Classic Format Specification" gives it.
import { checkCount, LIMITS, tooLarge } from "../limits.ts";
import { corrupt, truncated } from "../refusals.ts";

/** The types, by their number in the header less one. Numbers have the names that NumPy gives them. */
const TYPES = [
  { name: "int8", bytes: 1 },
  { name: "char", bytes: 1 },
  { name: "int16", bytes: 2 },
  { name: "int32", bytes: 4 },
  { name: "float32", bytes: 4 },
  { name: "float64", bytes: 8 },
] as const;
/** The number that opens each kind of list. An empty list may open with 0 instead. */
const LIST_TAGS = { dimensions: 10, variables: 11, attributes: 12 };
const MAX_RANK = 32;

export type ClassicType = (typeof TYPES)[number];

export interface Attribute {
  name: string;
  type: ClassicType;
  /** The text, or the first of the numbers. Undefined for an empty list of numbers. */
  value: string | number | undefined;
}

export interface Variable {
  name: string;
  type: ClassicType;
  /** Indices into the header's `dimensionLengths`. */
  dimensions: number[];
  attributes: Attribute[];
  /** Where the first value lies in the file. */
  offset: number;
}

export interface Header {
  recordCount: number;
  /** The record dimension has the length 0. */
  dimensionLengths: number[];
  attributes: Attribute[];
  variables: Variable[];
}

/** Reads the header field by field. Every count is checked against the limits and the file's length before its use. */
class HeaderReader {
  readonly #bytes: Buffer;
  readonly #view: DataView;
  /** The start of the file as Latin-1. Cutting each name from one string is quicker than decoding it. */
  #text = "";
  #position = 4;

  constructor({ buffer, byteOffset, length }: Uint8Array) {
    this.#bytes = Buffer.from(buffer, byteOffset, length);
    this.#view = new DataView(buffer, byteOffset, length);
  }

  /** Passes a field, which is padded to four bytes, and returns its start. */
  #pass(length: number): number {
    const start = this.#position;
    const end = start + Math.ceil(length / 4) * 4;
    if (end > LIMITS.headerBytes) throw tooLarge(`The NetCDF header declares ${end} bytes or more`, "1 MiB");
    if (end > this.#bytes.length)
      throw truncated(`it ends inside the NetCDF header, after ${this.#bytes.length} bytes`);
    this.#position = end;
    return start;
  }

  word(): number {
    return this.#view.getUint32(this.#pass(4));
  }

  #string(length: number): string {
    const start = this.#pass(length);
    if (start + length > this.#text.length) this.#text = this.#bytes.toString("latin1", 0, start + length + 4096);
    return this.#text.slice(start, start + length);
  }

  #type(): ClassicType {
    const type = TYPES[this.word() - 1];
    if (!type) throw corrupt("its NetCDF header names a type that does not exist");
    return type;
  }

  #firstNumber(type: ClassicType, count: number): number | undefined {
    const at = this.#pass(count * type.bytes);
    if (count === 0) return undefined;
    if (type.name === "float64") return this.#view.getFloat64(at);
    return type.name === "float32" ? this.#view.getFloat32(at) : this.#bytes.readIntBE(at, type.bytes);
  }

  list<Entry>(kind: keyof typeof LIST_TAGS, readEntry: (name: string) => Entry): Entry[] {
    const tag = this.word();
    const count = this.word();
    checkCount(count, LIMITS.headerEntries, kind);
    if (tag !== LIST_TAGS[kind] && (tag !== 0 || count > 0)) {
      throw corrupt(`its NetCDF header cannot be read (the list of ${kind} has a wrong tag)`);
    }
    const entries: Entry[] = [];
    for (let i = 0; i < count; i++) entries.push(readEntry(this.#string(this.word())));
    return entries;
  }

  attributes(): Attribute[] {
    return this.list("attributes", (name) => {
      const type = this.#type();
      const count = this.word();
      return { name, type, value: type.name === "char" ? this.#string(count) : this.#firstNumber(type, count) };
    });
  }

  variable(name: string): Variable {
    const rank = this.word();
    checkCount(rank, MAX_RANK, "dimensions for one variable");
    const dimensions: number[] = [];
    for (let i = 0; i < rank; i++) dimensions.push(this.word());
    const attributes = this.attributes();
    const type = this.#type();
    // The size in bytes, which also follows from the shape.
    this.word();
    const hasLongOffsets = this.#bytes[3] === 2;
    if (hasLongOffsets && this.word() > 0) throw corrupt("its NetCDF header places a variable beyond 4 GB");
    return { name, type, dimensions, attributes, offset: this.word() };
  }
}

export function readClassicHeader(bytes: Uint8Array): Header {
  const reader = new HeaderReader(bytes);
  return {
    recordCount: reader.word(),
    dimensionLengths: reader.list("dimensions", () => reader.word()),
    attributes: reader.attributes(),
    variables: reader.list("variables", (name) => reader.variable(name)),
  };
}
