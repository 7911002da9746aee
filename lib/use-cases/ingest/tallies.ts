import type { Headline } from "../../model/events.ts";
import type { FileCounts, FileStatus, Problem, RefusedMember } from "../../model/file-status.ts";

/** The outcomes of the records of one file, or of a whole bundle so far. */
export interface IngestTally {
  counts: FileCounts;
  ids: string[];
  error: Problem | null;
  /** Absent when there are none. */
  refusedMembers?: RefusedMember[];
}

/** The outcome of a plain file (`name` is null) or of one member of a bundle. */
export interface MemberReport extends IngestTally {
  index: number;
  name: string | null;
  /** One for each occultation that was stored. */
  headlines: Headline[];
}

/** These limits keep a tally well within the size of a DynamoDB item and of an SQS message. */
const MOST_IDS = 100;
const MOST_REFUSED_MEMBERS = 10;
const LONGEST_TEXT = 2000;

export const EMPTY_TALLY: IngestTally = {
  counts: { processed: 0, refused: 0, failed: 0, skipped: 0 },
  ids: [],
  error: null,
};

/** `results` has the headline of each occultation that was stored, and the problem with each record that was not. */
export function memberReport(
  { index, name }: Pick<MemberReport, "index" | "name">,
  results: (Headline | Problem)[],
): MemberReport {
  const headlines = results.filter((result) => "id" in result);
  return { index, name: name?.slice(0, LONGEST_TEXT) ?? null, headlines, ...sumTallies(results.map(tallyOf)) };
}

export const outcomeOf = ({ code }: Problem) =>
  code === "skipped" ? "skipped" : code.endsWith("-error") ? "failed" : "refused";

function tallyOf(result: Headline | Problem): IngestTally {
  if ("id" in result) return { counts: { ...EMPTY_TALLY.counts, processed: 1 }, ids: [result.id], error: null };
  const error = { code: result.code, message: result.message.slice(0, LONGEST_TEXT) };
  return { counts: { ...EMPTY_TALLY.counts, [outcomeOf(result)]: 1 }, ids: [], error };
}

export function sumTallies(tallies: readonly IngestTally[]): IngestTally {
  const total = (kind: keyof FileCounts) => tallies.reduce((sum, { counts }) => sum + counts[kind], 0);
  const counts = {
    processed: total("processed"),
    refused: total("refused"),
    failed: total("failed"),
    skipped: total("skipped"),
  };
  const worst = counts.failed ? "failed" : counts.refused ? "refused" : counts.processed ? null : "skipped";
  return {
    counts,
    ids: [...new Set(tallies.flatMap(({ ids }) => ids))].slice(0, MOST_IDS),
    error: (worst && tallies.find((tally) => tally.counts[worst] > 0)?.error) ?? null,
  };
}

/** The tally of an upload: that of earlier invocations, if a bundle was resumed, with the members of this one. */
export function uploadTally(earlier: IngestTally = EMPTY_TALLY, members: readonly MemberReport[]): IngestTally {
  const added = members.flatMap(({ name, counts, error }) =>
    name !== null && error && counts.refused + counts.failed > 0 ? [{ member: name, error }] : [],
  );
  const refusedMembers = [...(earlier.refusedMembers ?? []), ...added].slice(0, MOST_REFUSED_MEMBERS);
  return { ...sumTallies([earlier, ...members]), ...(refusedMembers.length > 0 && { refusedMembers }) };
}

/** A file that gave any occultation counts as processed, unless a retry might give more. */
export function statusOf({ counts }: IngestTally): Exclude<FileStatus["status"], "pending"> {
  if (counts.failed > 0) return "failed";
  if (counts.processed > 0) return "processed";
  return counts.refused > 0 ? "refused" : "skipped";
}
