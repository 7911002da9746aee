import { unfilledScratch } from "../../science/signal/scratch.ts";
import { checkNotJoined, lacksCarriageReturns } from "../containers/mishandling.ts";
import { checkCount, checkFileSize, LIMITS } from "../limits.ts";
import { corrupt, truncated, unsupportedLayout } from "../refusals.ts";
import { type Attribute, type Header, readClassicHeader, type Variable } from "./classic-header.ts";
import { type Dataset, sizeOf, trimText } from "./dataset.ts";

const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
/** The record count in a file that was written as a stream. The true count follows from the length of the file. */
const STREAMING = 0xffffffff;

/** Where a variable's values lie: a row for each index of its first dimension. */
interface Placement {
  variable: Variable;
  shape: number[];
  rows: number;
  rowLength: number;
  rowStepBytes: number;
}

function place(header: Header, fileBytes: number): Placement[] {
  const placements = header.variables.map((variable): Placement => {
    const shape = variable.dimensions.map((id) => header.dimensionLengths[id]);
    if (shape.some((length) => length === undefined)) throw corrupt("a variable has a dimension that does not exist");
    const rowLength = sizeOf(shape.slice(1));
    return { variable, shape, rows: shape[0] ?? 1, rowLength, rowStepBytes: rowLength * variable.type.bytes };
  });
  const recordDimension = header.dimensionLengths.lastIndexOf(0);
  const records = placements.filter(({ variable }) => variable.dimensions[0] === recordDimension);
  if (records.length === 0) return placements;

  // Rows are padded to four bytes, unless there is only one record variable.
  const padded = records.reduce((sum, { rowStepBytes }) => sum + Math.ceil(rowStepBytes / 4) * 4, 0);
  const stepBytes = records.length === 1 ? records[0].rowStepBytes : padded;
  const declared = header.recordCount;
  const present = Math.max(0, Math.floor((fileBytes - records[0].variable.offset) / stepBytes) || 0);
  for (const placement of records) {
    placement.rows = placement.shape[0] = declared === STREAMING ? present : declared;
    placement.rowStepBytes = stepBytes;
  }
  return placements;
}

function checkExtent(placements: Placement[], bytes: Uint8Array, isStreaming: boolean): void {
  let neededBytes = 0;
  for (const { variable, shape, rows, rowLength, rowStepBytes } of placements) {
    if (rows === 0) continue;
    const endBytes = variable.offset + (rows - 1) * rowStepBytes + rowLength * variable.type.bytes;
    // A header that describes more than the size limit is refused as too large, not as truncated.
    if (endBytes > LIMITS.fileBytes) checkCount(Math.max(0, ...shape), LIMITS.recordSamples, "samples");
    checkFileSize(endBytes);
    neededBytes = Math.max(neededBytes, endBytes);
  }
  if (neededBytes > bytes.length) {
    const shortfall = `its header describes ${neededBytes} bytes, but it holds ${bytes.length}`;
    const hint = ", which a transfer in text mode may have caused by dropping carriage returns";
    throw truncated(shortfall + (lacksCarriageReturns(bytes, neededBytes) ? hint : ""));
  }
  // The last variable is padded to four bytes. The header of a streamed file does not say where the file ends.
  checkNotJoined(bytes, 0, isStreaming ? bytes.length - 1 : Math.ceil(neededBytes / 4) * 4);
}

/** Fills `values[from..to)` from big-endian numbers that start at `offset` and lie `step` bytes apart. */
type Decoder = (view: DataView, offset: number, step: number, values: Float64Array, from: number, to: number) => void;

// A loop for each type, since a shared loop would make a call for every value.
const DECODERS: Record<string, Decoder | undefined> = {
  float64(view, offset, step, values, from, to) {
    for (let i = from, at = offset; i < to; i++, at += step) values[i] = view.getFloat64(at);
  },
  float32(view, offset, step, values, from, to) {
    for (let i = from, at = offset; i < to; i++, at += step) values[i] = view.getFloat32(at);
  },
  int32(view, offset, step, values, from, to) {
    for (let i = from, at = offset; i < to; i++, at += step) values[i] = view.getInt32(at);
  },
  int16(view, offset, step, values, from, to) {
    for (let i = from, at = offset; i < to; i++, at += step) values[i] = view.getInt16(at);
  },
  int8(view, offset, step, values, from, to) {
    for (let i = from, at = offset; i < to; i++, at += step) values[i] = view.getInt8(at);
  },
};

/** Most of a file is unbroken runs of doubles, which need only a copy and, on most processors, a native byte swap. */
function copyDoubles(view: DataView, offset: number, values: Float64Array): void {
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  bytes.set(new Uint8Array(view.buffer, view.byteOffset + offset, bytes.length));
  if (IS_LITTLE_ENDIAN) bytes.swap64();
}

function decode(view: DataView, placement: Placement, record?: number): Float64Array {
  const { variable, rowLength, rowStepBytes } = placement;
  const decoder = DECODERS[variable.type.name];
  if (!decoder) throw unsupportedLayout(`${variable.name} holds text, where numbers were expected`);
  const rows = record === undefined ? placement.rows : 1;
  const offset = variable.offset + (record ?? 0) * rowStepBytes;
  const values = unfilledScratch(rows * rowLength);
  const { name, bytes } = variable.type;
  if (name === "float64" && rows > 0 && rowStepBytes === rowLength * bytes) copyDoubles(view, offset, values);
  else if (rowLength === 1) decoder(view, offset, rowStepBytes, values, 0, rows);
  else {
    for (let row = 0; row < rows; row++) {
      decoder(view, offset + row * rowStepBytes, bytes, values, row * rowLength, (row + 1) * rowLength);
    }
  }
  return values;
}

function named(attributes: Attribute[] | undefined, name: string): Attribute | undefined {
  return attributes?.find((attribute) => attribute.name === name);
}

function numberType(holder: Attribute | Variable | undefined): string | undefined {
  return holder?.type.name === "char" ? undefined : holder?.type.name;
}

/** Opens classic or 64-bit offset NetCDF. A variable is decoded only when it is asked for. */
export function openClassic(bytes: Uint8Array): Dataset {
  const header = readClassicHeader(bytes);
  const placements = place(header, bytes.length);
  checkExtent(placements, bytes, header.recordCount === STREAMING);
  const byName = new Map(placements.map((placement) => [placement.variable.name, placement]));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const find = (name: string) => {
    const placement = byName.get(name);
    if (!placement) throw unsupportedLayout(`the variable ${name} is missing`);
    return placement;
  };
  return {
    names: [...byName.keys()],
    groups: () => [],
    type: (name) => numberType(byName.get(name)?.variable),
    attributeType: (name) => numberType(named(header.attributes, name)),
    shape: (name) => byName.get(name)?.shape,
    attribute: (name, owner) => named(owner ? byName.get(owner)?.variable.attributes : header.attributes, name)?.value,
    numbers: (name, record) => decode(view, find(name), record),
    text(name, record) {
      const { variable, rows, rowLength, rowStepBytes } = find(name);
      if (variable.type.name !== "char" || record >= rows) return "";
      const start = variable.offset + record * rowStepBytes;
      return trimText(String.fromCharCode(...bytes.subarray(start, start + Math.min(rowLength, 256))));
    },
  };
}
