import { monthSpanMs } from "./calendar.ts";
import { type Column, MISSING, rawFrom, rawUpTo, valueAt } from "./columns/column.ts";
import type { ColumnName, Columns } from "./columns/layout.ts";
import type { MonthFile } from "./columns/reader.ts";
import type { Conditions } from "./conditions.ts";
import { FLAG, INDICES } from "./sounding.ts";
import { greatCircleKm, KM_A_DEGREE } from "./sphere.ts";
import type { Catalogue } from "./store.ts";
import type { Range } from "./typed-values.ts";

/** Null for a month that can hold no match. */
export async function openIfWanted(catalogue: Catalogue, month: string, wanted: Conditions): Promise<MonthFile | null> {
  const [startMs, endMs] = monthSpanMs(month);
  if (startMs >= wanted.endMs || endMs <= wanted.startMs || !wanted.months.includes(Number(month.slice(5))))
    return null;
  const file = catalogue.months.includes(month)
    ? await catalogue.openMonth(month, (wanted.flagMask & FLAG.hasBands) !== 0, wanted)
    : null;
  const hasMission = wanted.names.every(([kind, accepts]) => kind !== "mission" || file?.missions.some(accepts));
  return hasMission ? file : null;
}

/** Whether the date filters exclude a part of the month. */
export function cutsInto(conditions: Conditions, month: string): boolean {
  const [startMs, endMs] = monthSpanMs(month);
  return conditions.startMs > startMs || conditions.endMs < endMs;
}

/** The columns that `selectRows` reads. Omit `month` if the rows can be from any month. */
export function columnsFor(conditions: Conditions, month?: string): ColumnName[] {
  const { ranges, names, near, position, layer, layerTable } = conditions;
  const needed: ColumnName[] = ["flags", ...[...ranges, ...names].map(([name]) => name)];
  if (!month || cutsInto(conditions, month)) needed.push("time");
  if (near) needed.push(`${position}.latitude`, `${position}.longitude`);
  if (conditions.detected || conditions.eligible !== undefined) needed.push(INDICES[conditions.criterion].column);
  if (conditions.coversKm !== undefined) needed.push("top");
  if (layer.length > 0) needed.push(`${layerTable}.row`, ...layer.map(([name]) => `${layerTable}.${name}` as const));
  return needed;
}

/** Reused between months and queries, since allocating the array costs more than filling it. */
let scratch = new Float64Array(0);

/**
 * The initial cell key of each row: 0 if the row is selected, and NaN if not. NaN propagates through the arithmetic
 * that later builds the key. The next call overwrites the array, so finish using it before any `await`.
 */
export function selectRows(columns: Columns, conditions: Conditions, month?: string): Float64Array {
  const flags = columns("flags").raw;
  if (scratch.length < flags.length) scratch = new Float64Array(flags.length);
  const keys = scratch.subarray(0, flags.length);
  keepFlagged(keys, flags, conditions.flagMask, conditions.flags);
  if (conditions.eligible !== undefined) keepEligible(keys, columns, conditions);
  if (conditions.detected) keepDetected(keys, columns(INDICES[conditions.criterion].column), conditions.detected);
  if (conditions.coversKm !== undefined) keepCovering(keys, columns("top"), conditions.coversKm);
  if (!month) keepMonths(keys, columns("time"), conditions.months);
  if (!month || cutsInto(conditions, month))
    keepRange(keys, columns("time"), { min: conditions.startMs, max: conditions.endMs - 1 });
  for (const [name, range] of conditions.ranges) keepRange(keys, columns(name), range);
  for (const [name, accepts] of conditions.names) {
    const { raw, names } = columns(name);
    const verdicts = Float64Array.from(names, (text) => (accepts(text) ? 0 : Number.NaN));
    for (let row = 0; row < keys.length; row++) keys[row] += verdicts[raw[row]];
  }
  if (conditions.near) keepNear(keys, columns, conditions.position, conditions.near);
  if (conditions.layer.length > 0) keepWithLayer(keys, columns, conditions);
  return keys;
}

