import type { SporadicECell } from "../answers.ts";
import { valueAt } from "../columns/column.ts";
import type { ColumnName, Columns } from "../columns/layout.ts";
import type { Conditions } from "../conditions.ts";
import { BIN_UNITS, type LayerDimension } from "../dimensions.ts";
import type { HeightKind } from "../sounding.ts";
import { type Range, within } from "../typed-values.ts";
import { NO_VALUE, OPEN_BINS, openBinEdge, openBinOf } from "./axes.ts";
import { CellIndex, grown, MOST_CELLS, tooManyCells } from "./cells.ts";
import type { Coverage } from "./coverage.ts";
import { Moments } from "./estimates.ts";
import { TILT_COLUMNS, TiltFit } from "./tilt.ts";

/** A subdivision of a cell of profiles by layer height and inclination. `slot` is -1 if it has no detection. */
export interface LayerCell {
  keys: Pick<SporadicECell, LayerDimension>;
  slot: number;
}

export interface LayerQuestion {
  ranges: Conditions["layer"];
  heightKind: HeightKind;
  coverage: Coverage;
  /** The bin size of each grouped layer dimension, in the order of the grouping. */
  bins: [LayerDimension, number][];
}

/** The detections, by the cell of their profile and by the height and inclination of their main layer. */
export class LayerCells {
  readonly columns: ColumnName[];
  readonly tilt = new TiltFit();
  readonly #heightColumn: ColumnName;
  readonly #filters: [ColumnName, Range | null][];
  readonly #coverage: Coverage;
  readonly #axes: { name: LayerDimension; column: ColumnName; step: number }[];
  /** Null if no layer dimension is grouped by. The slots are then the same as those of the profiles. */
  readonly #index: CellIndex | null;
  #counts: Float64Array = new Float64Array(0);
  #layerOfRow = new Int32Array(0);
  readonly #height = new Moments();
  readonly #inclination = new Moments();
  readonly #absInclination = new Moments();
  readonly #s4 = new Moments();
  readonly #density = new Moments();
  readonly #sigmaPhi = new Moments();
  readonly #tec = new Moments();
  readonly #focus = new Moments();
  readonly #focusSigma = new Moments();
  readonly #lever = new Moments();

