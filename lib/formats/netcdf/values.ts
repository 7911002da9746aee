// Converts the stored values of a variable to physical values: fill values become NaN, and packing is undone.
import { checkCount, LIMITS } from "../limits.ts";
import { joinedSoundings, unsupportedLayout } from "../refusals.ts";
import { type Dataset, numberAttribute, shapeOf, sizeOf, textAttribute } from "./dataset.ts";

/** CDAAC's fill value. Converters copy it into the other layouts without declaring it. */
const CDAAC_FILL = -999;
/** ROPP has used -99999000 and -99999999.9, which single precision rounds to -1e8. Real phases reach -5e7. */
const ROPP_FILL_FROM = -1e8;
const ROPP_FILL_TO = -99_998_990;
/** Covers the default fills of floats (9.97e36) and int64 (-9.2e18), that of the AWS archive (-9.99e20) and infinity. */
const LARGEST_VALUE = 9e18;
/** The default fill values of the integer types, which the NetCDF library leaves where nothing was written. */
const DEFAULT_FILLS: Record<string, number> = { int16: -32767, uint16: 65535, int32: -2147483647, uint32: 4294967295 };
/** Real packed data can equal the default fill value, so only a run of this many samples counts as unwritten. */
const SHORTEST_UNWRITTEN = 3;

export interface ReadOptions {
  /** The number of values that the layout calls for. */
  length: number;
  record?: number;
  /** The factor that converts the values to the wanted unit. */
  scale?: number;
  /**
   * The values are times. In a unit below a second, an undeclared fill value such as -999 is a valid time, and is kept.
   */
  isTime?: boolean;
}

/** The distance between numbers of single precision near `value`. */
export function singleStep(value: number): number {
  return 2 ** (Math.floor(Math.log2(Math.abs(value))) - 23);
}

export function wrongShape(variable: string, shape: readonly number[], length: number, expected: string) {
  const found = `${variable} has the shape (${shape.join(", ")}), where ${expected} expected`;
  // Joining along a new dimension, or along time, repeats a variable whole.
  const isRepeated = shape.length > 0 && shape[0] > 1 && sizeOf(shape.slice(1)) === length;
  return isRepeated ? joinedSoundings(found) : unsupportedLayout(found);
}

/** Reads a variable with NaN for every kind of fill, unpacked as the CF conventions say. */
export function readValues(dataset: Dataset, variable: string, options: ReadOptions): Float64Array {
  const { length, record, scale = 1, isTime } = options;
  const shape = shapeOf(dataset, variable);
  checkCount(length, LIMITS.recordSamples * LIMITS.signals, `values of ${variable}`);
  if (record === undefined ? sizeOf(shape) !== length : sizeOf(shape.slice(1)) !== length || !(record < shape[0])) {
    throw wrongShape(variable, shape, length, length === 1 ? "one value was" : `${length} values were`);
  }
  const values = dataset.numbers(variable, record);
  // ROPP declares one fill for the whole file.
  const isDeclared = dataset.attribute("_FillValue", variable) !== undefined;
  const declared = numberAttribute(dataset, "_FillValue", isDeclared ? variable : undefined);
  const missing = numberAttribute(dataset, "missing_value", variable);
  const factor = numberAttribute(dataset, "scale_factor", variable) || 1;
  const offset = numberAttribute(dataset, "add_offset", variable) || 0;
  const type = dataset.type(variable) ?? "";
  const isInteger = type.includes("int");
  const unsigned = isInteger ? textAttribute(dataset, "_Unsigned", variable).toLowerCase() : "";
  if (unsigned === "true" || unsigned === "false") {
    const bits = Number(/\d+/.exec(type));
    const lowest = unsigned === "true" ? 0 : -(2 ** (bits - 1));
    const meant = (value: number) =>
      value < lowest ? value + 2 ** bits : value >= lowest + 2 ** bits ? value - 2 ** bits : value;
    values.set(values.map(meant));
    removeDeclared(values, meant(declared), meant(missing));
  } else {
    const isRescaled = (isInteger && (factor !== 1 || offset !== 0)) || (isTime && scale < 1);
    if (isRescaled) removeDeclared(values, declared, missing);
    else removeFills(values, declared, missing);
    if (isInteger && !isDeclared) removeUnwritten(values, DEFAULT_FILLS[type]);
  }
  if (factor * scale !== 1 || offset !== 0) unpack(values, factor * scale, offset * scale);
  return values;
}

function unpack(values: Float64Array, factor: number, offset: number): void {
  for (let i = 0, n = values.length; i < n; i++) values[i] = values[i] * factor + offset;
}

function removeDeclared(values: Float64Array, declared: number, missing: number): void {
  for (let i = 0, n = values.length; i < n; i++) {
    if (values[i] === declared || values[i] === missing || Math.abs(values[i]) >= LARGEST_VALUE) values[i] = Number.NaN;
  }
}

function removeUnwritten(values: Float64Array, fill: number | undefined): void {
  for (let from = 0, to = 0; from < values.length; from = ++to) {
    while (values[to] === fill && to < values.length) to++;
    if (to - from >= Math.min(SHORTEST_UNWRITTEN, values.length)) values.fill(Number.NaN, from, to);
  }
}

/** Index of the first value in `from..to` that is not strictly between `low` and `high`, or `to`. */
function nextOutside(values: Float64Array, from: number, to: number, low: number, high: number): number {
  let i = from;
  // Four at a time, since every value of every file passes here.
  for (; i + 3 < to; i += 4) {
    const a = values[i];
    const b = values[i + 1];
    const c = values[i + 2];
    const d = values[i + 3];
    if (!(a > low && a < high && b > low && b < high && c > low && c < high && d > low && d < high)) break;
  }
  while (i < to && values[i] > low && values[i] < high) i++;
  return i;
}

function removeFills(values: Float64Array, declared: number, missing: number): void {
  // `low` and `high` are the fill values nearest to the middle sample. Most samples lie between those two, which two
  // comparisons can tell.
  const n = values.length;
  const middle = values[n >> 1];
  const probe = middle > ROPP_FILL_TO && middle < LARGEST_VALUE ? middle : 0;
  let [low, high] = [ROPP_FILL_TO, LARGEST_VALUE];
  for (const fill of [declared, missing, CDAAC_FILL]) {
    if (fill <= probe) low = Math.max(low, fill);
    else if (fill > probe) high = Math.min(high, fill);
  }
  for (let i = nextOutside(values, 0, n, low, high); i < n; i = nextOutside(values, i + 1, n, low, high)) {
    const stored = values[i];
    const isNamed = stored === declared || stored === missing || stored === CDAAC_FILL;
    const isRopps = stored >= ROPP_FILL_FROM && stored <= ROPP_FILL_TO;
    if (isNamed || isRopps || Math.abs(stored) >= LARGEST_VALUE) values[i] = Number.NaN;
  }
}
