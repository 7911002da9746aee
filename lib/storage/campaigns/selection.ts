/** The stored description of the files that a campaign takes. */
import type { ObjectRef } from "../cloud/files.ts";

/** The keys that start with `prefix`, or some days of the public archive. */
export type KeyRange = {
  kind: "range";
  bucket: string;
  prefix: string;
  /** Exclusive bounds on the keys. Only ranges of the archive's days have bounds. */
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
  /** The file was found by listing, not named by the user, so it is skipped if it holds no data. */
  found?: true;
  /** The members to process, if a key list names only some members of a bundle. */
  members?: string[];
}
