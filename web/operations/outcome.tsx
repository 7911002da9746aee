import type { FileStatus } from "../../lib/model/file-status.ts";
import { href, occultationHref } from "../shared/location.ts";

const NAMED = 2;

/** Removes the `uploads/<checksum>/` prefix of an upload's key, which tells a reader nothing. */
export const shortSource = (source: string) => source.replace(/^uploads\/[0-9a-f]{16}\//, "");

const firstFew = (names: string[]) => names.slice(0, NAMED).join(", ") + (names.length > NAMED ? ", …" : "");

export const Status = ({ status }: { status: string }) => (
  <span class="badge" data-status={status}>
    {status}
  </span>
);

interface OutcomeProps {
  file: FileStatus;
  /** The default run at the time when `file` was read. */
  defaultRun?: string | null;
}

/**
 * Links to a file's occultations, each in a run that holds the record. That may differ from the run that the file went
 * into. A link to the default run omits the run's name, so that it still works after a promotion.
 */
function Links({ file: { links = [], counts }, defaultRun }: OutcomeProps) {
  return (
    <>
      {links.map(({ id, run }, index) => (
        <span key={id}>
          {index > 0 && ", "}
          {run === null ? (
            id
          ) : (
            <a class="id" href={occultationHref(id, run === defaultRun ? undefined : run)}>
              {id}
            </a>
          )}
        </span>
      ))}
      {links.length > 0 && counts.processed > links.length && ", …"}
    </>
  );
}

function RefusedMembers({ file: { refusedMembers = [], counts } }: { file: FileStatus }) {
  return (
    <ul class="flags" aria-label="Refused members">
      {refusedMembers.map(({ member, error }, index) => (
        <li key={index}>
          <bdi class="name">{member}</bdi>: {error.message} <code>{error.code}</code>
        </li>
      ))}
      {counts.refused + counts.failed > refusedMembers.length && (
        <li>
          The inbox lists <a href={href("/operations", { status: "refused" })}>all refused files</a>.
        </li>
      )}
    </ul>
  );
}

/** What became of a file: links to its occultations, or the reason why there are none. */
export function Outcome({ file, defaultRun }: OutcomeProps) {
  const { bundle, counts, error, links = [], refusedMembers, supersededBy = [], withdrawn = [] } = file;
  const winners = [...new Set(supersededBy.map(({ source }) => shortSource(source)))];
  const tally = Object.entries(counts).flatMap(([kind, count]) => (count > 0 ? [`${count} ${kind}`] : []));
  return (
    <>
      {(bundle || counts.processed > 1) && `${tally.join(", ")}${links.length > 0 ? ": " : ""}`}
      <Links file={file} defaultRun={defaultRun} />
      {winners.length > 0 && (
        <div>
          Another copy counts: <bdi class="name">{firstFew(winners)}</bdi>
        </div>
      )}
      {withdrawn.length > 0 && <div>Withdrawn: {firstFew(withdrawn)}</div>}
      {refusedMembers && <RefusedMembers file={file} />}
      {error && !refusedMembers && (
        <div>
          {error.message} <code>{error.code}</code>
        </div>
      )}
    </>
  );
}
