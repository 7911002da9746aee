import type { FileStatus } from "../../lib/model/file-status.ts";
import { occultationHref } from "../shared/location.ts";

const LINKED_IDS = 2;

/** The last folder of an upload's key is a checksum, which tells a reader nothing. */
export const shortSource = (source: string) => source.replace(/^uploads\/[0-9a-f]{16}\//, "");

const firstFew = (names: string[]) => names.slice(0, LINKED_IDS).join(", ") + (names.length > LINKED_IDS ? ", …" : "");

export const Status = ({ status }: { status: string }) => (
  <span class="badge" data-status={status}>
    {status}
  </span>
);

/** What became of a file: links to its occultations, or the reason why there are none. */
export function Outcome({ file }: { file: FileStatus }) {
  const { bundle, counts, ids, error, run, supersededBy = [], withdrawn = [] } = file;
  const winners = [...new Set(supersededBy.map(({ source }) => shortSource(source)))];
  const tally = Object.entries(counts).flatMap(([kind, count]) => (count > 0 ? [`${count} ${kind}`] : []));
  const linked = ids.slice(0, LINKED_IDS);
  return (
    <>
      {(bundle || counts.processed > 1) && `${tally.join(", ")}${linked.length > 0 ? ": " : ""}`}
      {linked.map((id, index) => (
        <span key={id}>
          {index > 0 && ", "}
          <a href={occultationHref(id, run)}>{id}</a>
        </span>
      ))}
      {counts.processed > linked.length && ", …"}
      {winners.length > 0 && (
        <div>
          Another copy counts: <bdi class="name">{firstFew(winners)}</bdi>
        </div>
      )}
      {withdrawn.length > 0 && <div>Withdrawn: {firstFew(withdrawn)}</div>}
      {error && (
        <div>
          {error.message} <code>{error.code}</code>
        </div>
      )}
    </>
  );
}
