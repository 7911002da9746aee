import { type ArchiveDays, addDays, keyRange } from "../../../model/archive.ts";
import type { Coverage } from "../../../model/archive-days.ts";
import type { ObjectRef } from "../../../storage/cloud/files.ts";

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
  /** Why a listed key is likely to name no object. */
  slip?: string;
}

export interface Page {
  files: SourceFile[];
  /** Objects that their name and size show to be no data. */
  skipped?: number;
  /** Of the archive's days, up to this page. */
  days?: Coverage;
  /** Where the next page starts, in this invocation or another. Null after the last. */
  cursor: string | null;
}

/** The ranges and lists that a set consists of. */
export function setsOf(set: FileSet): (KeyRange | KeyList)[] {
  if (set.kind === "arrivals") return [];
  return set.kind === "union" ? set.sets : [set];
}

export function rangeOfDays(bucket: string, days: ArchiveDays): KeyRange {
  const [prefix, olderPrefix] = days.prefixes;
  return { kind: "range", bucket, ...keyRange(prefix, days), olderPrefix };
}

/** The inverse of `rangeOfDays`. Null for a plain prefix. */
export function daysOfRange({ prefix, olderPrefix, after, before }: KeyRange): ArchiveDays | null {
  if (after === undefined || before === undefined) return null;
  const [from, to] = [after, before].map((key) => key.slice(prefix.length, -1).replaceAll("/", "-"));
  return { prefixes: olderPrefix ? [prefix, olderPrefix] : [prefix], from, to };
}

/** Whether the range certainly has the object. Where the layout is chosen by day, only a listing could tell. */
export function holds({ bucket, prefix, olderPrefix, after = "", before }: KeyRange, { key, ...object }: ObjectRef) {
  if (olderPrefix !== undefined) return false;
  return object.bucket === bucket && key.startsWith(prefix) && key > after && (before === undefined || key < before);
}

/** Whether `outer` has every file of `inner`. A key list is not opened: it counts as lying anywhere in its bucket. */
export function covers(outer: FileSet, inner: FileSet): boolean {
  return setsOf(inner).every((needed) => setsOf(outer).some((held) => coversOne(held, needed)));
}

function coversOne(outer: KeyRange | KeyList, inner: KeyRange | KeyList): boolean {
  if (inner.bucket !== outer.bucket) return false;
  if (outer.kind === "keys") return inner.kind === "keys" && inner.list === outer.list;
  const { prefix = "", olderPrefix, after, before } = inner.kind === "range" ? inner : {};
  return (
    prefix.startsWith(outer.prefix) &&
    (olderPrefix === outer.olderPrefix || (outer.after === undefined && !!olderPrefix?.startsWith(outer.prefix))) &&
    (outer.after === undefined || (after !== undefined && outer.after <= after)) &&
    (outer.before === undefined || (before !== undefined && before <= outer.before))
  );
}

/** As few sets as have the same files, so that years of daily campaigns fit one record. */
export function unionOf(all: readonly (KeyRange | KeyList)[]): Union {
  const start = ({ bucket, prefix, olderPrefix = "", after }: KeyRange) =>
    `${bucket} ${olderPrefix} ${after ?? prefix}`;
  const sorted = all.filter((set) => set.kind === "range").sort((a, b) => (start(a) < start(b) ? -1 : 1));
  const ranges: KeyRange[] = [];
  for (const range of sorted) {
    if (ranges.some((earlier) => coversOne(earlier, range))) continue;
    const last = ranges.at(-1);
    const [earlier, later] = [last && daysOfRange(last), daysOfRange(range)];
    const adjoins =
      earlier && later && earlier.prefixes.join() === later.prefixes.join() && later.from <= addDays(earlier.to, 1);
    if (last && adjoins) ranges[ranges.length - 1] = { ...last, before: range.before };
    else ranges.push(range);
  }
  const lists = new Map(
    all.flatMap((set) => (set.kind === "keys" ? [[`${set.bucket}/${set.list}`, set] as const] : [])),
  );
  return { kind: "union", sets: [...ranges, ...lists.values()] };
}