/** The numbers of the rows that are selected. */
export function selectedRows(columns: Columns, conditions: Conditions, month?: string): number[] {
  const keys = selectRows(columns, conditions, month);
  const rows: number[] = [];
  for (let row = 0; row < keys.length; row++) if (keys[row] === 0) rows.push(row);
  return rows;
}

function keepFlagged(keys: Float64Array, flags: Column["raw"], mask: number, wanted: number): void {
  for (let row = 0; row < keys.length; row++) keys[row] = (flags[row] & mask) === wanted ? 0 : Number.NaN;
}

function keepEligible(keys: Float64Array, columns: Columns, { eligible: wanted, eligibleMask, criterion }: Conditions) {
  const { column, optional } = INDICES[criterion];
  const [flags, index] = [columns("flags").raw, columns(column).raw];
  for (let row = 0; row < keys.length; row++) {
    const eligible = (flags[row] & eligibleMask) !== 0 && !(optional && index[row] === MISSING);
    if (eligible !== wanted) keys[row] = Number.NaN;
  }
}

function keepDetected(keys: Float64Array, index: Column, { threshold, wanted }: NonNullable<Conditions["detected"]>) {
  const least = rawFrom(index, threshold);
  for (let row = 0; row < keys.length; row++) if (index.raw[row] >= least !== wanted) keys[row] = Number.NaN;
}

function keepCovering(keys: Float64Array, top: Column, heightKm: number): void {
  const least = rawFrom(top, heightKm);
  for (let row = 0; row < keys.length; row++)
    if (top.raw[row] < least && top.raw[row] !== MISSING) keys[row] = Number.NaN;
}

function keepMonths(keys: Float64Array, time: Column, months: readonly number[]): void {
  for (let row = 0; row < keys.length; row++) {
    if (!months.includes(new Date(valueAt(time, row)).getUTCMonth() + 1)) keys[row] = Number.NaN;
  }
}

function keepRange(keys: Float64Array, column: Column, range: Range | null): void {
  const { raw } = column;
  if (range === null) {
    for (let row = 0; row < keys.length; row++) if (raw[row] !== MISSING) keys[row] = Number.NaN;
    return;
  }
  const { min, max } = range;
  const [least, most] = [rawFrom(column, min), rawUpTo(column, max)];
  if (min <= max) {
    for (let row = 0; row < keys.length; row++) if (raw[row] < least || raw[row] > most) keys[row] = Number.NaN;
  } else {
    for (let row = 0; row < keys.length; row++) if (raw[row] < least && raw[row] > most) keys[row] = Number.NaN;
  }
}

function keepNear(
  keys: Float64Array,
  columns: Columns,
  at: Conditions["position"],
  near: NonNullable<Conditions["near"]>,
) {
  const [latitudes, longitudes] = [columns(`${at}.latitude`), columns(`${at}.longitude`)];
  // A test on latitude alone rejects most rows without trigonometry.
  const reachDeg = near.radiusKm / KM_A_DEGREE + 1e-6;
  keepRange(keys, latitudes, { min: near.latitudeDeg - reachDeg, max: near.latitudeDeg + reachDeg });
  for (let row = 0; row < keys.length; row++) {
    if (keys[row] !== 0) continue;
    const place = { latitudeDeg: valueAt(latitudes, row), longitudeDeg: valueAt(longitudes, row) };
    if (greatCircleKm(near, place) > near.radiusKm) keys[row] = Number.NaN;
  }
}

function keepWithLayer(keys: Float64Array, columns: Columns, { layer: ranges, layerTable }: Conditions): void {
  const owners = columns(`${layerTable}.row`).raw;
  const layerKeys = new Float64Array(owners.length);
  for (const [quantity, range] of ranges) keepRange(layerKeys, columns(`${layerTable}.${quantity}`), range);
  const found = new Uint8Array(keys.length);
  // A profile without a layer matches if every range asks for a missing value.
  if (ranges.every(([, range]) => range === null)) {
    found.fill(1);
    for (const row of owners) found[row] = 0;
  }
  for (let layer = 0; layer < owners.length; layer++) if (layerKeys[layer] === 0) found[owners[layer]] = 1;
  for (let row = 0; row < keys.length; row++) if (found[row] === 0) keys[row] = Number.NaN;
}