  constructor({ ranges, heightKind, coverage, bins }: LayerQuestion) {
    this.#heightColumn = `layer.${heightKind}Height`;
    this.#filters = ranges.map(([quantity, range]) => [`layer.${quantity}`, range]);
    this.#coverage = coverage;
    this.#axes = bins.map(([name, size]) => {
      const column = name === "height" ? this.#heightColumn : "layer.inclination";
      return { name, column, step: Math.round(size * BIN_UNITS) };
    });
    this.#index = this.#axes.length > 0 ? new CellIndex(Number.MAX_SAFE_INTEGER) : null;
    const values = ["sigmaPhi", "tec", this.#heightColumn, "layer.s4", "layer.density", "layer.focusSigma"] as const;
    this.columns = ["layer.row", ...values, ...TILT_COLUMNS, ...this.#filters.map(([name]) => name)];
  }

  /** `detections` are rows of a month's profiles, and `slots` their cells. Both are overwritten. */
  add(columns: Columns, detections: Int32Array, slots: Int32Array, profileCells: number): void {
    const layerOfRow = this.#mainLayers(columns);
    const needsBinning = this.#filters.length > 0 || this.#axes.length > 0;
    const rows = needsBinning ? detections.subarray(0, this.#sort(columns, detections, slots)) : detections;
    const cells = this.#index?.keys.length ?? profileCells;
    this.#sigmaPhi.add(columns("sigmaPhi"), rows, slots, cells);
    this.#tec.add(columns("tec"), rows, slots, cells);

    this.#counts = grown(this.#counts, cells);
    const layers = rows.subarray(0, countAndKeepLayers(this.#counts, rows, slots, layerOfRow));
    this.#height.add(columns(this.#heightColumn), layers, slots, cells);
    this.#inclination.add(columns("layer.inclination"), layers, slots, cells);
    this.#absInclination.add(columns("layer.inclination"), layers, slots, cells, true);
    this.#s4.add(columns("layer.s4"), layers, slots, cells);
    this.#density.add(columns("layer.density"), layers, slots, cells);
    this.#focus.add(columns("layer.focus"), layers, slots, cells);
    this.#focusSigma.add(columns("layer.focusSigma"), layers, slots, cells);
    this.#lever.add(columns("layer.lever"), layers, slots, cells);
    this.tilt.add(columns, layers, slots, cells);
  }

  /** For each profile of the month, the row of its main layer or -1. */
  #mainLayers(columns: Columns): Int32Array {
    const [owners, { length }] = [columns("layer.row").raw, columns("flags").raw];
    if (this.#layerOfRow.length < length) this.#layerOfRow = new Int32Array(2 * length);
    const layerOfRow = this.#layerOfRow.fill(-1, 0, length);
    for (let layer = 0; layer < owners.length; layer++) layerOfRow[owners[layer]] = layer;
    return layerOfRow;
  }

  /** Filters and bins the detections in place, compacting `rows` and `slots`. Returns the number that remain. */
  #sort(columns: Columns, rows: Int32Array, slots: Int32Array): number {
    const keys = Float64Array.from(slots.subarray(0, rows.length));
    const reader = (name: ColumnName) => {
      const [column, layerOfRow] = [columns(name), this.#layerOfRow];
      return (i: number) => (layerOfRow[rows[i]] < 0 ? Number.NaN : valueAt(column, layerOfRow[rows[i]]));
    };
    for (const [name, range] of this.#filters) {
      const read = reader(name);
      for (let i = 0; i < keys.length; i++) if (!within(range, read(i))) keys[i] = Number.NaN;
    }
    for (const { name, column, step } of this.#axes) {
      const [read, top] = [reader(column), name === "height" ? columns("top") : null];
      for (let i = 0; i < keys.length; i++) {
        const digit = openBinOf(read(i), step);
        const neededKm = top && this.#coverage.ofBin(openBinEdge(digit, step), step / BIN_UNITS);
        const uncovered = top && neededKm !== null && valueAt(top, rows[i]) < neededKm;
        keys[i] = uncovered ? Number.NaN : keys[i] * OPEN_BINS + digit;
      }
    }
    this.#index?.assign(keys, slots);
    let kept = 0;
    for (let i = 0; i < keys.length; i++) {
      if (Number.isNaN(keys[i])) continue;
      rows[kept] = rows[i];
      slots[kept++] = slots[i];
    }
    return kept;
  }

  /**
   * The subdivisions of each cell of profiles, in order. A cell without a detection has one, whose keys are null. With
   * `emptyBins`, every cell lists all bins between the lowest and the highest that hold a detection in any cell.
   */
  byProfileCell(profileCells: number, emptyBins: boolean): LayerCell[][] {
    const size = OPEN_BINS ** this.#axes.length;
    const parts = Array.from({ length: profileCells }, () => new Map<number, number>());
    if (!this.#index) return parts.map((_, slot) => [{ keys: {}, slot }]);
    for (const [slot, key] of this.#index.keys.entries()) parts[Math.floor(key / size)].set(key % size, slot);
    const everywhere = emptyBins ? this.#spannedBins(this.#index.keys, profileCells) : [];
    return parts.map((slots) => {
      const bins = [...new Set([...slots.keys(), ...everywhere])].sort((a, b) => a - b);
      return (bins.length > 0 ? bins : [size - 1]).map((bin) => ({
        keys: this.#keysOf(bin),
        slot: slots.get(bin) ?? -1,
      }));
    });
  }

  #digitOf(key: number, axis: number): number {
    return Math.floor(key / OPEN_BINS ** (this.#axes.length - 1 - axis)) % OPEN_BINS;
  }

  #keysOf(key: number): LayerCell["keys"] {
    return Object.fromEntries(
      this.#axes.map(({ name, step }, axis) => [name, openBinEdge(this.#digitOf(key, axis), step)]),
    );
  }

  #spannedBins(keys: readonly number[], profileCells: number): number[] {
    let bins = [0];
    for (const axis of this.#axes.keys()) {
      const digits = [...new Set(keys.map((key) => this.#digitOf(key, axis)))].filter((digit) => digit !== NO_VALUE);
      const first = Math.min(...digits);
      const length = Math.max(0, Math.max(...digits) - first + 1);
      if (profileCells * bins.length * length > MOST_CELLS) throw tooManyCells();
      bins = bins.flatMap((bin) => Array.from({ length }, (_, i) => bin * OPEN_BINS + first + i));
    }
    return bins;
  }

  count(slot: number): number {
    return this.#counts[slot] ?? 0;
  }

  located(slot: number): number {
    return this.#inclination.count(slot);
  }

  totals(): { detected: number; located: number } {
    const slots = [...this.#counts.keys()];
    const sum = (of: (slot: number) => number) => slots.reduce((total, slot) => total + of(slot), 0);
    return { detected: sum((slot) => this.count(slot)), located: sum((slot) => this.located(slot)) };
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
      ...this.tilt.of(slot),
      densityCount: this.#density.count(slot),
      sigmaPhiCount: this.#sigmaPhi.count(slot),
      sigmaPhiMeanRad: this.#sigmaPhi.mean(slot),
      sigmaPhiStdRad: this.#sigmaPhi.std(slot),
      tecCount: this.#tec.count(slot),
      tecMeanTecu: this.#tec.mean(slot),
      tecStdTecu: this.#tec.std(slot),
      focusCount: this.#focus.count(slot),
      focusMeanKm: this.#focus.mean(slot),
      focusStdKm: this.#focus.std(slot),
      focusSigmaRmsKm: this.#focusSigma.rms(slot),
      focusLeverRmsKm: this.#lever.rms(slot),
    };
  }
}

/**
 * Adds the detections to `counts`. Then compacts `rows` and `slots` to the detections that have a layer, replacing each
 * profile row by its layer row. Returns the number kept.
 */
function countAndKeepLayers(counts: Float64Array, rows: Int32Array, slots: Int32Array, layerOfRow: Int32Array): number {
  let kept = 0;
  for (let i = 0; i < rows.length; i++) {
    counts[slots[i]]++;
    const layer = layerOfRow[rows[i]];
    if (layer < 0) continue;
    rows[kept] = layer;
    slots[kept++] = slots[i];
  }
  return kept;
}
