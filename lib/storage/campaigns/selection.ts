/** The stored description of the files that a campaign takes. */
import type { ObjectRef } from "../cloud/files.ts";

/** The keys that start with `prefix`, or some days of the public archive. */
export type KeyRange = {
  kind: "range";
  bucket: string;
  prefix: string;
  /** Bounds on the keys. Only days of the archive have them. */
  after?: string;
  before?: string;
  /** The prefix of the archive's older layout, when the layout is chosen day by day. */
  olderPrefix?: string;
};
export type KeyList = { kind: "keys"; bucket: string; list: string };
/** The uploads that were ingested from `since` on, into other runs than `run`. */
export type Arrivals = { kind: "arrivals"; run: string; since: string };
/** The ranges come first. A file of an earlier range is not given again. */
export type Union = { kind: "union"; sets: (KeyRange | KeyList)[] };
export type FileSet = KeyRange | KeyList | Arrivals | Union;

export interface SourceFile extends ObjectRef {
  /** Null for a listed key that names no readable object. The worker then records why. */
  bytes: number | null;
  /** It merely lies in the source, and nobody named it, so it is skipped if it is no data. */
  found?: true;
  /** Of a bundle, when a list names only these. */
  members?: string[];
}
