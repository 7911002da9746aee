/**
 * A column of numbers. Summaries hold short decimals, so most columns are stored as integers scaled by a power of ten.
 * A column whose values would not all be recovered exactly is stored as doubles. No value is ever rounded.
 */
export interface Column {
  /** raw = value · 10^decimals, or `MISSING`. */
  raw: Int32Array | Float64Array;
  decimals: number;
  /** In a column of text, `raw` indexes these. */
  names: string[];
}

/** Marks a missing value. It is below any real value, so it reaches no threshold and lies in no range. */
export const MISSING = -(2 ** 31);

/** How a column's bytes are read. */
export interface Packing {
  length: number;
  decimals: number;
  /** Bytes per value: 0 if all are missing, 1 to 4 for integers stored as raw − base, and 8 for doubles. */
  width: number;
  base: number;
}

export interface PackedColumn {
  packing: Packing;
  /** The values, followed by the names as JSON if there are any. */
  bytes: Uint8Array;
}

const POWERS = Array.from({ length: 13 }, (_, exponent) => Number(`1e${exponent}`));
const [FEWEST_DECIMALS, MOST_DECIMALS] = [-12, 8];
const LARGEST_RAW = 2 ** 30;

/** raw / 10^decimals. It is one correctly rounded operation, so it equals the double that the decimal parses to. */
export function unscaled(raw: number, decimals: number): number {
  return decimals >= 0 ? raw / POWERS[decimals] : raw * POWERS[-decimals];
}

/** The least raw value whose value is at least `bound`. It is always above `MISSING`. */
export function rawFrom({ raw, decimals }: Column, bound: number): number {
  const near = Math.round(unscaled(bound, -decimals));
  const least = raw instanceof Float64Array ? bound : unscaled(near, decimals) >= bound ? near : near + 1;
  return Math.max(least, MISSING + 1);
}

/** The greatest raw value whose value is at most `bound`. */
export function rawUpTo({ raw, decimals }: Column, bound: number): number {
  const near = Math.round(unscaled(bound, -decimals));
  return raw instanceof Float64Array ? bound : unscaled(near, decimals) <= bound ? near : near - 1;
}

/** NaN where it is missing. */
export function valueAt({ raw, decimals }: Column, row: number): number {
  return raw[row] === MISSING ? Number.NaN : unscaled(raw[row], decimals);
}

/** The first row from `start` on whose value is not a multiple of 10^-decimals, or the length if there is none. */
function firstInexact(values: Float64Array, start: number, decimals: number): number {
  const power = POWERS[Math.abs(decimals)];
  for (let row = start; row < values.length; row++) {
    const value = values[row];
    const restored = decimals >= 0 ? Math.round(value * power) / power : Math.round(value / power) * power;
    if (restored !== value && !Number.isNaN(value)) return row;
  }
  return values.length;
}

function rangeOf(values: Float64Array): [least: number, most: number] {
  let least = Number.POSITIVE_INFINITY;
  let most = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < values.length; row++) {
    if (values[row] < least) least = values[row];
    if (values[row] > most) most = values[row];
  }
  return [least, most];
}

/**
 * The fewest decimals that represent all values exactly, with the range of the scaled integers. Null if there is none.
 */
function exactScale(values: Float64Array): { decimals: number; least: number; most: number } | null {
  let decimals = FEWEST_DECIMALS;
  for (let row = firstInexact(values, 0, decimals); row < values.length; row = firstInexact(values, row, decimals)) {
    if (++decimals > MOST_DECIMALS) return null;
  }
  const [least, most] = rangeOf(values).map((value) => Math.round(unscaled(value, -decimals)));
  return Math.max(-least, most) < LARGEST_RAW ? { decimals, least, most } : null;
}

/** Writes four bytes per value at a stride of `width`, so each value overwrites the unused bytes of the one before. */
function writeScaled(view: DataView, values: Float64Array, { decimals, width, base }: Packing): void {
  const power = POWERS[Math.abs(decimals)];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    const stored = Number.isNaN(value) ? 0 : Math.round(decimals >= 0 ? value * power : value / power) - base;
    view.setUint32(row * width, stored, true);
  }
}

function withMissing(values: Float64Array): Float64Array {
  const doubles = values.slice();
  for (let row = 0; row < doubles.length; row++) if (Number.isNaN(doubles[row])) doubles[row] = MISSING;
  return doubles;
}

/** Packs `values`, in which NaN means missing. Counts and codes set `whole`, which stores them with `decimals` = 0. */
export function packColumn(values: Float64Array, { whole = false, names = [] as string[] } = {}): PackedColumn {
  const { length } = values;
  const scale = exactScale(values);
  const text = new TextEncoder().encode(names.length > 0 ? JSON.stringify(names) : "");
  if (!scale) {
    const doubles = withMissing(values);
    return { packing: { length, decimals: 0, width: 8, base: 0 }, bytes: new Uint8Array(doubles.buffer) };
  }
  if (scale.least > scale.most) return { packing: { length, decimals: 0, width: 0, base: 0 }, bytes: text };

  const decimals = whole ? 0 : scale.decimals;
  const [least, most] = [scale.least, scale.most].map((raw) => unscaled(raw, scale.decimals - decimals));
  // The stored integer 0 is reserved for a missing value.
  const base = least - 1;
  const width = [1, 2, 3].find((bytes) => most - base < 256 ** bytes) ?? 4;
  const packing = { length, decimals, width, base };
  const bytes = new Uint8Array(width * length + text.length + 3);
  writeScaled(new DataView(bytes.buffer), values, packing);
  bytes.set(text, width * length);
  return { packing, bytes: bytes.subarray(0, -3) };
}

function namesOf({ packing: { length, width }, bytes }: PackedColumn): string[] {
  if (bytes.length < width * length) throw new Error("A snapshot is shorter than its index says.");
  const text = bytes.subarray(width * length);
  return text.length > 0 ? JSON.parse(new TextDecoder().decode(text)) : [];
}

/** The unsigned little-endian integer of `width` bytes (0 to 4) at the offset `at`. */
function storedAt(bytes: Uint8Array, at: number, width: number): number {
  let stored = width > 0 ? bytes[at] : 0;
  if (width > 1) stored |= bytes[at + 1] << 8;
  if (width > 2) stored |= bytes[at + 2] << 16;
  if (width > 3) stored |= bytes[at + 3] << 24;
  return stored;
}

export function unpackColumn(packed: PackedColumn): Column {
  const [{ length, decimals, width, base }, bytes, names] = [packed.packing, packed.bytes, namesOf(packed)];
  if (width === 8) return { raw: new Float64Array(new Uint8Array(bytes).buffer), decimals, names };
  const raw = new Int32Array(length);
  for (let row = 0; row < length; row++) {
    const stored = storedAt(bytes, row * width, width);
    raw[row] = stored === 0 ? MISSING : stored + base;
  }
  return { raw, decimals, names };
}

/** The inverse of `packColumn`: writes the values into `target`, with NaN where one is missing, and returns the names. */
export function unpackValues(packed: PackedColumn, target: Float64Array): string[] {
  const [{ length, decimals, width, base }, bytes, names] = [packed.packing, packed.bytes, namesOf(packed)];
  if (width === 8) {
    new Uint8Array(target.buffer, target.byteOffset, 8 * length).set(bytes);
    for (let row = 0; row < length; row++) if (target[row] === MISSING) target[row] = Number.NaN;
    return names;
  }
  for (let row = 0; row < length; row++) {
    const stored = storedAt(bytes, row * width, width);
    target[row] = stored === 0 ? Number.NaN : unscaled(stored + base, decimals);
  }
  return names;
}
