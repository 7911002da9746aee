import type { Parameters } from "../../lib/model/parameters.ts";
import type { Row } from "./table.ts";

/** The parameters that suit plasma which is level across the ray and at rest in the inertial frame. */
export const LEVEL_AND_AT_REST = { layerCorotation: 0, layerCrossSlopeDeg: 0 };

/** What each part of the report is given. */
export interface Run {
  /** Consecutive seeds from the first, `share` times as many as `--count`. */
  seeds(share?: number): number[];
  /** The defaults, with any `--set` applied. */
  parameters: Parameters;
  /** `LEVEL_AND_AT_REST`, with any `--set` applied. */
  levelParameters: Parameters;
  listsFaults: boolean;
  /** Prints a table and counts its missed targets. */
  print(title: string, rows: Row[]): void;
}

export const seedRange = (seeds: number[]) => `seeds ${seeds[0]}-${seeds.at(-1)}`;
