import type { Coverage } from "../../model/archive-days.ts";
import type { RefusalCode } from "../../model/errors.ts";
import type { Parameters } from "../../model/parameters.ts";

export type Format = "netcdf" | "json" | "csv";

/** Days of the public archive `gnss-ro-data`. */
export interface ArchiveInputs {
  /** As the archive names it, such as cosmic2. */
  mission: string;
  /** The first day, as YYYY-MM-DD. */
  from: string;
  /** The last day, included. */
  to: string;
  /** The processing centre. The default is ucar. */
  centre?: string;
  /** The archive's layout. By default each day is read in the layout that has more files. */
  version?: "1.1" | "2.0";
}

export interface FillOptions {
  /** The parameters of the analysis that differ from the defaults. */
  parameters?: Partial<Parameters>;
  /** A folder in which to write each occultation's profile too. */
  out?: string;
  /** The format of those profiles. The default is netcdf. */
  format?: Format;
  /** The most threads to use. The default is one for each core. */
  jobs?: number;
  /** The address of a mirror of the public archive. */
  archiveUrl?: string;
  /** The most transfers from the archive at once. The default is 128. */
  concurrency?: number;
  /** Receives the results in batches, in the order of the inputs, once they are on disk. The job awaits it. */
  onResults?: (results: Result[]) => unknown;
  /** Is called after each batch. `totalBytes` can grow while the archive is still being listed. */
  onProgress?: (doneBytes: number, totalBytes: number) => void;
  /** Receives remarks that belong to no result, such as that a profile was given another file name. */
  onNotice?: (text: string) => void;
  /** @internal Wraps each write to the catalogue. The command line uses it to tune the garbage collector. */
  aroundWrite?: (write: () => Promise<void>) => Promise<void>;
}

export interface JobOptions extends FillOptions {
  /** The catalogue's folder. Without it, summaries go only to `onResults`. */
  catalog?: string;
}

export interface FillReport {
  /** The number of occultations that were analysed. */
  processed: number;
  /** The number of inputs that the catalogue already had. */
  alreadyDone: number;
  /** The number of files in folders and bundles that are plainly no occultation, such as a README. */
  skipped: number;
  /** The inputs that gave no summary, each with the cause. */
  refused: Failed[];
  /** For the public archive: how many days have files, and which are empty. */
  days?: Coverage;
}

export interface Processed {
  id: string;
  source: string;
  /** The `Summary` as JSON. Text passes between threads much faster than an object. */
  summaryJson: string;
  /** @internal The encoded profile, until it has been written. */
  output?: { bytes: Uint8Array; extension: string };
}

/** `internal-error` marks a bug in Limbscan. Like a refusal, it does not stop the other files. */
export interface Failed {
  source: string;
  error: { code: RefusalCode | "internal-error"; message: string };
}

export interface Skipped {
  source: string;
  /** The reason. */
  skipped: string;
}

/** An input that the catalogue already has. */
export interface Known {
  source: string;
  known: true;
}

export type Result = Processed | Failed | Skipped | Known;

/** A thread's input: a path, a file's bytes, or a result that is already known and only keeps its place in the order. */
export type Item = { source: string; path: string } | { source: string; bytes: Uint8Array } | Failed | Skipped | Known;

/** The key under which a catalogue records an input as done: its full path or archive key, and its version. */
export interface Identity {
  source: string;
  version: string;
}

export type IsKnown = (identity: Identity) => boolean;

/** An item with its bookkeeping, which stays on the main thread. */
export interface Entry {
  item: Item;
  /** The memory that the item takes once it is read. */
  bytes: number;
  /** The bytes of all inputs up to and including this entry. */
  doneBytes: number;
  identity: Identity;
  /** For a member of a bundle: the bundle, and whether this member is its last. */
  bundle?: { identity: Identity; isLast: boolean };
}

export type Finished = Omit<Entry, "item"> & { results: Result[] };

/** Where the inputs come from: paths, or the archive. */
export interface Source {
  /** Names the inputs in messages. */
  name: string;
  /** The input files on this machine, which a profile must not overwrite. */
  paths: readonly string[];
  /** Lists every input, in pages, without reading any. */
  list(): AsyncIterable<Listed[]> | Iterable<Listed[]>;
  entries(isKnown: IsKnown): AsyncIterable<Entry>;
  /** The archive's days with and without files. Valid once the listing has been read to its end. */
  days?(): Coverage;
}

export interface Listed {
  size: number;
  identity: Identity;
  /** Why the input cannot be opened. */
  error?: string;
}

/** One batch of work for a thread. */
export interface Task {
  items: Item[];
  parameters?: Partial<Parameters>;
  /** The format of the profiles, or null when only summaries are wanted. */
  format: Format | null;
}
