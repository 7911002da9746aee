import type { Headline, PipelineEvent } from "../../model/events.ts";
import type { Problem } from "../../model/file-status.ts";
import { sourceOf } from "../../storage/cloud/files.ts";
import type { Services } from "../../storage/cloud/services.ts";
import { memberSource } from "../analyse-file/member-source.ts";
import type { Arrival } from "./arrivals.ts";
import { type MemberReport, outcomeOf } from "./tallies.ts";

function origin(services: Services, arrival: Arrival, run: string | null, member: string | null) {
  const { bucket, key, arrivedAt } = arrival;
  return { run, bucket, key, member, source: memberSource(sourceOf(services, arrival), member), arrivedAt };
}

/** The event for a file, or a member of a bundle, with a record that was not stored. */
export function problemEvent(
  services: Services,
  arrival: Arrival,
  { run, member = null, error }: { run: string | null; member?: string | null; error: Problem },
): PipelineEvent {
  const type = outcomeOf(error) === "failed" ? "File Failed" : "File Refused";
  return { type, detail: { ...origin(services, arrival, run, member), error } };
}

/** One event for each occultation that was stored, and one for each file or member with a record that was not. */
export function memberEvents(services: Services, arrival: Arrival, run: string, members: MemberReport[]) {
  return members.flatMap(({ name, headlines, counts, error }): PipelineEvent[] => {
    const stored = (headline: Headline): PipelineEvent => ({
      type: "Occultation Stored",
      detail: { ...headline, ...origin(services, arrival, run, name) },
    });
    const hasProblem = error && counts.refused + counts.failed > 0;
    return [
      ...headlines.map(stored),
      ...(hasProblem ? [problemEvent(services, arrival, { run, member: name, error })] : []),
    ];
  });
}
