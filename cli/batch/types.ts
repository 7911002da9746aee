import type { RefusalCode } from "../../lib/model/errors.ts";
import type { Parameters } from "../../lib/model/parameters.ts";
import type { CatalogueInput } from "../../lib/storage/folder/writer.ts";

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

/** The catalogue has this input already. */
export interface Known {
  source: string;
  known: true;
}

export type Result = Processed | Failed | Skipped | Known;

/** A file to open, a file's bytes, or a fate that is settled already and only keeps its place in the order. */
export type Item = { source: string; path: string } | { source: string; bytes: Uint8Array } | Failed | Skipped | Known;

/** How a catalogue knows an input again. */
export type Identity = CatalogueInput;

export type IsKnown = (identity: Identity) => boolean;

/** An item, with what only the main thread needs to know of it. */
export interface Entry {
  item: Item;
  /** The memory that the item takes, or will once it is read. */
  bytes: number;
  /** How much of all the input lies behind this entry. */
  doneBytes: number;
  identity: Identity;
  /** For a member of a bundle. */
  bundle?: { identity: Identity; isLast: boolean };
}

export type Finished = Omit<Entry, "item"> & { results: Result[] };

/** Where the inputs come from: paths, or the archive. */
export interface Source {
  /** In words. */
  name: string;
  /** Files on this machine, which no profile may replace. */
  paths: readonly string[];
  /** Every input, with none of them read. */
  list(): AsyncIterable<Listed[]> | Iterable<Listed[]>;
  entries(isKnown: IsKnown): AsyncIterable<Entry>;
  /** What to tell the user once the listing has been read to its end: fields for a dry run's JSON, and lines of text. */
  remarks?(occasion: "dry-run" | "json" | "text"): { fields: object; lines: string[] };
}

export interface Listed {
  size: number;
  identity: Identity;
  /** Why it cannot be opened. */
  error?: string;
}

/** What a thread is given at a time. */
export interface Task {
  items: Item[];
  parameters?: Partial<Parameters>;
  /** Null when only summaries are wanted. */
  format: Format | null;
}
