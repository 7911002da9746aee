import type { ColumnName, LayerQuantity, TextColumn } from "./columns/layout.ts";
import { type Criterion, FLAG, type Position } from "./sounding.ts";
import type { Place } from "./sphere.ts";
import type { Range } from "./typed-values.ts";

/** A request's filters, translated into tests on columns. */
export interface Conditions {
  position: Position;
  startMs: number;
  /** Exclusive. */
  endMs: number;
  /** 1 to 12. */
  months: number[];
  /** A profile passes if (its flags & flagMask) === flags. */
  flagMask: number;
  flags: number;
  /** Any of these flags makes a profile eligible. */
  eligibleMask: number;
  eligible?: boolean;
  criterion: Criterion;
  /** Keeps the profiles whose index reaches the threshold, or those whose index does not. */
  detected?: { threshold: number; wanted: boolean };
  /** The perigee height that a profile's top must reach. A profile without a stored top passes. */
  coversKm?: number;
  /** A null range asks for the rows that lack the value. */
  ranges: [ColumnName, Range | null][];
  /** Tests of lower-case names. */
  names: [TextColumn, (name: string) => boolean][];
  near?: Place & { radiusKm: number };
  /** Ranges that a single layer must satisfy together. */
  layer: [LayerQuantity, Range | null][];
  /** The table that `layer` tests: "layers" holds all layers, and "layer" only the main ones. */
  layerTable: "layers" | "layer";
}

export function noConditions(): Conditions {
  return {
    position: "apparent",
    startMs: Number.NEGATIVE_INFINITY,
    endMs: Number.POSITIVE_INFINITY,
    months: Array.from({ length: 12 }, (_, i) => i + 1),
    flagMask: 0,
    flags: 0,
    eligibleMask: FLAG.eligible,
    criterion: "s4",
    ranges: [],
    names: [],
    layer: [],
    layerTable: "layers",
  };
}

export function requireFlag(conditions: Conditions, flag: number, wanted: boolean | "any"): void {
  if (wanted === "any") return;
  conditions.flagMask |= flag;
  if (wanted) conditions.flags |= flag;
}
