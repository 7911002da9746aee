import type { Summary } from "../../model/summary.ts";
import { inIdOrder } from "../ids.ts";
import { validBands } from "../sounding.ts";
import { grown } from "../statistics/cells.ts";
import { type Column, packColumn, unpackColumn } from "./column.ts";
import type { PackedColumns } from "./file.ts";
import {
  bandColumns,
  type ColumnName,
  type Columns,
  isWhole,
  LAYER_TABLES,
  PROFILE_COLUMNS,
  TEXT_COLUMNS,
} from "./layout.ts";

/** A column under construction. Unlike a plain array, its storage is not copied or scanned by the garbage collector. */
class GrowingColumn {
  #values: Float64Array;
  #length = 0;

  constructor(capacity: number) {
    this.#values = new Float64Array(capacity);
  }

  push(value: number): void {
    if (this.#length === this.#values.length) this.#values = grown(this.#values, this.#length + 1);
    this.#values[this.#length++] = value;
  }

  /** Appends missing values until the column has `length` rows. */
  padTo(length: number): void {
    while (this.#length < length) this.push(Number.NaN);
  }

  set(row: number, value: number): void {
    this.padTo(row + 1);
    this.#values[row] = value;
  }

  get values(): Float64Array {
    return this.#values.subarray(0, this.#length);
  }
}

/** Turns summaries into columns one at a time, so that they need not all be in memory. */
export class Packer {
  readonly #values = new Map<string, GrowingColumn>();
  readonly #codes = new Map<string, Map<string, number>>();
  readonly #steps: ((summary: Summary) => void)[] = [];
  /** By height, in the order of `bandColumns`. */
  readonly #bands = new Map<number, GrowingColumn[]>();
  #rows = 0;

  /** Builds every column, or `only` those named. The name "bands" stands for all the band columns. */
  constructor(only?: readonly string[], expectedRows = 0) {
    const wanted = <Read>(columns: Record<string, Read>, prefix = "") =>
      Object.entries(columns)
        .filter(([name]) => !only || only.includes(prefix + name))
        .map(([name, read]) => {
          const values = new GrowingColumn(expectedRows);
          this.#values.set(prefix + name, values);
          return { name, read, values };
        });
    if (!only) this.#steps.push(checkTimeAndPlace);
    if (!only || only.includes("bands")) this.#steps.push((summary) => this.#addBands(summary));
    const ofProfile = wanted(PROFILE_COLUMNS);
    this.#steps.push((summary) => {
      for (const { read, values } of ofProfile) values.push(read(summary) ?? Number.NaN);
    });
    for (const [table, { layersOf, columns }] of Object.entries(LAYER_TABLES)) {
      const ofLayer = wanted<(typeof columns)[string]>({ row: () => this.#rows, ...columns }, `${table}.`);
      if (ofLayer.length === 0) continue;
      this.#steps.push((summary) => {
        for (const layer of layersOf(summary)) {
          for (const { read, values } of ofLayer) values.push(read(layer, summary) ?? Number.NaN);
        }
      });
    }
    for (const { name, read, values } of wanted(TEXT_COLUMNS)) {
      const codes = new Map<string, number>();
      this.#codes.set(name, codes);
      this.#steps.push((summary) => values.push(codeOf(codes, read(summary))));
    }
  }

  /** Adds a row. For a day's or a month's columns, summaries must be added in sort key order. */
  add(summary: Summary): void {
    for (const step of this.#steps) step(summary);
    this.#rows++;
  }

  packed(): PackedColumns {
    const ofBands = [...this.#bands.keys()].flatMap((heightKm) =>
      this.#bandsAt(heightKm).map((values, i) => [bandColumns(heightKm)[i], values] as const),
    );
    const columns: PackedColumns = new Map();
    for (const [name, values] of [...this.#values, ...ofBands]) {
      const names = [...(this.#codes.get(name)?.keys() ?? [])];
      columns.set(name, packColumn(values.values, { whole: isWhole(name), names }));
    }
    return columns;
  }

  #addBands(summary: Summary): void {
    for (const { heightKm, lossDb, oxygenLossDb } of validBands(summary)) {
      const [loss, oxygen] = this.#bandsAt(heightKm);
      loss.set(this.#rows, lossDb ?? Number.NaN);
      oxygen.set(this.#rows, oxygenLossDb ?? Number.NaN);
    }
  }

  #bandsAt(heightKm: number): GrowingColumn[] {
    let pair = this.#bands.get(heightKm);
    if (!pair) {
      pair = [new GrowingColumn(0), new GrowingColumn(0)];
      this.#bands.set(heightKm, pair);
    }
    for (const values of pair) values.padTo(this.#rows);
    return pair;
  }
}

/** Dictionary encoding: numbers keys from 0 in order of first appearance. */
export function codeOf<Key>(codes: Map<Key, number>, key: Key): number {
  return codes.get(key) ?? codes.set(key, codes.size).size - 1;
}

function checkTimeAndPlace({ id, startTime, latitudeDeg, longitudeDeg, localTimeH }: Summary): void {
  const required = [Date.parse(startTime), latitudeDeg, longitudeDeg, localTimeH];
  if (required.every(Number.isFinite) && Math.abs(latitudeDeg) <= 90) return;
  throw new Error(`The summary ${id} has no valid time and place.`);
}

/** The columns of a GPS day, from its summaries in any order. */
export function packSummaries(summaries: Iterable<Summary>, only?: readonly ColumnName[]): PackedColumns {
  const packer = new Packer(only);
  for (const summary of inIdOrder(summaries)) packer.add(summary);
  return packer.packed();
}

export function unpacked(packed: PackedColumns): Columns {
  const ready = new Map<string, Column>();
  return (name) => {
    const source = packed.get(name);
    if (!source) throw new Error(`The column ${name} was not asked for.`);
    const column = ready.get(name) ?? unpackColumn(source);
    ready.set(name, column);
    return column;
  };
}
