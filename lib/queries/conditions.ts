import type { ColumnName, LayerQuantity, TextColumn } from "./columns/layout.ts";
import { FLAG, type Position } from "./sounding.ts";
import type { Place } from "./sphere.ts";
import type { Range } from "./typed-values.ts";

/** What the filters of a request ask of the columns. */
export interface Conditions {
  position: Position;
  startMs: number;
  /** The first that is left out. */
  endMs: number;
  /** 1 to 12. */
  months: number[];
  /** A profile's flags, masked by `flagMask`, equal `flags`. */
  flagMask: number;
  flags: number;
  /** Any of these flags makes a profile eligible. */
  eligibleMask: number;
  eligible?: boolean;
  ranges: [ColumnName, Range][];
  /** Tests of lower-case names. */
  names: [TextColumn, (name: string) => boolean][];
  near?: Place & { radiusKm: number };
  /** One and the same layer meets them all: any of the profile's in a search, and the main one in statistics. */
  layer: [LayerQuantity, Range][];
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
    ranges: [],
    names: [],
    layer: [],
  };
}

export function requireFlag(conditions: Conditions, flag: number, wanted: boolean | "any"): void {
  if (wanted === "any") return;
  conditions.flagMask |= flag;
  if (wanted) conditions.flags |= flag;
}
