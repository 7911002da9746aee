import { compareCopies } from "../../model/best-copy.ts";
import type { Summary } from "../../model/summary.ts";
import { ALGORITHM_VERSION } from "../../model/version.ts";
import { digest } from "./digest.ts";
import type { ObjectRef } from "./files.ts";

/** The result of one record of one object. An occultation has a copy for each record that holds it. */
export interface Copy {
  summary: Summary;
  /** From `recordVersion`. */
  version: string;
  /** Only the best copy has a stored profile, and only in a run that keeps profiles. */
  profileKey?: string;
  /** For a source with a "#": the length of the part that names the object. Absent in format 1. */
  objectLength?: number;
  /** When S3 announced the object to ingestion. Absent if it never did, and in copies of earlier releases. */
  announcedAt?: string;
}

/** The copies kept of one occultation, so that the next best can succeed a copy that is replaced or withdrawn. */
export const MOST_COPIES = 8;

const contentOf = ({ bucket, key }: ObjectRef, etag: string) => digest(`${bucket}/${key}#${etag}`, 12);

/** A text by which later versions of an object sort later. The arrival time breaks ties within one second. */
export function objectVersion(object: ObjectRef, etag: string, writtenAt: string, arrivedAt = writtenAt): string {
  return [writtenAt, arrivedAt, contentOf(object, etag)].join("#");
}

export function recordVersion(ofObject: string, member: number, record: number): string {
  return [ofObject, ...[member, record, ALGORITHM_VERSION].map((part) => String(part).padStart(7, "0"))].join("#");
}

const later = (a: string, b: string) => [a, b].sort()[1];

function partsOf({ version }: Copy) {
  const [writtenAt, arrivedAt = "", content, member, record] = version.split("#");
  return { at: later(writtenAt, arrivedAt), content, position: `${member}#${record}` };
}

/** When the copy's object was written or announced, whichever is later. */
export const arrivalOf = (copy: Copy): string => partsOf(copy).at;

export const hasEtag = (copy: Copy, object: ObjectRef, etag: string): boolean =>
  partsOf(copy).content === contentOf(object, etag);

/** The source of the copy's object, and the member's name if the object is a bundle. */
export function placeOf({ summary: { source }, objectLength }: Copy): { object: string; member: string | null } {
  const end = objectLength ?? source.indexOf("#");
  if (end < 0 || end >= source.length) return { object: source, member: null };
  return { object: source.slice(0, end), member: source.slice(end + 1) };
}

export function isFrom(copy: Copy, object: string): boolean {
  return copy.objectLength === undefined
    ? `${copy.summary.source}#`.startsWith(`${object}#`)
    : placeOf(copy).object === object;
}

/** Adds a copy, and sorts the best first. The result does not depend on the order in which copies are added. */
export function withCopy(copies: readonly Copy[], added: Copy): Copy[] {
  const { content, position } = partsOf(added);
  const siblings = copies.filter((copy) => isFrom(copy, placeOf(added).object));
  const otherContent = siblings.filter((copy) => partsOf(copy).content !== content);
  if (otherContent.some((copy) => copy.version > added.version)) return [...copies];

  const repeated = siblings.find((copy) => !otherContent.includes(copy) && partsOf(copy).position === position);
  const version = later(added.version, repeated?.version ?? "");
  return [...copies.filter((copy) => copy !== repeated && !otherContent.includes(copy)), { ...added, version }]
    .sort((a, b) => compareCopies(a.summary, b.summary) || (a.version < b.version ? -1 : 1))
    .slice(0, MOST_COPIES)
    .map((copy, rank) => (rank === 0 ? copy : { ...copy, profileKey: undefined }));
}
