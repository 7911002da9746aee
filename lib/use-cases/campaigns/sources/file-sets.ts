import { type ArchiveDays, addDays, keyRange } from "../../../model/archive.ts";
import type { Coverage } from "../../../model/archive-days.ts";
import type { FileSet, KeyList, KeyRange, SourceFile, Union } from "../../../storage/campaigns/selection.ts";
import type { ObjectRef } from "../../../storage/cloud/files.ts";

export interface Page {
  files: SourceFile[];
  /** How many objects were left out because their name and size show that they hold no data. */
  skipped?: number;
  /** Which of the archive's days have files, up to this page. */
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

/** Whether the range certainly contains the object. False if the layout is chosen by day, which needs a listing. */
export function containsObject(
  { bucket, prefix, olderPrefix, after = "", before }: KeyRange,
  { key, ...object }: ObjectRef,
) {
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

/** Merges the sets into as few as have the same files, so that years of daily campaigns fit one record. */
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
