import type { FileStatus } from "../../lib/model/file-status.ts";
import { renderTable } from "./table.ts";

/** A table of file statuses. `name`, such as the local path of an upload, is shown in place of the source. */
export function fileTable(files: readonly (FileStatus & { name?: string })[]): string {
  const rows = files.map((file) => [
    file.name ?? file.source,
    file.status,
    file.updatedAt.slice(0, 19).replace("T", " "),
    outcome(file),
  ]);
  return renderTable(["File", "Status", "Updated (UTC)", "Outcome"], rows);
}

function outcome({ bundle, counts, ids, error, supersededBy = [], withdrawn }: FileStatus): string {
  const tally = Object.entries(counts).flatMap(([kind, count]) => (count > 0 ? [`${count} ${kind}`] : []));
  const several = bundle || counts.processed > 1;
  return [
    several ? tally.join(", ") : ids[0],
    withdrawn && (several ? `${withdrawn.length} withdrawn` : "withdrawn"),
    ...supersededBy.map(({ id, source }) => `the copy ${several ? `of ${id} ` : ""}that counts is ${source}`),
    error && `${error.code}: ${error.message}`,
  ]
    .filter(Boolean)
    .join("; ");
}
