import type { SporadicECell } from "../answers.ts";
import { type Column, valueAt } from "../columns/column.ts";
import type { ColumnName, Columns } from "../columns/layout.ts";
import type { Conditions } from "../conditions.ts";
import { BIN_UNITS, DIMENSIONS, type Dimension, isOfLayer, type LayerDimension } from "../dimensions.ts";
import { type Range, within } from "../typed-values.ts";
import { NUDGE } from "./axes.ts";
import { CellIndex, grown } from "./cells.ts";
import { Moments } from "./estimates.ts";
import type { Bins } from "./scan.ts";
import { TiltFit } from "./tilt.ts";

/** A layer's bin is a digit of this base: the middle one starts at zero, and the last holds layers without the value. */
const BASE = 2 ** 16;
const NO_VALUE = BASE - 1;

type LayerKeys = Pick<SporadicECell, LayerDimension>;

/** The main layers of the detections, by the cell of their profile and by their own height and inclination. */
export class LayerCells {
  readonly columns: ColumnName[];
  /** A detection then counts only if its layer passes. */
  readonly filtered: boolean;
  readonly #heightColumn: ColumnName;
  readonly #filters: [ColumnName, Range][];
  readonly #axes: { name: keyof LayerKeys; column: ColumnName; step: number }[];
  /** Null when no property of the layer is grouped by: the slots are then those of the profiles. */
  readonly #index: CellIndex | null;
  #counts: Float64Array = new Float64Array(0);
  readonly #height = new Moments();
  readonly #inclination = new Moments();
  readonly #absInclination = new Moments();
  readonly #s4 = new Moments();
  readonly #density = new Moments();
  readonly #tilt = new TiltFit();

  constructor({ position, layer }: Conditions, groupBy: readonly Dimension[], bins: Bins) {
    this.#heightColumn = DIMENSIONS.height.column(position);
    this.#filters = layer.map(([quantity, range]) => [`layer.${quantity}`, range]);
    this.filtered = this.#filters.length > 0;
    this.#axes = groupBy.filter(isOfLayer).map((name) => {
      return { name, column: DIMENSIONS[name].column(position), step: Math.round((bins[name] ?? 0) * BIN_UNITS) };
    });
    this.#index = this.#axes.length > 0 ? new CellIndex(Number.MAX_SAFE_INTEGER) : null;
    const values = [this.#heightColumn, "layer.inclination", "layer.azimuth", "layer.s4", "layer.density"] as const;
    this.columns = ["layer.row", ...values, ...this.#filters.map(([name]) => name)];
  }

  /** `layers` are rows of a month's layer columns, and `slots` the cells of their profiles. Both are overwritten. */
  add(columns: Columns, layers: Int32Array, slots: Int32Array, profileCells: number): void {
    let kept = layers.length;
    for (const [name, range] of this.#filters) kept = keepWithin(columns(name), range, layers.subarray(0, kept), slots);
    const rows = layers.subarray(0, kept);
    if (this.#index) {
      const keys = Float64Array.from(slots.subarray(0, kept));
      for (const { column, step } of this.#axes) appendBins(keys, columns(column), rows, step);
      this.#index.assign(keys, slots);
    }
    const cells = this.#index?.keys.length ?? profileCells;
    this.#counts = grown(this.#counts, cells);
    const counts = this.#counts;
    for (let i = 0; i < kept; i++) counts[slots[i]]++;
    this.#height.add(columns(this.#heightColumn), rows, slots, cells);
    this.#inclination.add(columns("layer.inclination"), rows, slots, cells);
    this.#absInclination.add(columns("layer.inclination"), rows, slots, cells, true);
    this.#s4.add(columns("layer.s4"), rows, slots, cells);
    this.#density.add(columns("layer.density"), rows, slots, cells);
    this.#tilt.add(columns("layer.inclination"), columns("layer.azimuth"), rows, slots, cells);
  }

  /** For each cell of the profiles, its cells of layers in order. The last is that of layers without any value. */
  byProfileCell(profileCells: number): { keys: LayerKeys; slot: number }[][] {
    const noValues = Object.fromEntries(this.#axes.map(({ name }) => [name, null]));
    const index = this.#index;
    const groups = Array.from({ length: profileCells }, (_, slot) => [{ keys: noValues, slot: index ? -1 : slot }]);
    for (const slot of index?.sorted() ?? []) {
      let rest = index?.keys[slot] ?? 0;
      const keys: LayerKeys = { ...noValues };
      for (const { name, step } of this.#axes.toReversed()) {
        if (rest % BASE !== NO_VALUE) keys[name] = (((rest % BASE) - BASE / 2) * step) / BIN_UNITS;
        rest = Math.floor(rest / BASE);
      }
      const group: { keys: LayerKeys; slot: number }[] = groups[rest];
      if (Object.values(keys).every((edge) => edge === null)) group[group.length - 1].slot = slot;
      else group.splice(-1, 0, { keys, slot });
    }
    return groups;
  }

  count(slot: number): number {
    return this.#counts[slot] ?? 0;
  }

  located(slot: number): number {
    return this.#inclination.count(slot);
  }

  moments(slot: number) {
    return {
      heightMeanKm: this.#height.mean(slot),
      heightStdKm: this.#height.std(slot),
      inclinationMeanDeg: this.#inclination.mean(slot),
      inclinationStdDeg: this.#inclination.std(slot),
      absInclinationMeanDeg: this.#absInclination.mean(slot),
      s4Mean: this.#s4.mean(slot),
      s4Std: this.#s4.std(slot),
      densityMeanPerM3: this.#density.mean(slot),
      densityStdPerM3: this.#density.std(slot),
      ...this.#tilt.of(slot),
    };
  }
}

/** Moves the layers that pass, and their slots, to the front, and returns their number. */
function keepWithin(column: Column, range: Range, layers: Int32Array, slots: Int32Array): number {
  let kept = 0;
  for (let i = 0; i < layers.length; i++) {
    if (!within(range, valueAt(column, layers[i]))) continue;
    layers[kept] = layers[i];
    slots[kept++] = slots[i];
  }
  return kept;
}

function appendBins(keys: Float64Array, column: Column, rows: Int32Array, step: number): void {
  for (let i = 0; i < rows.length; i++) {
    const value = valueAt(column, rows[i]);
    let bin = Math.floor((value * BIN_UNITS) / step + NUDGE);
    if (value < (bin * step) / BIN_UNITS) bin--;
    keys[i] = keys[i] * BASE + (Math.abs(bin) < BASE / 2 - 1 ? bin + BASE / 2 : NO_VALUE);
  }
}
