import type { RefusalCode } from "../../lib/model/errors.ts";
import type { Parameters } from "../../lib/model/parameters.ts";

export type Format = "netcdf" | "json" | "csv";

export interface Processed {
  id: string;
  source: string;
  /** Text passes between threads for a fraction of what an object costs. */
  summaryJson: string;
  /** The profile, when it is to be written. */
  output?: { bytes: Uint8Array; extension: string };
}

/** `internal-error` is a fault of Limbscan's own, which must not cost the user the other files. */
export interface Failed {
  source: string;
  error: { code: RefusalCode | "internal-error"; message: string };
}

export interface Skipped {
  source: string;
  skipped: string;
}

export type Result = Processed | Failed | Skipped;

/** A file to open, a member's bytes, or a fate that is settled already and only keeps its place in the order. */
export type Item = { source: string; path: string } | { source: string; bytes: Uint8Array } | Failed | Skipped;

/** What a thread is given at a time. */
export interface Task {
  items: Item[];
  parameters?: Partial<Parameters>;
  /** Null when only summaries are wanted. */
  format: Format | null;
}
